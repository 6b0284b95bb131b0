"""All solutions of any six-joint loop, by elimination in the manner of Raghavan and Roth.

Joint 6 cannot move its own axis, a line L. So  e3 (e4 e5 L) = e2⁻¹ e1⁻¹ G L.

Fourteen functions of a line stay Waves in each joint that moves it. In a frame whose z is axis 3,
six of them do not change with θ3, and the other eight are linear in x3 = tan(θ3/2). Take as
unknowns the nine products x4^i x5^j, and the eight products of (cos, sin) of θ1 and θ2. The same
equations times x4 bring the count to 28 in 28 unknowns. The twelve without x3 remove twelve
unknowns, which leaves (A + x3 B) y = 0: sixteen values of θ3, each with its θ4 and θ5 in y.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ..algebra.angles cimport add_angles, move_by
from ..algebra.eigenvalues cimport ORDER, Pencil, null_vector, singular_points
from ..algebra.polynomial cimport Root
from ..algebra.vectors cimport (
    Axis, Move, Pose, Vec, carried, compose, cross, dot, frame_on, gap_squared, identity, invert, motion,
    scale, shift, sub, turn, unrotate
)
from ..problem cimport Group
from .closed_form cimport solve_pose
from .loop cimport Candidates, Loop, cycle, draft, keep_draft
from .waves cimport Joint, Wave, as_quadratic, fit, move_at_ratio, new_attempt, probe

cdef enum:
    STEADY = 6  # functions that θ3 leaves alone; the x and y parts of four vectors follow
    FUNCTIONS = 14
    POWERS = 12  # x^i y^j for i < 4 and j < 3, at 3 i + j, where x is the multiplier
    UNKNOWNS = 28
    REMOVED = 12
    ROWS = REMOVED + 2 * ORDER  # the steady equations, then A, then B

ctypedef double Table[3][3][FUNCTIONS]
ctypedef double Row[UNKNOWNS]

cdef double OFFSET = 0.7137  # θ3 is measured from here, so that no round angle has x3 = ∞
cdef double GRAZE = 5e-5  # complex roots this near to the real line may be real ones, blurred
cdef double COINCIDE = 3e-8
cdef double CLOSES = 1e-6  # a sound candidate closes the loop at least this well


cdef inline void line_functions(const Pose* frame, Vec point, Vec direction, double* out) noexcept nogil:
    cdef Vec p = unrotate(frame, sub(point, frame.p)), d = unrotate(frame, direction)
    cdef Vec[4] vectors = [p, d, cross(p, d), sub(scale(dot(p, p), d), scale(2 * dot(p, d), p))]
    cdef int i
    out[0], out[1] = dot(p, p), dot(p, d)
    for i in range(4):
        out[2 + i], out[STEADY + 2 * i], out[STEADY + 2 * i + 1] = vectors[i].z, vectors[i].x, vectors[i].y


cdef inline void refit(const Joint* joint, bint in_powers, double* values, int stride) noexcept nogil:
    """Replace values at the three probes by the coefficients of the Wave, or of its quadratic."""
    cdef Wave wave = fit(joint, values[0], values[stride], values[2 * stride])
    cdef double[3] terms = [wave.c, wave.b, wave.a]
    if in_powers:
        as_quadratic(joint, wave, terms)
    values[0], values[stride], values[2 * stride] = terms[0], terms[1], terms[2]


cdef void tabulate(
    const Joint* outer, const Joint* inner, const Axis* line, const Pose* frame, bint in_powers, Table table
) noexcept nogil:
    """The fourteen functions of e_outer e_inner line, as coefficients [outer term][inner term]."""
    cdef Vec point, direction
    cdef Move move
    cdef int i, j, k
    for j in range(3):
        move = probe(inner, j)
        point, direction = shift(&inner.axis, move, line.point), turn(&inner.axis, move, line.w)
        for i in range(3):
            move = probe(outer, i)
            line_functions(
                frame, shift(&outer.axis, move, point), turn(&outer.axis, move, direction), table[i][j]
            )
    for k in range(FUNCTIONS):
        for i in range(3):
            refit(inner, in_powers, &table[i][0][k], FUNCTIONS)
        for j in range(3):
            refit(outer, in_powers, &table[0][j][k], 3 * FUNCTIONS)


cdef inline Joint reversed_joint(const Joint* joint) noexcept nogil:
    cdef Joint opposite = joint[0]
    opposite.axis.w = scale(-1, joint.axis.w)
    return opposite


cdef void write_equations(const Loop* loop, bint multiply_by_fifth, Row* rows) noexcept nogil:
    cdef const Joint* joints = loop.joints
    cdef const Axis* hidden = &joints[2].axis
    cdef Pose right_frame = frame_on(hidden), offset = motion(hidden, move_by(-OFFSET))
    cdef Pose left_frame = compose(&offset, &right_frame)
    cdef Axis placed = carried(&loop.goal, &joints[5].axis)
    cdef Joint first = reversed_joint(&joints[0]), second = reversed_joint(&joints[1])
    cdef Table left, right
    tabulate(&joints[3], &joints[4], &joints[5].axis, &left_frame, True, left)
    tabulate(&second, &first, &placed, &right_frame, False, right)

    cdef double[3] fourth, fifth  # what as_quadratic has multiplied the left side by
    as_quadratic(&joints[3], Wave(0, 0, 1), fourth)
    as_quadratic(&joints[4], Wave(0, 0, 1), fifth)

    cdef int copy, i, j, power
    memset(rows, 0, ROWS * sizeof(Row))
    for copy in range(2):  # the equations, then the equations times x
        for i in range(3):
            for j in range(3):
                power = 3 * (j + copy) + i if multiply_by_fifth else 3 * (i + copy) + j
                add_term(rows, copy, power, left[i][j], 1, -1)
                add_term(rows, copy, power, right[0][0], -fourth[i] * fifth[j], 1)
                if i + j > 0:
                    add_term(rows, copy, POWERS + 8 * copy + 3 * i + j - 1, right[i][j], -1, 1)


cdef inline void add_term(
    Row* rows, int copy, int unknown, const double* functions, double factor, double sense
) noexcept nogil:
    """Rz(θ) u = v is Rz(θ/2) u - Rz(-θ/2) v = 0, which is linear in tan(θ/2). u has sense -1."""
    cdef Row* A = rows + REMOVED + 8 * copy
    cdef Row* B = A + ORDER
    cdef double x, y
    cdef int k
    for k in range(STEADY):
        rows[STEADY * copy + k][unknown] += factor * functions[k]
    for k in range(0, 8, 2):
        x, y = factor * functions[STEADY + k], factor * functions[STEADY + k + 1]
        A[k][unknown] += x
        A[k + 1][unknown] += y
        B[k][unknown] += sense * y
        B[k + 1][unknown] -= sense * x


cdef bint remove_unknowns(Row* rows, int* order) noexcept nogil:
    """Gauss–Jordan with the steady equations. Row i gives unknown order[i]; the rest of `order` is y."""
    cdef int i, j, k, best
    cdef double factor
    cdef Row pivot
    for i in range(UNKNOWNS):
        order[i] = i
    for i in range(REMOVED):
        best = i
        for j in range(i + 1, UNKNOWNS):
            if fabs(rows[i][order[j]]) > fabs(rows[i][order[best]]):
                best = j
        order[i], order[best] = order[best], order[i]
        if not fabs(rows[i][order[i]]) > 1e-11:
            return False
        factor = 1 / rows[i][order[i]]
        for k in range(UNKNOWNS):
            rows[i][k] *= factor
            pivot[k] = rows[i][k]
        for j in range(ROWS):
            factor = rows[j][order[i]]
            if j != i and factor != 0:
                for k in range(UNKNOWNS):
                    rows[j][k] -= factor * pivot[k]
    return True


cdef Move read_ratio(const Joint* joint, const double* powers, int stride) noexcept nogil:
    """x is the ratio of neighbouring powers. The largest pair has the most digits."""
    cdef double size, largest = -1
    cdef int i, best = 0
    for i in range(POWERS - stride):
        size = fabs(powers[i]) + fabs(powers[i + stride])
        if size > largest and (stride == 3 or i % 3 < 2):
            best, largest = i, size
    return move_at_ratio(joint, powers[best + stride] / largest, powers[best] / largest)


cdef double close_loop(const Loop* loop, const Move* middle, Candidates* found) noexcept nogil:
    """Given joints 3 to 5, draft the other three. Returns the squared gap that is left in the loop."""
    cdef Pose known = identity(), step, reached
    cdef int i, j
    for i in range(3):
        draft(found, &loop.joints[2 + i], middle[i])
        step = motion(&loop.joints[2 + i].axis, middle[i])
        known = compose(&known, &step)

    cdef Loop rest  # e1 e2 (K e6 K⁻¹) = G K⁻¹
    rest.count, rest.scratch = 3, NULL
    rest.joints[0], rest.joints[1], rest.joints[2] = loop.joints[0], loop.joints[1], loop.joints[5]
    rest.joints[2].axis = carried(&known, &loop.joints[5].axis)
    step = invert(&known)
    rest.goal = compose(&loop.goal, &step)
    for i in range(3):
        rest.joints[i].index = i
    cdef Candidates* ends = loop.scratch
    ends.attempt, ends.width, ends.count = new_attempt(INFINITY), 3, 0
    solve_pose(&rest, Group(2, 1, False), ends)

    cdef double gap, smallest = INFINITY
    for i in range(ends.count):
        reached = identity()
        for j in range(3):
            step = motion(&rest.joints[j].axis, ends.rows[i][j])
            reached = compose(&reached, &step)
        gap = gap_squared(&reached, &rest.goal)
        if gap < smallest:
            smallest = gap
            for j in range(3):
                draft(found, &loop.joints[5 if j == 2 else j], ends.rows[i][j])
    found.doubtful |= ends.attempt.free
    return smallest


cdef bint any_coincide(const Root* roots, int count) noexcept nogil:
    """At a symmetric pose two solutions may share θ3. One null vector cannot give them both."""
    cdef int i, j
    for i in range(count):
        for j in range(i):
            if fabs(roots[i].above - roots[j].above) < COINCIDE * (1 + roots[i].above ** 2):
                return True
    return False


cdef Loop recut(const Loop* loop, Cut cut) noexcept nogil:
    cdef Loop source = loop[0], result
    cdef int i
    if cut.backwards:  # e6⁻¹ … e1⁻¹ = G⁻¹
        source.goal = invert(&loop.goal)
        for i in range(6):
            source.joints[i] = reversed_joint(&loop.joints[5 - i])
    result.count, result.goal, result.scratch = 6, source.goal, loop.scratch
    cycle(source.joints, 6, &source.goal, 5 - cut.last if cut.backwards else cut.last, result.joints)
    return result


cdef void eliminate(const Loop* original, Cut cut, Candidates* found) noexcept nogil:
    cdef Loop loop = recut(original, cut)
    cdef Row[ROWS] rows
    cdef int[UNKNOWNS] order
    cdef Pencil pencil
    cdef Root[ORDER] roots
    cdef int i, j, k, count = -1
    write_equations(&loop, cut.multiply_by_fifth, rows)
    if remove_unknowns(rows, order):
        for i in range(ORDER):
            for j in range(ORDER):
                pencil.A[i][j] = rows[REMOVED + i][order[REMOVED + j]]
                pencil.B[i][j] = rows[REMOVED + ORDER + i][order[REMOVED + j]]
        count = singular_points(&pencil, max(GRAZE, 10 * found.attempt.slack), roots)
    found.doubtful |= count < 0 or any_coincide(roots, count)

    cdef double[ORDER] y
    cdef Row unknowns
    cdef Move[3] middle
    cdef double gap
    for k in range(count):
        null_vector(&pencil, roots[k], y)
        for j in range(ORDER):
            unknowns[order[REMOVED + j]] = y[j]
        for i in range(REMOVED):
            unknowns[order[i]] = 0
            for j in range(ORDER):
                unknowns[order[i]] -= rows[i][order[REMOVED + j]] * y[j]
        middle[0] = move_at_ratio(&loop.joints[2], roots[k].above, roots[k].below)
        middle[0] = add_angles(move_by(OFFSET), middle[0])
        middle[1] = read_ratio(&loop.joints[3], unknowns, 1 if cut.multiply_by_fifth else 3)
        middle[2] = read_ratio(&loop.joints[4], unknowns, 3 if cut.multiply_by_fifth else 1)
        gap = close_loop(&loop, middle, found)
        found.doubtful |= roots[k].grazes or not gap < CLOSES * CLOSES
        if gap < INFINITY:
            keep_draft(found)
