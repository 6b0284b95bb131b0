"""The cheapest continuous way through the graph of all solutions along a path.

Walkers stand on the solutions of one pose, and step to those of the next that they can reach without
a jump. Whole turns would multiply them by 2 for each joint. Instead a walker remembers how much room
its track has left to the limits, and the whole track shifts by a turn when that helps.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, ceil, fabs, floor, rint

from ..algebra.least_squares cimport twist_dot
from ..algebra.vectors cimport MAX_JOINTS, Pose, Twist, add, sub
from ..arrays cimport LARGEST_SEED, as_doubles, data, new_array, read_vector
from ..forward cimport pose_at
from ..limits cimport AT_LIMIT, TURN, clamp
from ..pipeline cimport solve_nearest
from ..problem cimport NEWTON, Problem, Setup, bit, copy
from ..search.branches cimport add_branches
from ..search.diagnosis cimport SOLVED, Answer
from ..search.residual cimport Local, linearise
from ..search.strategy cimport prepare
from ..solutions cimport Solutions, alike, clear, ranked
from ..solver cimport Solver

import numpy as np

cdef enum:
    MAX_WALKERS = 48

cdef double TINY_STEP = 5e-3  # too short for the tip to stray on the way

ctypedef struct Walker:
    double q[MAX_JOINTS]
    double room_below[MAX_JOINTS]  # the least distance of its track from each limit
    double room_above[MAX_JOINTS]
    double cost
    Py_ssize_t node  # its last entry in the trail

ctypedef struct Front:
    int count
    Walker walkers[MAX_WALKERS]


cdef bint stays_on_course(const Problem* problem, const Pose* previous, const double* halfway) noexcept:
    """Halfway in the joints, the tip is between the two poses. On a jump between branches it swings out."""
    cdef Problem backwards = problem[0]
    cdef Local ahead, behind
    backwards.target = previous[0]
    linearise(problem, halfway, False, &ahead)
    linearise(&backwards, halfway, False, &behind)
    cdef Twist stride = Twist(sub(ahead.error.w, behind.error.w), sub(ahead.error.v, behind.error.v))
    cdef Twist swing = Twist(add(ahead.error.w, behind.error.w), add(ahead.error.v, behind.error.v))
    return twist_dot(&swing, &swing) <= twist_dot(&stride, &stride) + 1e-8


cdef bint fit_limits(const Setup* setup, bint any_turn, Walker* walker) noexcept:
    cdef double fewest, most, shift
    cdef int j
    for j in range(setup.arm.dof):
        walker.room_below[j] = min(walker.room_below[j], walker.q[j] - setup.lower[j] + AT_LIMIT)
        walker.room_above[j] = min(walker.room_above[j], setup.upper[j] - walker.q[j] + AT_LIMIT)
        if min(walker.room_below[j], walker.room_above[j]) < 0:
            fewest, most = ceil(-walker.room_below[j] / TURN), floor(walker.room_above[j] / TURN)
            if not (any_turn and setup.periodic & bit(j) and fewest <= most):
                return False
            shift = TURN * (fewest if fewest > 0 else most)
            walker.q[j] += shift
            walker.room_below[j] += shift
            walker.room_above[j] -= shift
    return True


cdef class Search:
    cdef Problem problem
    cdef Pose previous
    cdef Front fronts[2]
    cdef Front* here
    cdef Front* ahead
    cdef bint any_turn
    cdef double max_step
    cdef object accept
    cdef cnp.ndarray trail  # a row a node: q, then the row of the node before it
    cdef Py_ssize_t nodes

    cdef int offer(self, const Walker* walker, const double* solution) except -1:
        """Step to a solution of the next pose, if that is no jump."""
        cdef const Setup* setup = self.problem.setup
        cdef double[MAX_JOINTS] steps, halfway
        cdef double longest = 0
        cdef int j
        for j in range(setup.arm.dof):
            steps[j] = solution[j] - walker.q[j]
            if setup.periodic & bit(j) and fabs(steps[j]) > self.max_step:
                steps[j] -= TURN * rint(steps[j] / TURN)
            if fabs(steps[j]) > self.max_step and not setup.sliding & bit(j):
                return 0
            longest, halfway[j] = max(longest, fabs(steps[j])), walker.q[j] + 0.5 * steps[j]
        if longest > TINY_STEP and not stays_on_course(&self.problem, &self.previous, halfway):
            return 0
        cdef Walker moved = walker[0]
        for j in range(setup.arm.dof):
            moved.q[j] += steps[j]
            moved.cost += setup.weights[j] * steps[j] ** 2
        if fit_limits(setup, self.any_turn, &moved):
            self.admit(&moved)
        return 0

    cdef bint outdoes(self, const Walker* one, const Walker* other) noexcept:
        """Whether it stands in the same place, more cheaply, and can do all that the other can."""
        cdef int j
        if one.cost > other.cost or not alike(&self.problem, one.q, other.q, 1e-6):
            return False
        for j in range(self.problem.setup.arm.dof):
            if fabs(one.q[j] - other.q[j]) > 1:
                return False
            if self.any_turn and self.problem.setup.periodic & bit(j) and (
                floor(one.room_below[j] / TURN) < floor(other.room_below[j] / TURN)
                or floor(one.room_above[j] / TURN) < floor(other.room_above[j] / TURN)
            ):
                return False
        return True

    cdef int admit(self, const Walker* walker) except -1:
        cdef Front* front = self.ahead
        cdef int i, place = front.count, dearest = 0
        for i in range(front.count):
            if self.outdoes(&front.walkers[i], walker):
                return 0
            if self.outdoes(walker, &front.walkers[i]):
                place = i
            if front.walkers[i].cost > front.walkers[dearest].cost:
                dearest = i
        if place == MAX_WALKERS:
            if walker.cost >= front.walkers[dearest].cost:
                return 0
            place = dearest
        if self.accept is not None:
            q = new_array(1, self.problem.setup.arm.dof, 0, 0)
            copy(&self.problem, walker.q, data(q))
            if not self.accept(q):
                return 0
        front.walkers[place] = walker[0]
        front.count = max(front.count, place + 1)
        return 0

    cdef int step(self, const double* drift) except -1:
        """Fill the front ahead, for the pose that is the problem's target."""
        cdef const Setup* setup = self.problem.setup
        cdef Solutions solutions
        cdef Answer answer
        cdef int i, j
        self.ahead.count = 0
        clear(&solutions)
        if setup.freedom == 0 and setup.plan_count and setup.method != NEWTON:
            copy(&self.problem, self.here.walkers[0].q, self.problem.seed)
            prepare(&self.problem, True)
            if add_branches(&self.problem, &solutions) and solutions.count:
                for i in range(self.here.count):
                    for j in range(solutions.count):
                        self.offer(&self.here.walkers[i], ranked(&solutions, j).q)
                return 0

        for i in range(self.here.count):  # a continuum: each walker goes on to its own nearest member
            for j in range(setup.arm.dof):
                self.problem.seed[j] = self.here.walkers[i].q[j] + (drift[j] if drift else 0)
            with nogil:
                solve_nearest(&self.problem, &answer)
            if answer.status == SOLVED:
                self.offer(&self.here.walkers[i], answer.q)
        return 0

    cdef int advance(self) except -1:
        """Write the front ahead into the trail, and make it the present one."""
        cdef int i, dof = self.problem.setup.arm.dof
        cdef double* row
        if self.nodes + MAX_WALKERS > self.trail.shape[0]:
            self.trail = np.concatenate([self.trail, np.empty_like(self.trail)])
        for i in range(self.ahead.count):
            row = data(self.trail) + self.nodes * (dof + 1)
            copy(&self.problem, self.ahead.walkers[i].q, row)
            row[dof], self.ahead.walkers[i].node = self.ahead.walkers[i].node, self.nodes
            self.nodes += 1
        self.here, self.ahead, self.previous = self.ahead, self.here, self.problem.target
        return 0

    cdef cnp.ndarray cheapest_track(self, Py_ssize_t length):
        cdef const Setup* setup = self.problem.setup
        cdef int j, dof = setup.arm.dof
        cdef cnp.ndarray track = new_array(2, length, dof, 0)
        cdef Walker* best = &self.here.walkers[0]
        for j in range(self.here.count):
            if self.here.walkers[j].cost < best.cost:
                best = &self.here.walkers[j]
        cdef Py_ssize_t i, node = best.node
        cdef double* q
        for i in reversed(range(length)):
            q = data(track) + i * dof
            copy(&self.problem, data(self.trail) + node * (dof + 1), q)
            node = <Py_ssize_t> data(self.trail)[node * (dof + 1) + dof]
            for j in range(dof):  # the track may have shifted since this node was written
                if i < length - 1 and setup.periodic & bit(j):
                    q[j] += TURN * rint((q[j + dof] - q[j]) / TURN)
            clamp(setup, q, 0)
        return track


def cheapest_path(Solver solver not None, targets, starts, bint any_turn, double max_step, accept, drift):
    """A row for each target, as far as any walker gets.

    With any_turn, the starts are solutions of the first target. Otherwise there is one, where the arm is.
    `drift` (N, n) is added to the seed at each step, which moves a redundant arm along its self-motion.
    """
    cdef Search search = Search()
    cdef int j, dof = solver.compiled.arm.dof
    cdef Py_ssize_t i, reached = 0
    cdef cnp.ndarray drifts = None
    if drift is not None:
        drifts = as_doubles(np.reshape(drift, (len(targets), dof)), "drift")
    cdef Walker* walker
    search.problem.setup, search.any_turn, search.max_step = &solver.compiled, any_turn, max_step
    search.accept, search.trail = accept, np.empty((len(targets) + MAX_WALKERS, dof + 1))
    search.here, search.ahead = &search.fronts[0], &search.fronts[1]
    search.here.count = min(len(starts), MAX_WALKERS)
    for i in range(search.here.count):
        walker = &search.here.walkers[i]
        read_vector(starts[i], "the start", dof, LARGEST_SEED, walker.q)
        walker.cost, walker.node = 1e-9 * i, -1  # ties go to the first
        for j in range(dof):
            walker.room_below[j] = walker.room_above[j] = INFINITY
        search.previous = pose_at(&solver.compiled.arm, walker.q)

    for i in range(len(targets) if search.here.count else 0):
        solver.read_target(targets[i], "a pose", &search.problem.target)
        search.step(NULL if drifts is None else data(drifts) + i * dof)
        if search.ahead.count == 0:
            break
        search.advance()
        reached += 1
    return search.cheapest_track(reached)
