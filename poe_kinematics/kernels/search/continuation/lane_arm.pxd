# An arm and its goal in single precision, for eight points at once: `linearise` of residual.pxd, in lanes.

from ...algebra.angles cimport move_by
from ...algebra.lanes cimport LANES, Lanes, cosine_and_sine, root, splat
from ...algebra.svd cimport inner
from ...algebra.vectors cimport MAX_JOINTS, Axis, Mask, Pose, Vec, between, compose, motion, scale
from ...problem cimport AXIS, LEVER, POSE, POSITION, Goal, Problem, Setup, bit
from ..newton cimport converge
from ..residual cimport Local
from ..restarts cimport restart_point
from .layout cimport Layout

ctypedef Lanes Row[LANES]

ctypedef struct LaneArm:
    int width, axis_count, roll
    Goal goal
    Mask free  # the entries of the error that the goal does not care about
    int slots[6]  # where each entry goes. The independent ones, one fewer than the width, come first
    int driver[MAX_JOINTS]  # of each axis, as an index into the layout
    float turn[MAX_JOINTS]  # of each axis, for a unit of its driver
    float advance[MAX_JOINTS]
    float links[MAX_JOINTS + 1][12]  # as in Arm, but from the target, and with the joints at rest


cdef inline Mask independent_rows(const Layout* layout) noexcept nogil:
    """For a short arm. Near the goal, Gram–Schmidt takes the longest row that is left, in turn."""
    cdef double[MAX_JOINTS] q
    cdef double[6][LANES] rows
    cdef double[6] squares
    cdef double share
    cdef Local local
    cdef Mask chosen = 0
    cdef int i, k, best, width = layout.width
    restart_point(layout.problem, 1, 3, q)
    converge(layout.problem, q, 0, False, 3, &local)
    for i in range(6):
        for k in range(width):
            rows[i][k] = (<const double*> &local.J[layout.joints[k]])[i]
    for _ in range(width - 1):
        best = 0
        for i in range(6):
            squares[i] = -1 if chosen & bit(i) else inner(rows[i], rows[i], width)
            best = i if squares[i] > squares[best] else best
        chosen |= bit(best)
        for i in range(6):
            share = 0 if i == best else inner(rows[i], rows[best], width) / (squares[best] + 1e-300)
            for k in range(width):
                rows[i][k] -= share * rows[best][k]
    return chosen


cdef inline void store_link(Pose link, double per_length, float* out) noexcept nogil:
    cdef int k
    link.p = scale(per_length, link.p)
    for k in range(12):
        out[k] = (<double*> &link)[k]


cdef inline void read_arm(const Layout* layout, LaneArm* out) noexcept nogil:
    cdef const Problem* problem = layout.problem
    cdef const Setup* setup = problem.setup
    cdef double per_length = 1 / (LEVER * setup.size), rate
    cdef Axis z = Axis(Vec(0, 0, 1), Vec(0, 0, 0), 0, False)
    cdef Pose at_rest
    cdef int i, k, joint, count = 0
    out.width, out.axis_count, out.roll, out.goal = layout.width, setup.arm.axis_count, setup.roll, setup.goal
    out.free = setup.ignored | (7 if setup.goal == POSITION else bit(setup.roll) if setup.goal == AXIS else 0)
    cdef Mask independent = independent_rows(layout) if setup.is_short else ~out.free
    for i in range(6):
        out.slots[i] = count if independent & bit(i) else 5 - (i - count)
        count += independent >> i & 1
    store_link(between(&problem.target, &setup.arm.links[0]), per_length, out.links[0])
    for i in range(out.axis_count):
        joint, z.pitch, z.slides = setup.arm.driver[i], setup.arm.axes[i].pitch, setup.arm.axes[i].slides
        out.driver[i], rate = 0, 0
        for k in range(layout.width):
            if layout.joints[k] == joint:
                out.driver[i], rate = k, setup.arm.multiplier[i]
        out.turn[i] = 0 if z.slides else rate
        out.advance[i] = rate * per_length * (1 if z.slides else z.pitch)
        at_rest = motion(&z, move_by(setup.arm.multiplier[i] * problem.rest[joint]))
        store_link(compose(&at_rest, &setup.arm.links[i + 1]), per_length, out.links[i + 1])


ctypedef struct LanePose:
    Lanes columns[4][3]  # of the tip, as the target sees it
    Lanes directions[MAX_JOINTS][3]  # of each axis
    Lanes points[MAX_JOINTS][3]


cdef inline void move_arm(const LaneArm* arm, const Lanes* x, LanePose* pose) noexcept nogil:
    cdef Lanes[MAX_JOINTS] cosines, sines
    cdef Lanes[4][3] T
    cdef Lanes a, b, c, origin
    cdef const float* link
    cdef int i, k, row
    for i in range(arm.axis_count):
        cosine_and_sine(arm.turn[i] * x[arm.driver[i]], &cosines[i], &sines[i])
    for k in range(4):
        for row in range(3):
            T[k][row] = splat(arm.links[0][3 * k + row])
    for i in range(arm.axis_count):
        link = arm.links[i + 1]
        for row in range(3):
            a = cosines[i] * T[0][row] + sines[i] * T[1][row]
            b = cosines[i] * T[1][row] - sines[i] * T[0][row]
            c = pose.directions[i][row] = T[2][row]
            origin = pose.points[i][row] = T[3][row]
            if arm.advance[i]:
                origin += arm.advance[i] * x[arm.driver[i]] * c
            for k in range(4):
                T[k][row] = a * link[3 * k] + b * link[3 * k + 1] + c * link[3 * k + 2]
            T[3][row] += origin
    for k in range(4):
        for row in range(3):
            pose.columns[k][row] = T[k][row]


cdef inline void cross_lanes(const Lanes* a, const Lanes* b, Lanes* out) noexcept nogil:
    out[0], out[1], out[2] = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


cdef inline Lanes find_turn(const LaneArm* arm, const LanePose* pose, Lanes* turn) noexcept nogil:
    """To the target. An angle θ counts as 2 sin(θ/2), which takes no arctangent. Returns cos(θ/2)."""
    cdef Lanes cosine = 0.5 * (pose.columns[0][0] + pose.columns[1][1] + pose.columns[2][2] - 1)
    cdef int row, second, third
    for row in range(3):
        second, third = (row + 1) % 3, (row + 2) % 3
        turn[row] = 0.5 * (pose.columns[third][second] - pose.columns[second][third])
    if arm.goal == AXIS:
        second, third, cosine = (arm.roll + 1) % 3, (arm.roll + 2) % 3, pose.columns[arm.roll][arm.roll]
        turn[second], turn[third] = pose.columns[arm.roll][third], -pose.columns[arm.roll][second]
    cosine = root(splat(0.50003) + 0.5 * cosine)  # a hair more, since half a turn has no one way back
    cdef Lanes per_cosine = 1 / cosine
    for row in range(3):
        turn[row] *= per_cosine
    return cosine


cdef inline Lanes linearise_lanes(const LaneArm* arm, const Lanes* x, Row* J, Lanes* error) noexcept nogil:
    """Write the six rows of the Jacobian and of the error, in their slots. Returns the squared residual."""
    cdef LanePose pose
    cdef Lanes[6] entries, column
    cdef Lanes[3] lever, bend
    cdef Lanes square = splat(0)
    cdef int i, row
    move_arm(arm, x, &pose)
    cdef Lanes cosine = find_turn(arm, &pose, entries)
    for row in range(3):
        entries[3 + row] = -pose.columns[3][row]
    for row in range(6):
        error[arm.slots[row]] = entries[row]
        if not arm.free & bit(row):
            square += entries[row] * entries[row]
        for i in range(LANES - 1):
            J[row][i] = splat(0)
    for i in range(arm.axis_count):
        for row in range(3):
            column[row] = arm.turn[i] * pose.directions[i][row]
            lever[row] = pose.columns[3][row] - pose.points[i][row]
        cross_lanes(column, lever, &column[3])
        for row in range(3 if arm.advance[i] else 0):
            column[3 + row] += arm.advance[i] * pose.directions[i][row]
        if arm.goal == POSE and arm.free & 7:  # a free turn may stay large, and bend the others
            cross_lanes(entries, column, bend)
            for row in range(3):
                column[row] = cosine * column[row] + 0.5 * bend[row]
        for row in range(6):
            J[arm.slots[row]][arm.driver[i]] += column[row]
    return square
