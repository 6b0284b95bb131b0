"""Closed forms, for every arm with a Group that leaves at most three other joints.

Cut the loop so that the group comes last: (others)(group) = G. The group cannot move its feature,
the wrist centre of Pieper's arm or the plane of three parallel axes, so

    1. the others alone must carry the feature to where G puts it;
    2. what is left, (group) = (others)⁻¹ G, is a shorter loop of the same kind, because any
       revolute joint is a group of one: it cannot move the points of its own axis.

A planar 2R or 3R arm is step 2 alone, and the position of a spatial 3R arm is step 1 alone.
"""

from ..algebra.vectors cimport (
    Axis, Move, Pose, Vec, across, add, between, cross, dot, motion, rotate, scale, shift, sub, transform,
    turn, undo
)
from .loop cimport Candidates, Loop, cycle, draft, keep_draft
from .subproblems cimport Feature, carry, turn_onto
from .waves cimport MAX_PAIRS, Joint


cdef inline Vec meeting_point(const Axis* a, const Axis* b) noexcept nogil:
    """The point of axis a that is nearest to axis b."""
    cdef Vec normal = cross(a.w, b.w)
    cdef double along = dot(cross(sub(b.point, a.point), b.w), normal) / (dot(normal, normal) + 1e-24)
    return add(a.point, scale(along, a.w))


cdef inline void place_last(
    const Joint* joints, int count, Vec point, Vec side, Vec place, Vec facing, Candidates* found
) noexcept nogil:
    """The last joint is revolute. The others carry a point of its axis to `place`, and it turns
    a direction across its axis, `side`, to what is left of `facing`."""
    cdef const Joint* last = &joints[count - 1]
    cdef Feature start = Feature(point, side, False), end = Feature(place, side, False)
    cdef Move[3 * MAX_PAIRS] moves
    cdef Vec wanted
    cdef int i, j, others = count - 1
    for i in range(carry(joints, others, &start, &end, &found.attempt, moves)):
        wanted = facing
        for j in range(others):
            draft(found, &joints[j], moves[i * others + j])
            wanted = turn(&joints[j].axis, undo(moves[i * others + j]), wanted)
        draft(found, last, turn_onto(last, side, wanted, &found.attempt))
        keep_draft(found)


cdef void finish_with_one(const Joint* joints, int count, const Pose* goal, Candidates* found) noexcept nogil:
    cdef const Axis* last = &joints[count - 1].axis
    cdef Vec point = add(last.point, last.w), side = across(last.w)
    place_last(joints, count, point, side, transform(goal, point), rotate(goal, side), found)


cdef void carry_point(const Joint* joints, int count, Vec point, Vec place, Candidates* found) noexcept nogil:
    cdef Feature start = Feature(point, point, False), end = Feature(place, place, False)
    cdef Move[3 * MAX_PAIRS] moves
    cdef int i, j
    for i in range(carry(joints, count, &start, &end, &found.attempt, moves)):
        for j in range(count):
            draft(found, &joints[j], moves[i * count + j])
        keep_draft(found)


cdef void finish_with_rails(
    const Joint* joints, int turning, const Pose* goal, Candidates* turns, Candidates* found
) noexcept nogil:
    """A gantry. Its three rails turn nothing, so the other joints must give the rotation by themselves."""
    cdef Vec origin = Vec(0, 0, 0), place
    cdef Pose rotation = Pose(goal.x, goal.y, goal.z, origin)
    cdef Joint[3] centred
    cdef int i, j
    turns.attempt, turns.width, turns.count = found.attempt, turning, 0
    for j in range(turning):
        centred[j] = Joint(Axis(joints[j].axis.w, origin, 0, False), j, joints[j].rest)
    finish_with_one(centred, turning, &rotation, turns)
    found.attempt = turns.attempt
    for i in range(turns.count):
        place = goal.p
        for j in range(turning):
            draft(found, &joints[j], turns.rows[i][j])
            place = shift(&joints[j].axis, undo(turns.rows[i][j]), place)
        carry_point(&joints[turning], 3, origin, place, found)


cdef void solve_pose(const Loop* loop, Group group, Candidates* found) noexcept nogil:
    cdef Joint[6] joints
    cdef Joint[3] recut
    if group.size == 0:  # nothing but rails
        solve_position(loop, Vec(0, 0, 0), found)
        return
    cycle(loop.joints, loop.count, &loop.goal, group.first + group.size - 1, joints)
    if group.size == 1:
        finish_with_one(joints, loop.count, &loop.goal, found)
        return
    if not group.planar and joints[loop.count - 1].axis.slides:
        finish_with_rails(joints, loop.count - 3, &loop.goal, loop.scratch, found)
        return

    cdef int i, j, others = loop.count - group.size, pivot = group.size - 1
    cdef Joint* members = &joints[others]
    while pivot > 0 and members[pivot].axis.slides:  # the group's last revolute joint
        pivot -= 1
    cdef Feature start = Feature(members[pivot].axis.point, members[pivot].axis.w, group.planar)
    if not group.planar:
        # Measuring from the centre keeps the point that finish_with_one places off the other axes.
        start.point = meeting_point(&members[pivot].axis, &members[pivot - 1].axis)
        members[pivot].axis.point = start.point
    cdef Feature end = start
    end.point, end.normal = transform(&loop.goal, start.point), rotate(&loop.goal, start.normal)

    cdef Move[3 * MAX_PAIRS] moves
    cdef Vec point = add(start.point, start.normal), side = across(start.normal), place, facing
    cdef Pose remaining, step
    for i in range(carry(joints, others, &start, &end, &found.attempt, moves)):
        for j in range(others):
            draft(found, &joints[j], moves[i * others + j])
        if pivot == group.size - 1:  # of (others)⁻¹ G, only one point and one direction are needed
            place, facing = transform(&loop.goal, point), rotate(&loop.goal, side)
            for j in range(others):
                place = shift(&joints[j].axis, undo(moves[i * others + j]), place)
                facing = turn(&joints[j].axis, undo(moves[i * others + j]), facing)
            place_last(members, group.size, point, side, place, facing, found)
            continue
        remaining = loop.goal
        for j in range(others):
            step = motion(&joints[j].axis, moves[i * others + j])
            remaining = between(&step, &remaining)
        cycle(members, group.size, &remaining, pivot, recut)
        finish_with_one(recut, group.size, &remaining, found)


cdef void solve_position(const Loop* loop, Vec tip, Candidates* found) noexcept nogil:
    carry_point(loop.joints, loop.count, tip, transform(&loop.goal, tip), found)
