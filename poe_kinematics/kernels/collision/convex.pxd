# The convex pieces of which solids are made. Each is known by its farthest point in any direction.

from libc.math cimport copysign, sqrt

from ..algebra.vectors cimport Vec, dot, sub, transform, unrotate
from .boxes cimport Box, share_of
from .hull cimport Hull, farthest_corner

cdef enum Kind:
    PLANE, SPHERE, CAPSULE, CYLINDER, CONE, BOX, TRIANGLE, CUBE, HULL  # a cube is one box of many

ctypedef struct Triangle:
    Vec a, b, c

# A triangle is its `corners`. A `hull` is given in the frame of the `box`. The other kinds just fit their
# box: a length runs along its z, a cone points to +z, and a plane is z = 0.
ctypedef struct Convex:
    Kind kind
    Box box
    Triangle corners
    const Hull* hull


cdef inline double rounding(Kind kind, Vec half) noexcept nogil:
    """A sphere or a capsule is everything within this radius of its core: a point, or a segment."""
    return half.x if kind == SPHERE or kind == CAPSULE else 0


cdef inline Vec farthest_upright(Kind kind, Vec half, Vec direction) noexcept nogil:
    """The core's farthest point, in the frame of its box. Not for a plane or a triangle."""
    cdef double end = copysign(half.z - rounding(kind, half), direction.z)
    if kind == BOX or kind == CUBE:
        return Vec(copysign(half.x, direction.x), copysign(half.y, direction.y), end)
    if kind == SPHERE or kind == CAPSULE:
        return Vec(0, 0, end)
    cdef double sideways = sqrt(direction.x * direction.x + direction.y * direction.y)
    cdef double to_rim = half.x / sideways if sideways > 0 else 0
    if kind == CYLINDER:
        return Vec(to_rim * direction.x, to_rim * direction.y, end)
    if 2 * half.z * direction.z > half.x * sideways:
        return Vec(0, 0, half.z)
    return Vec(to_rim * direction.x, to_rim * direction.y, -half.z)


cdef inline Vec farthest(const Convex* piece, Vec direction) noexcept nogil:
    """The core's farthest point. Not for a plane."""
    cdef const Box* box = &piece.box
    if piece.kind == HULL:
        return transform(&box.frame, farthest_corner(piece.hull, unrotate(&box.frame, direction)))
    if piece.kind != TRIANGLE:
        return transform(&box.frame, farthest_upright(piece.kind, box.half, unrotate(&box.frame, direction)))
    cdef Vec best = piece.corners.a
    if dot(piece.corners.b, direction) > dot(best, direction):
        best = piece.corners.b
    return piece.corners.c if dot(piece.corners.c, direction) > dot(best, direction) else best


cdef inline Vec away_from_round(Kind kind, Vec half, Vec point) noexcept nogil:
    """To a point outside a sphere, capsule, cylinder or cone, from the nearest point of its core."""
    cdef double end = half.z - rounding(kind, half), height = min(max(point.z, -end), end), radius = 0
    cdef double sideways = sqrt(point.x * point.x + point.y * point.y), up_slope
    if kind == CONE and point.z > -end:
        up_slope = share_of(
            half.x * (half.x - sideways) + 2 * end * (point.z + end), half.x * half.x + 4 * end * end
        )
        radius, height = (1 - up_slope) * half.x, (2 * up_slope - 1) * end
    elif kind == CONE or kind == CYLINDER:
        radius = min(sideways, half.x)
    cdef double inwards = radius / sideways if sideways > 0 else 0
    return sub(point, Vec(inwards * point.x, inwards * point.y, height))
