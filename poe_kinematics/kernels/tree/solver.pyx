"""A tree's kernels as Python sees them. Arguments are checked here, and the GIL is released for the work."""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, M_PI
from libc.string cimport memset

from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS, Mask, Pose
from ..arrays cimport LARGEST_SEED, data, new_array, read_vector
from ..filter cimport FilterCall
from ..problem cimport Problem, bit, now
from ..scratch cimport Scratch, borrow
from ..search.residual cimport Errors, errors_at
from ..solver cimport Solver, as_mask
from .descent cimport SETTLED, descend, solve_close_by
from .newton cimport converge
from .limbs cimport MAX_TIPS, Limb, Stack, clamp, copy, of_limb
from .restarts cimport search
from .tolerances cimport fit_tolerances, share_used

cnp.import_array()

TIP_LIMIT = MAX_TIPS
cdef double AT_REST = 1e-6


cdef int read_limb(given, list joints, Limb* limb, TreeSetup* tree) except -1:
    cdef int j
    limb.setup, limb.alone = &(<Solver?> given.solver).compiled, &(<Solver?> given.alone).compiled
    limb.own = as_mask([joints.index(joint) for joint in given.own])
    limb.first_row, limb.row_count = tree.row_count, len(given.rows)
    tree.row_count += limb.row_count
    for k, row in enumerate(given.rows):
        limb.rows[k] = row
    for k, joint in enumerate(given.joints.tolist()):
        limb.joints[k] = j = joints.index(joint)
        if tree.idle & bit(j):
            tree.first_row[j] = limb.first_row
        tree.idle, tree.end_row[j] = tree.idle & ~bit(j), tree.row_count
    return 0


cdef inline double* zeros(TreeProblem* problem, int count) noexcept:
    return <double*> memset(borrow(problem.scratch, count * sizeof(double)), 0, count * sizeof(double))


@cython.final
cdef class TreeSolver:
    """Some limbs of a tree, to be solved together. It never changes, so threads may share it."""

    def __init__(self, limbs, space, list joints not None):
        """From arguments.Limb for each, and an arguments.JointSpace, of which it may move these joints."""
        cdef TreeSetup* out = &self.compiled
        cdef int j
        if len(limbs) > MAX_TIPS or not max(joints) < len(space.lower) <= MAX_TREE_JOINTS:
            raise ValueError(f"{len(limbs)} limbs and {len(space.lower)} joints are too many")
        self.whole_dof, out.dof, out.limb_count = len(space.lower), len(joints), len(limbs)
        out.idle = ~(<Mask> 0)
        for j, place in enumerate(joints):
            self.places[j], out.weights[j] = place, space.weights[place]
            out.lower[j], out.upper[j] = space.lower[place], space.upper[place]
            out.locked |= bit(j) if out.lower[j] == out.upper[j] else 0
            out.periodic |= bit(j) if place in space.periodic else 0
            out.span[j] = min(out.upper[j] - out.lower[j], 4 * max(space.size, 2))
            if out.span[j] > 2 * M_PI and place in space.periodic:
                out.span[j] = M_PI
        for i, limb in enumerate(limbs):
            read_limb(limb, joints, &out.limbs[i], out)
        self.owners, self.rest = tuple(limbs), space.rest_posture
        self.tips = tuple([limb.tip for limb in limbs])
        self.solvers = tuple([limb.solver for limb in limbs])
        self.target_names = tuple([f"the target of {tip!r}" for tip in self.tips])

    cdef void begin(self, TreeProblem* problem, Arena* arena) noexcept:
        cdef int i, rows = self.compiled.row_count, entries = rows * self.compiled.dof
        problem.setup, problem.filter, problem.scratch = &self.compiled, NULL, arena
        problem.held, problem.yielding = self.compiled.locked, 0
        problem.limbs = <Problem*> borrow(problem.scratch, self.compiled.limb_count * sizeof(Problem))
        problem.here = Stack(zeros(problem, entries), zeros(problem, rows), 0)
        problem.there = Stack(zeros(problem, entries), zeros(problem, rows), 0)
        problem.gram, problem.row_weights = zeros(problem, rows * rows), zeros(problem, rows)
        for i in range(rows):
            problem.row_weights[i] = 1
        for i in range(self.compiled.limb_count):
            problem.limbs[i].setup = self.compiled.limbs[i].setup

    cdef int read_joints(self, object q, str name, double* out) except -1:
        cdef double[MAX_TREE_JOINTS] whole
        cdef int j
        read_vector(q, name, self.whole_dof, LARGEST_SEED, whole)
        for j in range(self.compiled.dof):
            out[j] = whole[self.places[j]]
        return 0

    cdef object with_joints(self, object q, const double* values):
        cdef cnp.ndarray whole = new_array(1, self.whole_dof, 0, 0)
        cdef int j
        read_vector(q, "q", self.whole_dof, INFINITY, data(whole))
        for j in range(self.compiled.dof):
            data(whole)[self.places[j]] = values[j]
        return whole

    cdef int read_targets(self, object targets, TreeProblem* problem) except -1:
        cdef int i
        for i in range(self.compiled.limb_count):
            self.read_target(targets, i, &problem.limbs[i].target)
        return 0

    cdef int read_target(self, object targets, int limb, Pose* out) except -1:
        cdef Solver solver = self.solvers[limb]
        return solver.read_target(targets[self.tips[limb]], self.target_names[limb], out)

    def nearest(self, targets, seed, int restarts, double seconds, start=None, accept=None):
        """Whether it has found a solution, and q: that, or else the closest miss.

        It looks first at `start`, by default the seed, and last it goes to the rest posture. `accept` sees
        only the joints that it may move.
        """
        cdef TreeProblem problem
        cdef double[MAX_TREE_JOINTS] first, rest, values
        cdef FilterCall call = None if accept is None else FilterCall(accept, self.compiled.dof)
        cdef const double* start_at = NULL
        cdef const double* rest_at = NULL
        cdef bint is_solved
        cdef Scratch scratch = Scratch.__new__(Scratch)
        self.begin(&problem, &scratch.arena)
        self.read_targets(targets, &problem)
        self.read_joints(seed, "the seed", problem.seed)
        if start is not None:
            self.read_joints(start, "the start", first)
            start_at = first
        if self.rest is not None:
            self.read_joints(self.rest, "rest", rest)
            rest_at = rest
        if call is not None:
            problem.filter = &call.filter
        if call is not None and call.compiled is None:  # every question needs the GIL
            is_solved = solve(&problem, start_at, rest_at, restarts, seconds, values)
        else:
            with nogil:
                is_solved = solve(&problem, start_at, rest_at, restarts, seconds, values)
        if call is not None:
            call.raise_error()
        return is_solved, self.with_joints(seed, values)

    def closest(self, targets, start, yielding):
        """From a miss: the tips that do not yield on their targets, and the others as near as they come.

        If that cannot be had, the least sum of squares.
        """
        cdef TreeProblem problem
        cdef double[MAX_TREE_JOINTS] least, fitted
        cdef Scratch scratch = Scratch.__new__(Scratch)
        self.begin(&problem, &scratch.arena)
        self.read_targets(targets, &problem)
        self.read_joints(start, "the start", least)
        problem.yielding = as_mask([self.tips.index(tip) for tip in yielding])
        clamp(&problem, least, least)
        converge(&problem, least, 1 - 1e-5)
        copy(&problem, least, fitted)
        return self.with_joints(start, &fitted[0] if fit_tolerances(&problem, fitted) else &least[0])

    def errors(self, targets, q):
        """For each tip: the position's error, the orientation's, and the largest share of a tolerance."""
        cdef Errors[MAX_TIPS] each
        self.find_errors(targets, q, each)
        return [(each[i].position, each[i].orientation, each[i].used) for i in range(len(self.tips))]

    def worst_errors(self, targets, q):
        """The largest error of any position, and of any orientation."""
        cdef Errors[MAX_TIPS] each
        cdef double position = 0, orientation = 0
        cdef int i
        self.find_errors(targets, q, each)
        for i in range(self.compiled.limb_count):
            position, orientation = max(position, each[i].position), max(orientation, each[i].orientation)
        return position, orientation

    cdef int find_errors(self, object targets, object q, Errors* each) except -1:
        cdef double[MAX_TREE_JOINTS] values
        cdef double[MAX_JOINTS] own
        cdef Problem problem
        cdef int i
        self.read_joints(q, "q", values)
        for i in range(self.compiled.limb_count):
            problem.setup = self.compiled.limbs[i].setup
            self.read_target(targets, i, &problem.target)
            each[i] = errors_at(&problem, of_limb(&self.compiled.limbs[i], values, own))
        return 0


cdef bint solve(
    TreeProblem* problem, const double* start, const double* rest, int restarts, double seconds, double* q
) except -1 nogil:
    cdef bint is_plain = start == NULL and problem.filter == NULL
    if not (is_plain and solve_close_by(problem, SETTLED, q) and share_used(problem, q) <= 1):
        if not search(problem, start if start else problem.seed, restarts, now() + seconds, q):
            return False
    if rest:
        descend(problem, rest, AT_REST, q)
    return True
