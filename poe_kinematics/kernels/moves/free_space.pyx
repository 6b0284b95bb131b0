"""What a search asks about configurations and edges. Obstacles are proved clear, and other filters sampled.

A filter that keeps a cup upright accepts so thin a slice of the joints' range that a blind search seldom
hits it. So new configurations can be levelled: moved until directions in the tool point as they should.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport fabs

from ..algebra.least_squares cimport Normal, factorise, substitute, twist_dot
from ..algebra.sequence cimport evenly
from ..algebra.vectors cimport Mask, Pose, cross, rotate, sub
from ..arrays cimport LARGEST_NUMBER, as_doubles, data, load_vec, read_vector
from ..collision.continuous cimport Polyline
from ..compiled_filter cimport ACCEPTED
from ..filter cimport accepts
from ..forward cimport BASE, check_chain, jacobian_at

cdef enum:
    LEVELLING_STEPS = 12

cdef double LEVEL = 0.005  # radians
cdef double DAMPING = 0.05


@cython.final
cdef class FreeSpace:
    """`bounds` has the joints' lower and upper ends, which are finite. Only the start may lie outside them.

    `levelling` is None, or (2, 2, 3): two directions in the tool's frame, and then the same in the base's.
    """

    def __cinit__(
        self, Kinematics arm not None, start, bounds, weights, CollisionFilter obstacles, accept, strides,
        levelling,
    ):
        cdef double[MAX_TREE_JOINTS] lowest, highest
        self.arm, self.dof, self.obstacles = arm, arm.arm.dof, obstacles
        read_vector(bounds[0], "lower", self.dof, LARGEST_NUMBER, self.lower)
        read_vector(bounds[1], "upper", self.dof, LARGEST_NUMBER, self.upper)
        read_vector(weights, "weights", self.dof, LARGEST_NUMBER, self.weights)
        read_vector(strides, "strides", self.dof, LARGEST_NUMBER, self.strides)
        if obstacles is not None:
            if obstacles.dof != self.dof:
                raise ValueError(f"the checker is for {obstacles.dof} joints, not {self.dof}")
            self.check = ContinuousCheck(obstacles.layout, obstacles.margin_array, obstacles.foreign_count)
            read_vector(start, "the start", self.dof, LARGEST_NUMBER, lowest)
            for j in range(self.dof):
                lowest[j], highest[j] = min(lowest[j], self.lower[j]), max(lowest[j], self.upper[j])
            self.check.confine(lowest, highest)
        if accept is not None:
            self.others = FilterCall(accept, self.dof)
        cdef cnp.ndarray directions
        if levelling is not None:
            check_chain(&arm.arm)
            directions, self.is_levelled = as_doubles(levelling, "levelling").reshape(12), True
            self.in_tool = Twist(load_vec(data(directions)), load_vec(data(directions) + 3))
            self.in_base = Twist(load_vec(data(directions) + 6), load_vec(data(directions) + 9))

    def allows(self, rows):
        """Whether the polyline is free, given that its first row is."""
        cdef cnp.ndarray table = as_doubles(rows, "rows").reshape(len(rows), self.dof)
        cdef const double* q = data(table)
        cdef Py_ssize_t count = len(table)
        cdef bint is_free
        with nogil:
            is_free = count < 2 or self.is_free(q, count)
        return is_free

    def accepted_samples(self, int count):
        """How many of so many configurations, each levelled, the sampled filters accept."""
        cdef double[MAX_TREE_JOINTS] q
        cdef int j, number, accepted = 0
        for number in range(1, count + 1):
            for j in range(self.dof):
                q[j] = self.lower[j] + evenly(number, j) * (self.upper[j] - self.lower[j])
            accepted += self.level(q) and self.is_accepted(q)
        return accepted

    cdef bint contains(self, const double* q) except -1 nogil:
        return (self.obstacles is None or self.obstacles.verdict(q) == ACCEPTED) and self.is_accepted(q)

    cdef bint is_free(self, const double* rows, Py_ssize_t count) except -1 nogil:
        cdef Py_ssize_t row
        if self.check is not None and self.check.free_until(Polyline(rows, count - 1, self.dof)) < count - 1:
            return False
        for row in range(1, count if self.others is not None else 0):
            if not self.is_accepted_along(rows + (row - 1) * self.dof, rows + row * self.dof):
                return False
        return True

    cdef bint level(self, double* q) noexcept nogil:
        """By damped Gauss–Newton steps."""
        cdef Twist[MAX_TREE_JOINTS] J
        cdef double[MAX_TREE_JOINTS] step
        cdef Twist now, error
        cdef Normal system
        cdef Mask locked = 0
        cdef Pose T
        cdef int j
        if not self.is_levelled:
            return True
        for _ in range(LEVELLING_STEPS):
            T = jacobian_at(&self.arm.arm, q, BASE, J)
            now = Twist(rotate(&T, self.in_tool.w), rotate(&T, self.in_tool.v))
            error = Twist(sub(self.in_base.w, now.w), sub(self.in_base.v, now.v))
            if twist_dot(&error, &error) < LEVEL * LEVEL:
                return True
            for j in range(self.dof):
                J[j] = Twist(cross(J[j].w, now.w), cross(J[j].w, now.v))
                step[j] = twist_dot(&J[j], &error)
                if q[j] == (self.upper[j] if step[j] > 0 else self.lower[j]):
                    locked |= <Mask> 1 << j
            factorise(&system, J, self.dof, locked, DAMPING, NULL, NULL)
            substitute(&system, self.dof, step, step)
            for j in range(self.dof):
                q[j] = min(max(q[j] + step[j], self.lower[j]), self.upper[j])
            locked = 0
        return False

    cdef bint is_accepted(self, const double* q) except -1 nogil:
        if self.others is None or accepts(&self.others.filter, q):
            return True
        if self.others.filter.has_failed:
            with gil:
                self.others.raise_error()
        return False

    cdef bint is_accepted_along(self, const double* start, const double* end) except -1 nogil:
        """The end first, and then coarse steps before fine ones, so that a refusal comes early."""
        cdef double[MAX_TREE_JOINTS] q
        cdef double strides = 0
        cdef Py_ssize_t count, step, gap = 1
        cdef int j
        for j in range(self.dof):
            strides = max(strides, fabs(end[j] - start[j]) / self.strides[j])
        count = <Py_ssize_t> min(strides, 1e15) + 1
        while gap < count:
            gap *= 2
        if not self.is_accepted(end):
            return False
        while gap > 1:
            step = gap // 2
            while step < count:
                interpolate(self.dof, start, end, <double> step / count, q)
                if not self.is_accepted(q):
                    return False
                step += gap
            gap //= 2
        return True
