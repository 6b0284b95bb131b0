"""Where the arm may be at each pose of a path: on the pose in its tight entries, and near it in the rest."""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from ..algebra.least_squares cimport Normal, factorise, substitute, twist_dot
from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS
from ..arrays cimport as_doubles, data, load_pose, new_array
from ..problem cimport EXACT, LEVER, bit
from ..search.newton cimport take_step
from ..search.residual cimport Local, errors_at, linearise
from ..search.self_motion.rest cimport seed_towards_rest

import numpy as np

cdef double SOFTNESS = 0.05  # the weight of a soft entry beside a tight one
cdef double SINGULAR = 0.1  # below this singular value, the soft entries give way
cdef double JUMP = 0.5  # the most that a joint moves from one pose to the next
cdef int AIMING_STEPS = 2, MOST_STEPS = 8


cdef void weigh(Local* local, int dof, Mask soft, double weight, const Twist* wanted) noexcept nogil:
    cdef double* error = <double*> &local.error
    cdef int i, j
    for i in range(6):
        if soft & bit(i):
            error[i] = weight * (error[i] - (<const double*> wanted)[i]) if wanted else 0
            for j in range(dof):
                (<double*> &local.J[j])[i] *= weight


@cython.final
cdef class Room:
    """`soft` lists the entries of an offset that have room."""

    def __cinit__(self, Solver solver not None, FreeSpace space not None, poses, soft, Py_ssize_t unchecked):
        self.solver, self.space, self.problem.setup = solver, space, &solver.compiled
        self.scratch = Scratch.__new__(Scratch)
        self.problem.scratch = &self.scratch.arena
        self.poses = as_doubles(poses, "poses").reshape(len(poses), 16)
        self.pose_rows, self.count, self.unchecked = data(self.poses), len(poses), unchecked
        self.dof, self.soft = solver.compiled.arm.dof, sum(bit(entry) for entry in soft)
        if space.dof != self.dof:
            raise ValueError(f"the free space is for {space.dof} joints, not {self.dof}")
        for j in range(self.dof):
            if solver.compiled.lower[j] == solver.compiled.upper[j]:
                self.locked |= bit(j)

    @property
    def units(self):
        """Of an offset's six entries, in radians and metres."""
        return np.repeat([1, LEVER * self.problem.setup.size], 3)

    def linearised(self, rows):
        """The offsets, (N, 6), and how they fall as each joint rises, (N, n, 6)."""
        cdef cnp.ndarray q = as_doubles(rows, "rows").reshape(self.count, self.dof)
        cdef cnp.ndarray offsets = new_array(2, self.count, 6, 0), J = new_array(3, self.count, self.dof, 6)
        cdef Local local
        cdef Py_ssize_t pose
        for pose in range(self.count):
            self.turn_to(pose)
            linearise(&self.problem, data(q) + pose * self.dof, False, &local)
            (<Twist*> data(offsets))[pose] = local.error
            memcpy(<Twist*> data(J) + pose * self.dof, local.J, self.dof * sizeof(Twist))
        return offsets, J

    def settled(self, seeds, offsets=None, poses=None):
        """A row near each seed. By default it is for the room's own pose, and keeps its offset."""
        cdef cnp.ndarray rows = np.array(seeds, float, order="C").reshape(len(seeds), self.dof), wanted = None
        cdef cnp.ndarray targets = as_doubles(self.poses if poses is None else poses, "poses")
        cdef Py_ssize_t i, count = len(rows)
        targets = targets.reshape(count, 16)
        if offsets is not None:
            wanted = as_doubles(offsets, "offsets").reshape(count, 6)
        cdef const Twist* twists = NULL if wanted is None else <Twist*> data(wanted)
        cdef const double* matrices = data(targets)
        cdef double* q = data(rows)
        with nogil:
            for i in range(count):
                load_pose(matrices + 16 * i, &self.problem.target)
                self.settle(twists + i if twists else NULL, q + i * self.dof)
        return rows

    cdef void turn_to(self, Py_ssize_t pose) noexcept nogil:
        load_pose(self.pose_rows + 16 * pose, &self.problem.target)

    cdef void settle(self, const Twist* wanted, double* q) noexcept nogil:
        cdef Local local
        cdef double squared
        for _ in range(AIMING_STEPS if wanted and self.soft else 0):
            linearise(&self.problem, q, False, &local)
            weigh(&local, self.dof, self.soft, SOFTNESS, wanted)
            take_step(self.problem.setup, &local, self.locked, 0, (SOFTNESS * SINGULAR) ** 2, NULL, q)
        for _ in range(MOST_STEPS):
            linearise(&self.problem, q, False, &local)
            weigh(&local, self.dof, self.soft, 0, NULL)
            squared = twist_dot(&local.error, &local.error)
            if squared < EXACT * EXACT:
                break
            take_step(self.problem.setup, &local, self.locked, 0, 1e-8 + 0.1 * squared, NULL, q)

    cdef void keep_spare(self, Mask loose, const double* q, double* direction) noexcept nogil:
        cdef Local local
        cdef Normal system
        cdef int j
        linearise(&self.problem, q, False, &local)
        weigh(&local, self.dof, loose, 0, NULL)
        factorise(&system, local.J, self.dof, self.locked, 1e-8, NULL, NULL)
        substitute(&system, self.dof, direction, direction)  # which magnifies what changes nothing
        cdef double length = sqrt(inner(direction, direction, self.dof))
        for j in range(self.dof):
            direction[j] = direction[j] / length if 0 < length < INFINITY else 0

    cdef int draw_to_rest(
        self, Py_ssize_t pose, const Twist* wanted, const double* former, double* q
    ) except -1 nogil:
        cdef Problem before = self.problem
        cdef double[MAX_JOINTS] drawn
        load_pose(self.pose_rows + 16 * (pose - 1), &before.target)
        if seed_towards_rest(&before, former, &self.problem, q, drawn):
            self.settle(wanted, drawn)
            if self.admits(pose, drawn):
                memcpy(q, drawn, self.dof * sizeof(double))
        return 0

    cdef bint admits(self, Py_ssize_t pose, const double* q) except -1 nogil:
        return errors_at(&self.problem, q).used <= 1 and (pose < self.unchecked or self.space.contains(q))

    cdef bint connects(self, Py_ssize_t pose, const double* rows) except -1 nogil:
        cdef int j
        for j in range(self.dof):
            if fabs(rows[self.dof + j] - rows[j]) > JUMP:
                return False
        return pose <= self.unchecked or self.space.is_free(rows, 2)
