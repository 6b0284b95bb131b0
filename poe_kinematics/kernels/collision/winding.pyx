"""Whether a solid lies inside a mesh, which may have holes.

The winding number is the share of the view from a point that the triangles fill: ±1 inside a closed surface,
and 0 outside. For a closed surface it is also the count of a ray's crossings, outward ones less inward
ones, which the tree finds quickly. Any surface can be closed by a cone from its rim to a point far behind
the ray. The ray misses that cone, so only the cone's share of the view remains to be taken off.
"""

from libc.math cimport M_PI, atan2, fabs

from ..algebra.vectors cimport Pose, Vec, between, cross, dot, norm, scale, sub, transform, unrotate
from .box_tree cimport Node, Tree
from .boxes cimport Box, absolute, carried_box, gap_between_boxes, joined
from .convex cimport CUBE, TRIANGLE, Triangle

# A unit vector in no special direction, so that the ray meets no edge of a regular mesh.
cdef Vec RAY = Vec(0.47140452079103173, 0.3183098861837907, 0.8224698135101616)
cdef double ROUNDING = 1e-9


cdef bint surrounds(const Tree* outer, const Tree* inner, const Pose* T_outer_inner) noexcept nogil:
    if outer.kind != TRIANGLE:
        return False
    if inner.kind == CUBE:
        return holds_a_cube(outer, inner.root, T_outer_inner)
    if inner.ball.radius > 2 * outer.ball.radius:
        return False
    return holds(outer, transform(T_outer_inner, inner.own_point))


cdef bint holds_a_cube(const Tree* outer, const Node* node, const Pose* T) noexcept nogil:
    cdef Box box = carried_box(T, &node.box)
    if node.children == NULL:
        return holds(outer, box.frame.p)
    box.frame = between(&outer.root.box.frame, &box.frame)
    if gap_between_boxes(outer.root.box.half, &box) > 0:
        return False
    return holds_a_cube(outer, &node.children[0], T) or holds_a_cube(outer, &node.children[1], T)


cdef bint holds(const Tree* outer, Vec point) noexcept nogil:
    cdef const Box* box = &outer.root.box
    if joined(sub(absolute(unrotate(&box.frame, sub(point, box.frame.p))), box.half)) > 0:
        return False
    cdef double winding = crossings(outer.root, point)
    cdef Py_ssize_t i
    for i in range(outer.rim_count):
        winding += share_of_view(sub(outer.rim[i].start, point), sub(outer.rim[i].end, point), scale(-1, RAY))
    return fabs(winding) > 0.5


cdef int crossings(const Node* node, Vec start) noexcept nogil:
    if node.children == NULL:
        return crossing(node.triangle, start)
    if line_misses(&node.box, start):
        return 0
    return crossings(&node.children[0], start) + crossings(&node.children[1], start)


cdef inline int crossing(const Triangle* triangle, Vec start) noexcept nogil:
    """1 if the ray passes through it along its normal, -1 if against, and otherwise 0."""
    cdef Vec a = sub(triangle.a, start), b = sub(triangle.b, start), c = sub(triangle.c, start)
    cdef double ab = dot(RAY, cross(a, b)), bc = dot(RAY, cross(b, c)), ca = dot(RAY, cross(c, a))
    cdef double facing = dot(a, cross(b, c))
    return (min(ab, bc, ca, facing) > 0) - (max(ab, bc, ca, facing) < 0)


cdef inline bint line_misses(const Box* box, Vec start) noexcept nogil:
    """Seen along each of the box's axes in turn."""
    cdef Vec way = unrotate(&box.frame, RAY), half = box.half
    cdef Vec off = absolute(cross(unrotate(&box.frame, sub(start, box.frame.p)), way))
    way = absolute(way)
    return (
        off.x > half.y * way.z + half.z * way.y + ROUNDING
        or off.y > half.z * way.x + half.x * way.z + ROUNDING
        or off.z > half.x * way.y + half.y * way.x + ROUNDING
    )


cdef inline double share_of_view(Vec a, Vec b, Vec c) noexcept nogil:
    """A triangle's signed solid angle from the origin, over 4π (Van Oosterom and Strackee)."""
    cdef double to_a = norm(a), to_b = norm(b), to_c = norm(c)
    cdef double below = to_a * to_b * to_c + dot(a, b) * to_c + dot(b, c) * to_a + dot(c, a) * to_b
    return atan2(dot(a, cross(b, c)), below) / (2 * M_PI)
