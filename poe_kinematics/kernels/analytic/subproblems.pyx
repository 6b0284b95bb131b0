"""Which values of one, two or three joints carry a point, or a plane, to a given place?

For points and revolute joints these are the subproblems of Paden and Kahan, extended to axes that
do not meet. One idea solves them all: a joint cannot change certain quantities, its invariants, so
equating those removes it from the problem.
"""

from libc.math cimport fabs

from ..algebra.angles cimport move_by
from ..algebra.vectors cimport Axis, Move, Vec, across, add, cross, dot, scale, shift, sub, turn, undo
from .waves cimport (
    MAX_PAIRS, NO_LEVER, Attempt, Joint, Wave, amplitude_squared, fit, height, solve_wave, solve_waves
)

cdef double ROUNDING = 1e-13

ctypedef struct Invariants:
    double first, second


cdef inline Feature moved(const Joint* joint, Move move, const Feature* feature) noexcept nogil:
    cdef Vec normal = turn(&joint.axis, move, feature.normal) if feature.is_plane else feature.normal
    return Feature(shift(&joint.axis, move, feature.point), normal, feature.is_plane)


cdef inline Invariants invariants(const Axis* axis, const Feature* feature) noexcept nogil:
    cdef Vec arm = sub(feature.point, axis.point), side, kept
    if axis.slides:  # sliding keeps a point's place across the rail, and a plane's normal
        side, kept = across(axis.w), feature.normal if feature.is_plane else arm
        return Invariants(dot(side, kept), dot(cross(axis.w, side), kept))
    if feature.is_plane:  # turning keeps a plane's tilt, and its distance from a point of the axis
        return Invariants(dot(axis.w, feature.normal), dot(arm, feature.normal))
    return Invariants(dot(axis.w, arm), 0.5 * dot(arm, arm))  # and a point's height and distance


cdef inline void turn_by_quarters(Vec w, Vec arm, Vec* quarter, Vec* half) noexcept nogil:
    """Add to each what a quarter turn, and a half turn, about w adds to the arm."""
    cdef Vec sideways = cross(w, arm), inwards = cross(w, sideways)
    quarter[0], half[0] = add(quarter[0], add(inwards, sideways)), add(half[0], scale(2, inwards))


cdef inline void trace(
    const Joint* joint, const Feature* feature, const Axis* axis, Wave* curve
) noexcept nogil:
    """The invariants of `axis`, as Waves in the joint that moves the feature."""
    cdef Feature first = feature[0], second = feature[0]  # at the joint's other two probes
    cdef Vec w = joint.axis.w
    if joint.axis.slides:
        first.point, second.point = add(feature.point, w), sub(feature.point, w)
    else:
        turn_by_quarters(w, sub(feature.point, joint.axis.point), &first.point, &second.point)
        if feature.is_plane:
            turn_by_quarters(w, feature.normal, &first.normal, &second.normal)
    cdef Invariants at_0 = invariants(axis, feature)
    cdef Invariants at_1 = invariants(axis, &first), at_2 = invariants(axis, &second)
    curve[0] = fit(joint, at_0.first, at_1.first, at_2.first)
    curve[1] = fit(joint, at_0.second, at_1.second, at_2.second)


cdef inline Move carry_one(
    const Joint* joint, const Feature* start, const Feature* end, Attempt* attempt
) noexcept nogil:
    """e1 start = end, or as near to it as the joint gets."""
    cdef const Axis* axis = &joint.axis
    cdef Vec before = sub(start.point, axis.point), after = sub(end.point, axis.point)
    if not axis.slides:
        if not start.is_plane:
            return turn_onto(joint, before, after, attempt)
        if fabs(dot(before, start.normal) - dot(after, end.normal)) > ROUNDING:
            attempt.rough = True
        return turn_onto(joint, start.normal, end.normal, attempt)
    attempt.rough = True  # for all that is checked here
    cdef Vec direction = start.normal if start.is_plane else axis.w
    if fabs(dot(direction, axis.w)) < NO_LEVER:
        attempt.free = True
        return move_by(joint.rest)
    return Move(dot(direction, sub(after, before)) / dot(direction, axis.w), 1, 0)


cdef int carry_two(
    const Joint* joints, const Feature* start, const Feature* end, Attempt* attempt, Move* moves
) noexcept nogil:
    """e1 e2 start = end. Joint 2 alone must give the feature the invariants of joint 1 that it ends with."""
    cdef Wave[2] curve
    cdef Move[2] seconds
    cdef Feature halfway
    cdef Invariants wanted = invariants(&joints[0].axis, end)
    trace(&joints[1], start, &joints[0].axis, curve)
    curve[0].c -= wanted.first
    curve[1].c -= wanted.second

    # Two equations for one unknown: solve the stronger, and check the other.
    cdef int i, count = 0, stronger = amplitude_squared(curve[1]) > amplitude_squared(curve[0])
    cdef double miss
    for i in range(solve_wave(&joints[1], curve[stronger], attempt, seconds)):
        miss = height(&joints[1], curve[1 - stronger], seconds[i])
        if miss * miss <= attempt.slack:
            halfway = moved(&joints[1], seconds[i], start)
            moves[2 * count] = carry_one(&joints[0], &halfway, end, attempt)
            moves[2 * count + 1] = seconds[i]
            count += 1
    return count


cdef int carry_three(
    const Joint* joints, const Feature* start, const Feature* end, Attempt* attempt, Move* moves
) noexcept nogil:
    """e2 (e3 start) = e1⁻¹ end. Both sides must agree in the invariants of joint 2."""
    cdef Wave[2] from_end, from_start
    cdef Move[2 * MAX_PAIRS] pairs
    cdef Feature before, after
    cdef Joint backwards = joints[0]
    backwards.rest = -backwards.rest
    trace(&backwards, end, &joints[1].axis, from_end)
    trace(&joints[2], start, &joints[1].axis, from_start)

    cdef int i, count = solve_waves(&backwards, from_end, &joints[2], from_start, attempt, pairs)
    for i in range(count):
        before, after = moved(&joints[2], pairs[2 * i + 1], start), moved(&backwards, pairs[2 * i], end)
        moves[3 * i] = undo(pairs[2 * i])
        moves[3 * i + 1] = carry_one(&joints[1], &before, &after, attempt)
        moves[3 * i + 2] = pairs[2 * i + 1]
    return count


cdef int carry(
    const Joint* joints, int count, const Feature* start, const Feature* end, Attempt* attempt, Move* moves
) noexcept nogil:
    if count == 3:
        return carry_three(joints, start, end, attempt, moves)
    if count == 2:
        return carry_two(joints, start, end, attempt, moves)
    if count == 1:
        moves[0] = carry_one(joints, start, end, attempt)
    return 1
