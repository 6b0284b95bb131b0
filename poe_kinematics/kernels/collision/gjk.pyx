"""The distance between convex pieces, by the method of Gilbert, Johnson and Keerthi.

It is the distance from the origin to the set of all differences a - b. A simplex of such differences
creeps towards the origin. Its nearest point bounds the distance from above, and the set's extent in that
direction bounds it from below. So every answer is proved, however well the iteration goes.
"""

from libc.math cimport INFINITY, nextafter

from ..algebra.vectors cimport Vec, add, cross, dot, norm, scale, sub, transform
from .convex cimport HULL, TRIANGLE, Convex, farthest, rounding

cdef enum:
    MOST_STEPS = 64

cdef double PRECISION = 1e-9
cdef double SLIVER = 1e-16  # the squared sine of an angle too sharp to give a triangle a normal

ctypedef struct Simplex:
    int count
    Vec a, b, c
    Vec nearest  # its point nearest to the origin


cdef inline Simplex nearer(Simplex one, Simplex other) noexcept nogil:
    return other if dot(other.nearest, other.nearest) < dot(one.nearest, one.nearest) else one


# Each of these keeps only the corners that the nearest point needs. The newest corner, `new`, is one of them.

cdef inline Simplex on_segment(Vec new, Vec a) noexcept nogil:
    cdef Vec span = sub(a, new)
    cdef double along = -dot(new, span), whole = dot(span, span)
    if along <= 0:
        return Simplex(1, new, new, new, new)
    return Simplex(2, new, a, a, add(new, scale(min(along / whole, 1), span)))


cdef inline Simplex on_triangle(Vec new, Vec a, Vec b) noexcept nogil:
    cdef Vec to_a = sub(a, new), to_b = sub(b, new), normal = cross(to_a, to_b)
    cdef double whole = dot(normal, normal)
    cdef double of_a = dot(cross(to_b, new), normal), of_b = dot(cross(new, to_a), normal)
    if of_a >= 0 and of_b >= 0 and of_a + of_b <= whole > SLIVER * dot(to_a, to_a) * dot(to_b, to_b):
        return Simplex(3, new, a, b, scale(dot(new, normal) / whole, normal))
    return nearer(on_segment(new, a), on_segment(new, b))


cdef inline Simplex on_tetrahedron(Vec new, Vec a, Vec b, Vec c) noexcept nogil:
    cdef Vec to_a = sub(a, new), to_b = sub(b, new), to_c = sub(c, new), inside
    cdef double per_volume = -1 / dot(to_a, cross(to_b, to_c))
    cdef double of_a = per_volume * dot(new, cross(to_b, to_c))
    cdef double of_b = per_volume * dot(new, cross(to_c, to_a))
    cdef double of_c = per_volume * dot(new, cross(to_a, to_b))
    if of_a >= 0 and of_b >= 0 and of_c >= 0 and of_a + of_b + of_c <= 1:
        # The shares of a flat tetrahedron are noise, so see that they do lead to the origin.
        inside = add(add(new, scale(of_a, to_a)), add(scale(of_b, to_b), scale(of_c, to_c)))
        if dot(inside, inside) < PRECISION * PRECISION:
            return Simplex(3, new, a, b, Vec(0, 0, 0))
    return nearer(nearer(on_triangle(new, a, b), on_triangle(new, b, c)), on_triangle(new, c, a))


cdef inline Simplex grown(const Simplex* simplex, Vec new) noexcept nogil:
    if simplex.count == 1:
        return on_segment(new, simplex.a)
    if simplex.count == 2:
        return on_triangle(new, simplex.a, simplex.b)
    return on_tetrahedron(new, simplex.a, simplex.b, simplex.c)


cdef inline Vec middle(const Convex* piece) noexcept nogil:
    if piece.kind == HULL:
        return transform(&piece.box.frame, piece.hull.corners[0])
    if piece.kind != TRIANGLE:
        return piece.box.frame.p
    return scale(1.0 / 3, add(add(piece.corners.a, piece.corners.b), piece.corners.c))


cdef inline Vec farthest_of(const Convex* piece, const Convex* later, Vec direction) noexcept nogil:
    cdef Vec point = farthest(piece, direction), other
    if later == NULL:
        return point
    other = farthest(later, direction)
    return other if dot(other, direction) > dot(point, direction) else point


cdef double convex_distance(
    const Convex* a, const Convex* b, const Convex* b_later, double near, double far, Vec* apart
) noexcept nogil:
    cdef double radii = rounding(a.kind, a.box.half) + rounding(b.kind, b.box.half)
    cdef Vec new = sub(middle(a), middle(b))
    cdef Simplex simplex = Simplex(1, new, new, new, new)
    cdef double upper, lower = 0, before = INFINITY
    for _ in range(MOST_STEPS):
        upper, apart[0] = norm(simplex.nearest), simplex.nearest
        if upper - radii <= near or upper - lower <= PRECISION:
            return upper - radii
        if not upper < before:
            break
        new = sub(farthest(a, scale(-1, simplex.nearest)), farthest_of(b, b_later, simplex.nearest))
        lower = max(lower, dot(new, simplex.nearest) / upper)
        if lower - radii >= far or upper - lower <= PRECISION:
            break
        simplex, before = grown(&simplex, new), upper
    return max(lower - radii, nextafter(near, INFINITY))
