"""Fitting nested boxes to a solid.

Boxes, and not the spheres of VAMP and cuRobo: a flat box lies close to a patch of surface however long its
triangles are, so that even a gap of micrometres is proved in a few steps.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, atan2, cos, sin
from libc.stdlib cimport calloc, free

from ..algebra.vectors cimport (
    Axis, Pose, Vec, across, add, cross, dot, frame_on, identity, norm, rotate, scale, sub, unrotate
)
from ..arrays cimport as_doubles, data, load_vec
from ..gil cimport Release, release_for, take_back
from ..interrupts cimport Interrupts, check_interrupts
from .boxes cimport Ball, Box, highest, lowest
from .convex cimport BOX, CAPSULE, CONE, CUBE, CYLINDER, PLANE, SPHERE, TRIANGLE, Triangle
from .hull cimport make_hull

import numpy as np

from poe_kinematics.errors import InputError

cdef dict ROUND_KINDS = {"capsule": CAPSULE, "cylinder": CYLINDER, "cone": CONE}
cdef int DEEP = 32  # below this level, every cut is even: the searches recurse, on a stack that may be small


cdef class BoxTree:
    """Use `around_primitive`, `around_mesh` or `around_cubes`."""

    def __cinit__(self, Py_ssize_t leaves):
        self.nodes, self.leaves = <Node*> calloc(2 * leaves, sizeof(Node)), leaves
        if self.nodes == NULL:
            raise MemoryError
        self.tree.root = self.nodes

    def __dealloc__(self):
        cdef Release release = release_for(self.leaves / 5)  # the system takes its time over many pages
        free(self.nodes)
        take_back(release)


def around_primitive(str kind, size):
    """The kind and the size are a Shape's."""
    cdef BoxTree made = BoxTree(1)
    cdef Tree* tree = &made.tree
    cdef Box box = Box(identity(), Vec(0, 0, 0))
    cdef Axis normal
    if kind == "box":
        x, y, z = size
        tree.kind, box.half = BOX, scale(0.5, Vec(x, y, z))
    elif kind == "sphere":
        (radius,) = size
        tree.kind, box.half = SPHERE, Vec(radius, radius, radius)
    elif kind == "plane":
        x, y, z, offset = size
        normal = Axis(Vec(x, y, z), scale(-offset, Vec(x, y, z)), 0, False)
        tree.kind, box = PLANE, Box(frame_on(&normal), Vec(INFINITY, INFINITY, 0))
    else:
        radius, length = size
        tree.kind = ROUND_KINDS[kind]
        box.half = Vec(radius, radius, length / 2 + (radius if tree.kind == CAPSULE else 0))
    made.nodes[0].box, tree.own_point = box, box.frame.p
    tree.ball = Ball(box.frame.p, box.half.z if tree.kind in (SPHERE, CAPSULE) else norm(box.half))
    return made


def around_mesh(vertices, indices, outermost=None):
    """(n, 3) points, (m, 3) indices into them, and some points whose convex hull holds them all."""
    cdef cnp.ndarray corners = as_doubles(vertices[indices], "a mesh's corners")
    if np.shape(corners)[1:] != (3, 3) or not len(corners):
        raise InputError(f"a mesh needs triangles of three points; their shape is {np.shape(corners)}")
    cdef Py_ssize_t i, count = len(corners)
    cdef BoxTree made = BoxTree(count)
    cdef Tree* tree = &made.tree
    cdef Vec* points = <Vec*> data(corners)
    cdef Pose upright = identity()
    cdef Interrupts interrupts = Interrupts(0, NULL)
    made.triangles, made.rim = corners, as_doubles(vertices[_rim(indices, len(vertices))], "a mesh's rim")
    tree.kind, tree.own_point = TRIANGLE, load_vec(data(corners))
    tree.rim, tree.rim_count = <Edge*> data(made.rim), len(made.rim)
    if outermost is not None:
        made.hull = make_hull(&tree.hull, outermost)
    with nogil:
        grow(made.nodes, made.nodes + 1, <Triangle*> points, count, &upright, 0, &interrupts)
        tree.ball = Ball(tree.root.box.frame.p, 0)
        for i in range(3 * count):
            tree.ball.radius = max(tree.ball.radius, norm(sub(points[i], tree.ball.centre)))
    return made


def around_cubes(rows):
    """(n, 4): each one's centre and edge."""
    cdef cnp.ndarray cubes = as_doubles(rows, "cubes").copy()
    if np.shape(cubes)[1:] != (4,) or not len(cubes):
        raise InputError(f"cubes need rows of four numbers; their shape is {np.shape(cubes)}")
    cdef BoxTree made = BoxTree(len(cubes))
    cdef Tree* tree = &made.tree
    cdef Cube* first = <Cube*> data(cubes)
    cdef Interrupts interrupts = Interrupts(0, NULL)
    with nogil:
        stack(made.nodes, made.nodes + 1, first, made.leaves, 0, &interrupts)
    tree.kind, tree.own_point = CUBE, first.centre
    tree.ball = Ball(tree.root.box.frame.p, norm(tree.root.box.half))
    return made


def _rim(indices, vertex_count):
    """(k, 2): the edges that are left when each has cancelled one that runs the other way."""
    starts, ends = indices.ravel(), np.roll(indices, -1, axis=1).ravel()
    either_way = np.minimum(starts, ends) * vertex_count + np.maximum(starts, ends)
    keys, edge = np.unique(either_way, return_inverse=True)
    surplus = np.bincount(edge, np.sign(ends - starts)).astype(np.int64)
    rising = np.column_stack(np.divmod(keys, vertex_count))
    return np.repeat(np.where(surplus[:, None] > 0, rising, rising[:, ::-1]), np.abs(surplus), axis=0)


cdef Node* grow(
    Node* node, Node* unused, Triangle* triangles, Py_ssize_t count, const Pose* parent, int depth,
    Interrupts* interrupts
) except NULL nogil:
    """Fill in the node and those below it, and sort the triangles to suit. Return the next unused node."""
    cdef const Vec* points = <Vec*> triangles
    cdef Pose own = along_longest_edge(triangles) if count == 1 else principal_axes(points, 3 * count)
    cdef Box one = box_along(&own, points, 3 * count), other = box_along(parent, points, 3 * count)
    node.box = one if surface(one.half) < surface(other.half) else other
    if count == 1:
        node.triangle = triangles
        return unused
    cdef Node* children = unused
    cdef Py_ssize_t cut = balanced(split(triangles, count, longest_side(&node.box)), count, depth)
    check_interrupts(interrupts)
    node.children = children
    unused = grow(children, unused + 2, triangles, cut, &node.box.frame, depth + 1, interrupts)
    return grow(children + 1, unused, triangles + cut, count - cut, &node.box.frame, depth + 1, interrupts)


cdef inline Py_ssize_t balanced(Py_ssize_t cut, Py_ssize_t count, int depth) noexcept nogil:
    """The nearest cut that is not so lopsided as to make the tree deep."""
    cdef Py_ssize_t fewest = 1 + count // 16 if depth < DEEP else count // 2
    return min(max(cut, fewest), count - fewest)


cdef Py_ssize_t split(Triangle* triangles, Py_ssize_t count, Vec direction) noexcept nogil:
    """Put first those before the mean. Return how many they are."""
    cdef Py_ssize_t i, before = 0
    cdef double mean = 0
    for i in range(count):
        mean += place_along(&triangles[i], direction) / count
    for i in range(count):
        if place_along(&triangles[i], direction) < mean:
            triangles[i], triangles[before] = triangles[before], triangles[i]
            before += 1
    return before


cdef Node* stack(
    Node* node, Node* unused, Cube* cubes, Py_ssize_t count, int depth, Interrupts* interrupts
) except NULL nogil:
    """As `grow`, for cubes. All the boxes are upright."""
    cdef Vec low = corner(cubes, -1), high = corner(cubes, 1)
    cdef Py_ssize_t i
    for i in range(1, count):
        low, high = lowest(low, corner(&cubes[i], -1)), highest(high, corner(&cubes[i], 1))
    node.box = Box(identity(), scale(0.5, sub(high, low)))
    node.box.frame.p = scale(0.5, add(low, high))
    if count == 1:
        return unused
    cdef Node* children = unused
    cdef Py_ssize_t cut = balanced(halve(cubes, count, &node.box), count, depth)
    check_interrupts(interrupts)
    node.children = children
    unused = stack(children, unused + 2, cubes, cut, depth + 1, interrupts)
    return stack(children + 1, unused, cubes + cut, count - cut, depth + 1, interrupts)


cdef Py_ssize_t halve(Cube* cubes, Py_ssize_t count, const Box* box) noexcept nogil:
    """As `split`, at the middle of the box's longest side."""
    cdef Py_ssize_t i, before = 0
    cdef Vec direction = longest_side(box)
    cdef double middle = dot(box.frame.p, direction)
    for i in range(count):
        if dot(cubes[i].centre, direction) < middle:
            cubes[i], cubes[before] = cubes[before], cubes[i]
            before += 1
    return before


cdef inline Vec corner(const Cube* cube, double side) noexcept nogil:
    return add(cube.centre, scale(side * cube.edge / 2, Vec(1, 1, 1)))


cdef inline double place_along(const Triangle* triangle, Vec direction) noexcept nogil:
    return dot(add(add(triangle.a, triangle.b), triangle.c), direction)


cdef inline double surface(Vec half) noexcept nogil:
    return half.x * half.y + half.y * half.z + half.z * half.x


cdef inline Vec longest_side(const Box* box) noexcept nogil:
    if box.half.x >= max(box.half.y, box.half.z):
        return box.frame.x
    return box.frame.y if box.half.y >= box.half.z else box.frame.z


cdef Box box_along(const Pose* axes, const Vec* points, Py_ssize_t count) noexcept nogil:
    """The least box with these axes."""
    cdef Vec low = unrotate(axes, points[0]), high = low, point
    cdef Py_ssize_t i
    for i in range(1, count):
        point = unrotate(axes, points[i])
        low, high = lowest(low, point), highest(high, point)
    cdef Vec centre = rotate(axes, scale(0.5, add(low, high)))
    return Box(Pose(axes.x, axes.y, axes.z, centre), scale(0.5, sub(high, low)))


cdef Pose along_longest_edge(const Triangle* triangle) noexcept nogil:
    cdef Vec ab = sub(triangle.b, triangle.a), bc = sub(triangle.c, triangle.b)
    cdef Vec edge = longest(ab, bc, add(ab, bc))
    cdef Pose spread = spread_of(<Vec*> triangle, 3)
    return axes_from(edge, &spread)


cdef Pose principal_axes(const Vec* points, Py_ssize_t count) noexcept nogil:
    """The direction of the greatest spread comes from multiplying by it over and over."""
    cdef Pose spread = spread_of(points, count)
    cdef Vec direction = longest(spread.x, spread.y, spread.z)
    for _ in range(8):
        direction = rotate(&spread, unit(direction))
    return axes_from(direction, &spread)


cdef Pose axes_from(Vec direction, const Pose* spread) noexcept nogil:
    """x is the direction, and y has the greatest spread across it."""
    cdef Vec x = unit(direction), u = across(x), v = cross(x, u)
    cdef Vec spread_u = rotate(spread, u), spread_v = rotate(spread, v)
    cdef double angle = atan2(2 * dot(u, spread_v), dot(u, spread_u) - dot(v, spread_v)) / 2
    cdef Vec y = add(scale(cos(angle), u), scale(sin(angle), v))
    return Pose(x, y, cross(x, y), Vec(0, 0, 0))


cdef Pose spread_of(const Vec* points, Py_ssize_t count) noexcept nogil:
    """The three columns of their covariance, and their mean."""
    cdef Vec zero = Vec(0, 0, 0), off
    cdef Pose spread = Pose(zero, zero, zero, zero)
    cdef Py_ssize_t i
    for i in range(count):
        spread.p = add(spread.p, scale(1.0 / count, points[i]))
    for i in range(count):
        off = sub(points[i], spread.p)
        spread.x = add(spread.x, scale(off.x, off))
        spread.y = add(spread.y, scale(off.y, off))
        spread.z = add(spread.z, scale(off.z, off))
    return spread


cdef inline Vec longest(Vec a, Vec b, Vec c) noexcept nogil:
    cdef Vec best = a if dot(a, a) >= dot(b, b) else b
    return best if dot(best, best) >= dot(c, c) else c


cdef inline Vec unit(Vec v) noexcept nogil:
    """Any direction will do for a vector that has none: a box along it is only looser."""
    cdef double length = norm(v)
    return scale(1 / length, v) if 1e-100 < length < INFINITY else Vec(1, 0, 0)
