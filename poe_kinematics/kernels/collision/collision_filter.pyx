"""The verdict on a configuration, wherever coal's cannot be in doubt.

A pair is too close if its distance is no more than its margin. coal measures to about a micrometre, so
within a few of the margin only coal can tell what coal will say.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY

from ..algebra.vectors cimport Pose, Vec, between, compose, dot, sub, transform
from ..arrays cimport LARGEST_NUMBER, as_doubles, as_joints, check_vector, data, new_array
from ..compiled_filter cimport ACCEPTED, DOUBTFUL, REFUSED, CompiledFilter, Verdict
from .convex cimport rounding
from .layout cimport MAX_BODIES, Layout, Part
from .tree_distance cimport MEETING, tree_distance
from .winding cimport surrounds

cdef double DOUBT = 3e-6  # coal errs by up to a third of this, and as much again for each metre it measures

cdef enum:
    NO_PAIR = -1
    SOME_PAIR_PERHAPS = -2

FREE, IN_DOUBT = NO_PAIR, SOME_PAIR_PERHAPS


cdef inline double surely_within(double margin, double radii) noexcept nogil:
    """coal measures between the cores of spheres and capsules, and then takes off their radii."""
    return max(margin - DOUBT * (1 + margin), MEETING) - DOUBT * radii


cdef inline double surely_beyond(double margin) noexcept nogil:
    return margin + DOUBT * (1 + margin)


@cython.final
cdef class CollisionFilter(CompiledFilter):
    """`margins` has one for each pair. In the first `foreign_count`, a mesh that comes first is solid."""

    def __cinit__(self, Layout layout not None, margins, Py_ssize_t foreign_count, joint_names):
        self.layout, self.dof, self.foreign_count = layout, layout.dof, foreign_count
        self.margin_array, self.joint_names = as_doubles(margins, "margins").copy(), tuple(joint_names)
        check_vector(self.margin_array, "margins", layout.pair_count, LARGEST_NUMBER)
        self.margins = data(self.margin_array)

    cdef Verdict verdict(self, const double* q) noexcept nogil:
        cdef Py_ssize_t pair = self.first_too_close(q)
        return REFUSED if pair >= 0 else ACCEPTED if pair == NO_PAIR else DOUBTFUL

    def culprit(self, q):
        """The number of a pair that is surely too close. Failing that, FREE or IN_DOUBT."""
        cdef cnp.ndarray values = self.configuration(q)
        return self.first_too_close(data(values))

    def suspects(self, q, among=None):
        """The pairs that may be too close, each with whether it surely is. `among` lists those to look at."""
        cdef Pose[MAX_BODIES] motions
        cdef Verdict verdict
        cdef Py_ssize_t pair
        cdef cnp.ndarray values = self.configuration(q)
        self.layout.move_bodies(data(values), motions)
        found = []
        for pair in range(self.layout.pair_count) if among is None else among:
            self.layout.check_pair(pair)
            verdict = self.verdict_on_pair(pair, motions)
            if verdict != ACCEPTED:
                found.append((pair, verdict == REFUSED))
        return found

    def least_distances(self, q):
        """For each pair, no more than its distance: -inf if it touches, and close for the nearest pair."""
        cdef Pose[MAX_BODIES] motions
        cdef cnp.ndarray bounds = new_array(1, self.layout.pair_count, 0, 0)
        cdef double* out = data(bounds)
        cdef double far = INFINITY, distance
        cdef Py_ssize_t pair
        cdef cnp.ndarray values = self.configuration(q)
        self.layout.move_bodies(data(values), motions)
        with nogil:
            for pair in range(self.layout.pair_count):
                distance = self.distance(pair, motions, MEETING, far)
                out[pair] = -INFINITY if distance <= MEETING else distance
                far = min(far, surely_beyond(max(distance, 0)))
        return bounds

    def clearances(self, q, double far):
        """For each pair, how far it is beyond its margin; or `far`, if that is less."""
        cdef Pose[MAX_BODIES] motions
        cdef cnp.ndarray values = self.configuration(q), found = new_array(1, self.layout.pair_count, 0, 0)
        cdef double* out = data(found)
        cdef Py_ssize_t pair
        self.layout.move_bodies(data(values), motions)
        for pair in range(self.layout.pair_count):
            out[pair] = self.distance(pair, motions, MEETING, self.margins[pair] + far) - self.margins[pair]
        return found

    cpdef cnp.ndarray configuration(self, q):
        """q as a checked array, in whatever form it was given."""
        cdef cnp.ndarray values = as_joints(q, "q", self.joint_names)
        check_vector(values, "q", self.dof, LARGEST_NUMBER)
        return values

    cdef Py_ssize_t first_too_close(self, const double* q) noexcept nogil:
        """Most pairs are settled by the balls around them. Those of one part follow each other."""
        cdef Pose[MAX_BODIES] motions
        cdef const Part* a = NULL
        cdef const Part* b
        cdef Vec centre = Vec(0, 0, 0), gap
        cdef double reach
        cdef Verdict verdict
        cdef Py_ssize_t pair, outcome = NO_PAIR
        self.layout.move_bodies(q, motions)
        for pair in range(self.layout.pair_count):
            if a != &self.layout.parts[self.layout.pairs[pair].first]:
                a = &self.layout.parts[self.layout.pairs[pair].first]
                centre = transform(&motions[a.body], a.ball.centre)
            b = &self.layout.parts[self.layout.pairs[pair].second]
            gap = sub(centre, transform(&motions[b.body], b.ball.centre) if b.body else b.ball.centre)
            reach = a.ball.radius + b.ball.radius + surely_beyond(self.margins[pair])
            if dot(gap, gap) > reach * reach:
                continue
            verdict = self.verdict_on_pair(pair, motions)
            if verdict == REFUSED:
                return pair
            if verdict == DOUBTFUL:
                outcome = SOME_PAIR_PERHAPS
        return outcome

    cdef Verdict verdict_on_pair(self, Py_ssize_t pair, const Pose* motions) noexcept nogil:
        cdef const Part* a = &self.layout.parts[self.layout.pairs[pair].first]
        cdef const Part* b = &self.layout.parts[self.layout.pairs[pair].second]
        cdef double radii = rounding(a.tree.kind, a.box.half) + rounding(b.tree.kind, b.box.half)
        cdef double near = surely_within(self.margins[pair], radii), far = surely_beyond(self.margins[pair])
        cdef double distance = self.distance(pair, motions, near, far)
        return REFUSED if distance <= near else ACCEPTED if distance >= far else DOUBTFUL

    cdef double distance(self, Py_ssize_t pair, const Pose* motions, double near, double far) noexcept nogil:
        """As tree_distance gives it, but -inf for a solid inside a mesh that counts as solid."""
        cdef const Part* a = &self.layout.parts[self.layout.pairs[pair].first]
        cdef const Part* b = &self.layout.parts[self.layout.pairs[pair].second]
        cdef Pose A = compose(&motions[a.body], &a.home)
        cdef Pose B = compose(&motions[b.body], &b.home) if b.body else b.home
        cdef Pose T_a_b = between(&A, &B)
        cdef double distance = tree_distance(a.tree, b.tree, &T_a_b, near, far, NULL)
        if distance > near and pair < self.foreign_count and surrounds(a.tree, b.tree, &T_a_b):
            return -INFINITY
        return distance


def verdict_of(CompiledFilter compiled not None, q):
    """What a solver is told: True, False, or None for doubt."""
    cdef cnp.ndarray values = as_doubles(q, "q")
    check_vector(values, "q", compiled.dof, LARGEST_NUMBER)
    cdef const double* numbers = data(values)
    cdef Verdict verdict
    with nogil:
        verdict = compiled.verdict(numbers)
    return None if verdict == DOUBTFUL else verdict == ACCEPTED
