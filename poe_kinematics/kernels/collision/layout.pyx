"""The solids of a scene, as the kernels see them."""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY, hypot

from ..algebra.angles cimport move_by
from ..algebra.vectors cimport Pose, Vec, compose, identity, motion, norm, scale, sub, transform
from ..arrays cimport data, new_array, read_pose, store_vec
from ..forward cimport Arm, Kinematics
from .box_tree cimport BoxTree
from .boxes cimport Ball, Box, Capsule, carried_box
from .convex cimport BOX, PLANE, Kind, rounding
from .tree_distance cimport tree_distance
from .winding cimport surrounds

import numpy as np

from poe_kinematics.errors import InputError


cdef Capsule capsule_around(Kind kind, const Box* box) noexcept:
    """Along a round shape's axis, or else along the box's longest side."""
    cdef Vec half = box.half, to_end
    cdef double radius
    if kind == PLANE:
        to_end, radius = Vec(0, 0, 0), INFINITY
    elif kind < BOX:
        to_end, radius = scale(half.z - rounding(kind, half), box.frame.z), half.x
    elif half.x >= max(half.y, half.z):
        to_end, radius = scale(half.x, box.frame.x), hypot(half.y, half.z)
    elif half.y >= half.z:
        to_end, radius = scale(half.y, box.frame.y), hypot(half.z, half.x)
    else:
        to_end, radius = scale(half.z, box.frame.z), hypot(half.x, half.y)
    return Capsule(sub(box.frame.p, to_end), scale(2, to_end), radius)


cdef class PlacedTree:
    def __init__(self, BoxTree owner not None, home):
        cdef Part* part = &self.part
        read_pose(home, "a shape's pose", &part.home)
        self.owner, part.tree = owner, &owner.tree
        part.ball = Ball(transform(&part.home, part.tree.ball.centre), part.tree.ball.radius)
        part.box = carried_box(&part.home, &part.tree.root.box)
        part.capsule = capsule_around(part.tree.kind, &part.box)


def lies_inside(BoxTree inner not None, BoxTree outer not None, T_outer_inner):
    """Whether `outer` is a mesh that holds the other, given that their surfaces do not meet."""
    cdef Pose T
    read_pose(T_outer_inner, "a shape's pose", &T)
    return surrounds(&outer.tree, &inner.tree, &T)


def distance_between(BoxTree a not None, BoxTree b not None, T_a_b, double near, double far):
    """The distance as tree_distance gives it, and the vector of that length from a to b, in a's frame."""
    cdef Pose T
    cdef Vec way = Vec(0, 0, 0)
    cdef double distance
    cdef cnp.ndarray across = new_array(1, 3, 0, 0)
    read_pose(T_a_b, "a shape's pose", &T)
    with nogil:
        distance = tree_distance(&a.tree, &b.tree, &T, near, far, &way)
    cdef bint has_way = near < distance < far and norm(way) > 0
    store_vec(scale(distance / norm(way) if has_way else 0, way), data(across))
    return distance, across


@cython.final
cdef class Layout:
    """`bodies` has a Kinematics and a parent for each. `body_of` has a place in it for each part."""

    def __cinit__(self, bodies, parts, body_of, pairs):
        cdef cnp.ndarray rows = np.array(pairs, dtype=np.intc, order="C").reshape(-1, 2)
        cdef Py_ssize_t i
        self.owners = tuple(bodies), tuple(parts), rows
        self.body_count, self.part_count, self.pair_count = len(bodies), len(parts), len(rows)
        self.pairs = <Pair*> cnp.PyArray_DATA(rows)
        if not 0 < self.body_count <= MAX_BODIES:
            raise InputError(f"a scene has at most {MAX_BODIES - 1} links that move, not {len(bodies) - 1}")
        for i, (kinematics, parent) in enumerate(bodies):
            self.bodies[i] = Body(&(<Kinematics?> kinematics).arm, parent)
            if i and not (0 <= parent < i and self.axis_count(i) == self.axis_count(parent) + 1):
                raise InputError(f"body {i} must have one axis more than an earlier one")
        self.dof = self.bodies[0].arm.dof

        self.parts = <Part*> PyMem_Malloc(len(parts) * sizeof(Part))
        self.watched = <Watched*> PyMem_Malloc(self.pair_count * sizeof(Watched))
        if self.parts == NULL or self.watched == NULL:
            raise MemoryError
        for i, placed in enumerate(parts):
            self.parts[i] = (<PlacedTree?> placed).part
            self.parts[i].body = body_of[i]
            if not 0 <= self.parts[i].body < self.body_count:
                raise InputError(f"part {i} is on body {body_of[i]}, of {self.body_count}")
        if self.pair_count and not 0 <= rows.min() <= rows.max() < len(parts):
            raise InputError(f"a pair must be two of the {len(parts)} parts")
        for i in range(self.pair_count):
            self.watched[i] = self.watch(self.pairs[i])

    def __dealloc__(self):
        PyMem_Free(self.watched)
        PyMem_Free(self.parts)

    def still_and_moving(self, Py_ssize_t pair):
        """The part from which the pair's motion is watched, and the other."""
        self.check_pair(pair)
        return self.watched[pair].still, self.watched[pair].moving

    cdef void move_bodies(self, const double* q, Pose* motions) noexcept nogil:
        cdef const Arm* arm
        cdef Pose step
        cdef int i, last
        motions[0] = identity()
        for i in range(1, self.body_count):
            arm, last = self.bodies[i].arm, self.axis_count(i) - 1
            step = motion(&arm.axes[last], move_by(arm.multiplier[last] * q[arm.driver[last]]))
            motions[i] = compose(&motions[self.bodies[i].parent], &step)

    cdef Watched watch(self, Pair pair) noexcept nogil:
        cdef bint is_plane = self.parts[pair.second].tree.kind == PLANE
        cdef int a = self.parts[pair.first].body, b = self.parts[pair.second].body
        cdef bint swaps = self.axis_count(b) < self.axis_count(a)
        if is_plane != (self.parts[pair.first].tree.kind == PLANE):
            swaps = is_plane
        while a != b:
            a, b = min(a, b), self.bodies[max(a, b)].parent
        if swaps:
            return Watched(pair.second, pair.first, self.axis_count(a))
        return Watched(pair.first, pair.second, self.axis_count(a))

    cdef int axis_count(self, int body) noexcept nogil:
        return self.bodies[body].arm.axis_count

    cdef int check_pair(self, Py_ssize_t pair) except -1:
        if not 0 <= pair < self.pair_count:
            raise IndexError(f"there is no pair {pair} among {self.pair_count}")
        return 0
