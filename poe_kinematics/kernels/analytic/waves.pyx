"""The scalar equations that every closed form comes down to: one Wave, or two Waves in two joints."""

from libc.math cimport copysign, fabs, sqrt

from ..algebra.angles cimport move_by
from ..algebra.polynomial cimport Root, real_roots
from ..algebra.vectors cimport Move

cdef double TWINS = 1e-5  # two roots this close may be one, split by rounding
cdef double FLAT = 1e-8  # an ellipse thinner than this is taken for a line segment


cdef int leave_at_rest(const Joint* joint, double miss, Attempt* attempt, Move* moves) noexcept nogil:
    """The joint has dropped out of its equation: every value solves it, or none does."""
    if fabs(miss) > attempt.slack + NO_LEVER:
        return 0
    attempt.free = True
    moves[0] = move_by(joint.rest)
    return 1


cdef int solve_quadratic(Wave wave, double slack, Move* moves) noexcept nogil:
    """a d² + b d + c = 0, in the form that does not cancel."""
    cdef double discriminant = wave.b * wave.b - 4 * wave.a * wave.c
    if discriminant <= 0:
        moves[0] = Move(-0.5 * wave.b / wave.a, 1, 0)
        return -discriminant <= 4 * fabs(wave.a) * slack
    cdef double k = -0.5 * (wave.b + copysign(sqrt(discriminant), wave.b))
    moves[0] = Move(wave.c / k, 1, 0)
    if fabs(wave.a) < FLAT:
        return 1
    moves[1] = Move(k / wave.a, 1, 0)
    return 2


cdef int solve_wave(const Joint* joint, Wave wave, Attempt* attempt, Move* moves) noexcept nogil:
    cdef double a = wave.a, b = wave.b, c = -wave.c, r2 = amplitude_squared(wave)
    attempt.near_singular |= fabs(r2 - c * c) < SHORT_LEVER * SHORT_LEVER * (r2 + 0.004)
    if r2 < NO_LEVER * NO_LEVER:
        return leave_at_rest(joint, c, attempt, moves)
    if joint.axis.slides:
        attempt.rough = True
        attempt.near_singular |= fabs(b * b + 4 * a * c) < SHORT_LEVER * SHORT_LEVER
        return solve_quadratic(wave, attempt.slack, moves)

    # a cos θ + b sin θ = c is a line across the unit circle. Unlike tan(θ/2), this also finds θ = π.
    if c * c >= r2:
        if fabs(c) - sqrt(r2) > attempt.slack:
            return 0
        moves[0] = angle_towards(a * c, b * c)
        return 1
    cdef double half_chord = sqrt(r2 - c * c), k = 1 / r2
    attempt.rough |= r2 - c * c < TWINS * TWINS * r2
    moves[0] = Move(0, k * (a * c + b * half_chord), k * (b * c - a * half_chord))
    moves[1] = Move(0, k * (a * c - b * half_chord), k * (b * c + a * half_chord))
    return 2


cdef inline Wave mix(double x, Wave u, double y, Wave v) noexcept nogil:
    return Wave(x * u.a + y * v.a, x * u.b + y * v.b, x * u.c + y * v.c)


cdef inline double determinant(const Wave* curve) noexcept nogil:
    return curve[0].a * curve[1].b - curve[0].b * curve[1].a


cdef inline double extent_squared(const Wave* curve) noexcept nogil:
    return amplitude_squared(curve[0]) + amplitude_squared(curve[1])


cdef inline double thickness_squared(const Wave* curve) noexcept nogil:
    return determinant(curve) ** 2 / (extent_squared(curve) + 1e-300)


cdef int meet_segment(
    const Joint* flat, const Wave* segment, const Joint* other, const Wave* curve, Attempt* attempt,
    Move* pairs
) noexcept nogil:
    """Across the segment its joint drops out, which leaves the other. Along it, then, comes its own."""
    cdef bint is_point = extent_squared(segment) < NO_LEVER * NO_LEVER
    cdef const Wave* guide = curve if is_point else segment
    cdef double x = guide[0].a, y = guide[1].a
    if x * x + y * y < 0.5 * extent_squared(guide):
        x, y = guide[0].b, guide[1].b
    cdef double length = sqrt(x * x + y * y)
    x, y = (x / length, y / length) if length > 0 else (1.0, 0.0)
    if is_point:  # any direction is across a point, so take the one in which the other curve moves most
        x, y = y, -x

    cdef Wave sideways = mix(-y, curve[0], x, curve[1]), along
    cdef Move[2] others, own
    cdef int i, j, count = 0
    sideways.c -= x * segment[1].c - y * segment[0].c
    for i in range(solve_wave(other, sideways, attempt, others)):
        along = mix(x, segment[0], y, segment[1])
        along.c -= height(other, mix(x, curve[0], y, curve[1]), others[i])
        for j in range(solve_wave(flat, along, attempt, own)):
            pairs[2 * count], pairs[2 * count + 1] = own[j], others[i]
            count += 1
    return count


cdef int meet_conic(
    const Joint* inner, const Wave* conic, const Joint* other, const Wave* curve, Attempt* attempt,
    Move* pairs
) noexcept nogil:
    """Solve for (u, v) = (cos, sin) of one joint. Then u² + v² = 1 is a quartic in the other's tan(θ/2).

    For a prismatic joint (u, v) = (d², d), and the quartic is v² = u.
    """
    cdef Wave first = curve[0], second = curve[1]
    cdef double k = 1 / determinant(conic)
    first.c -= conic[0].c
    second.c -= conic[1].c
    cdef Wave u = mix(k * conic[1].b, first, -k * conic[0].b, second)
    cdef Wave v = mix(-k * conic[1].a, first, k * conic[0].a, second)

    cdef double[3] U, V, W
    cdef double[5] quartic = [0, 0, 0, 0, 0]
    cdef double largest = 0
    cdef int i, j, count
    as_quadratic(other, u, U)
    as_quadratic(other, v, V)
    as_quadratic(other, Wave(0, 0, 1), W)
    for i in range(3):
        for j in range(3):
            quartic[i + j] += V[i] * V[j] + (-U[i] * W[j] if inner.axis.slides else U[i] * U[j] - W[i] * W[j])
    for i in range(5):
        largest = max(largest, fabs(quartic[i]))

    cdef Root[MAX_PAIRS] roots
    cdef Move[MAX_PAIRS] moves
    if largest < NO_LEVER:  # the two curves are one
        count = leave_at_rest(other, 0, attempt, moves)
    else:
        attempt.rough = attempt.near_singular = True
        count = real_roots(quartic, 4, 2 * sqrt(attempt.slack), roots)
        for i in range(count):
            moves[i] = move_at_ratio(other, roots[i].above, roots[i].below)
    for i in range(count):
        if inner.axis.slides:
            pairs[2 * i] = Move(height(other, v, moves[i]), 1, 0)
        else:
            pairs[2 * i] = angle_towards(height(other, u, moves[i]), height(other, v, moves[i]))
        pairs[2 * i + 1] = moves[i]
    return count


cdef int solve_waves(
    const Joint* first, const Wave* left, const Joint* second, const Wave* right, Attempt* attempt,
    Move* pairs
) noexcept nogil:
    # Each side draws an ellipse in the plane, or a parabola, and the solutions are where the two cross.
    # Axes that meet or are parallel flatten an ellipse, and then no quartic is needed.
    cdef double left_width = thickness_squared(left), right_width = thickness_squared(right)
    cdef bint flat = min(left_width, right_width) < FLAT * FLAT
    cdef bint swap = right_width < left_width if flat else right_width > left_width
    cdef int i, count
    if swap:
        first, left, second, right = second, right, first, left
    if flat:
        count = meet_segment(first, left, second, right, attempt, pairs)
    else:
        count = meet_conic(first, left, second, right, attempt, pairs)
    if swap:
        for i in range(count):
            pairs[2 * i], pairs[2 * i + 1] = pairs[2 * i + 1], pairs[2 * i]
    return count
