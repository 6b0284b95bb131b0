# Balls, boxes and capsules that hold a solid. A gap between two is never more than the solids' distance.

from libc.math cimport fabs

from ..algebra.vectors cimport Pose, Vec, add, compose, dot, norm, rotate, scale, sub, transform, unrotate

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


cdef inline Capsule carried_capsule(const Pose* T, const Capsule* capsule) noexcept nogil:
    return Capsule(transform(T, capsule.start), rotate(T, capsule.span), capsule.radius)


cdef inline Vec absolute(Vec v) noexcept nogil:
    return Vec(fabs(v.x), fabs(v.y), fabs(v.z))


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


cdef inline double gap_between_capsules(const Capsule* a, const Capsule* b) noexcept nogil:
    """Start where the two lines are closest, and let each segment in turn come nearest to the other."""
    cdef Vec gap = sub(b.start, a.start)
    cdef double aa = dot(a.span, a.span), bb = dot(b.span, b.span), ab = dot(a.span, b.span)
    cdef double on_a = dot(a.span, gap), on_b = dot(b.span, gap)
    cdef double s = share_of(on_a * bb - on_b * ab, aa * bb - ab * ab), t = share_of(s * ab - on_b, bb)
    s = share_of(t * ab + on_a, aa)
    return norm(sub(add(gap, scale(t, b.span)), scale(s, a.span))) - a.radius - b.radius
