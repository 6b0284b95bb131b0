# Balls, boxes and capsules that hold a solid. A gap between two is never more than the solids' distance.

from libc.math cimport fabs

from ..algebra.vectors cimport Pose, Vec, add, compose, dot, norm, rotate, sub, unrotate

ctypedef struct Ball:
    Vec centre
    double radius

ctypedef struct Box:
    Pose frame  # at its centre, along its sides
    Vec half  # of its sides

# The points within `radius` of the segment from `start` to `start + span`.
ctypedef struct Capsule:
    Vec start, span
    double radius


cdef inline Box carried_box(const Pose* T, const Box* box) noexcept nogil:
    return Box(compose(T, &box.frame), box.half)


cdef inline Vec absolute(Vec v) noexcept nogil:
    return Vec(fabs(v.x), fabs(v.y), fabs(v.z))


cdef inline Vec lowest(Vec a, Vec b) noexcept nogil:
    return Vec(min(a.x, b.x), min(a.y, b.y), min(a.z, b.z))


cdef inline Vec highest(Vec a, Vec b) noexcept nogil:
    return Vec(max(a.x, b.x), max(a.y, b.y), max(a.z, b.z))


cdef inline Vec half_of_bounds(const Box* box) noexcept nogil:
    """Of the least upright box around it."""
    cdef const Pose* T = &box.frame
    cdef Pose spread = Pose(absolute(T.x), absolute(T.y), absolute(T.z), T.p)
    return rotate(&spread, box.half)


cdef inline bint is_ball_beyond(const Ball* ball, const Box* box, double distance) noexcept nogil:
    cdef Vec centre = absolute(unrotate(&box.frame, sub(ball.centre, box.frame.p)))
    cdef Vec gap = highest(sub(centre, box.half), Vec(0, 0, 0))
    return dot(gap, gap) > (ball.radius + distance) * (ball.radius + distance)


cdef inline double extent_along(const Box* box, Vec direction) noexcept nogil:
    """How far the box reaches from its centre, along a unit direction."""
    return dot(box.half, absolute(unrotate(&box.frame, direction)))


cdef inline double joined(Vec gaps) noexcept nogil:
    """One gap from those along three axes. If none is above zero, it is the largest of them."""
    cdef double largest = max(gaps.x, gaps.y, gaps.z)
    if largest <= 0:
        return largest
    return norm(Vec(max(gaps.x, 0), max(gaps.y, 0), max(gaps.z, 0)))


cdef inline double gap_between_boxes(Vec half, const Box* other) noexcept nogil:
    """Along the axes of each. The first lies at the origin, along x, y and z."""
    cdef const Pose* T = &other.frame
    cdef Pose spread = Pose(absolute(T.x), absolute(T.y), absolute(T.z), absolute(T.p))
    cdef Vec along_first = sub(spread.p, add(half, rotate(&spread, other.half)))
    cdef Vec along_other = sub(absolute(unrotate(T, T.p)), add(other.half, unrotate(&spread, half)))
    return max(joined(along_first), joined(along_other))


cdef inline double share_of(double along, double length_squared) noexcept nogil:
    return min(max(along / length_squared, 0), 1) if length_squared > 0 else 0
