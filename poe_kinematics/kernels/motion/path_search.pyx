"""The cheapest continuous way through the graph of all solutions along a path.

Walkers stand on the solutions of one pose, and step to those of the next that they can reach without
a jump. Whole turns would multiply them by 2 for each joint. Instead a walker remembers how much room
its track has left to the limits, and the whole track shifts by a turn when that helps.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, ceil, fabs, floor, rint

from ..algebra.least_squares cimport twist_dot
from ..algebra.vectors cimport MAX_JOINTS, Pose, Twist, add, rotate, sub, unrotate
from ..arrays cimport LARGEST_SEED, as_doubles, data, is_matrix_array, load_pose, new_array, read_vector
from ..filter cimport FilterCall, accepts
from ..forward cimport pose_at
from ..gil cimport Release, release_for, take_back
from ..interrupts cimport Interrupts, check_interrupts
from ..limits cimport AT_LIMIT, TURN, clamp, idle_joints
from ..pipeline cimport solve_nearby, solve_nearest
from ..problem cimport NEWTON, Problem, Setup, bit, copy
from ..scratch cimport Scratch, borrow
from ..search.branches cimport add_branches
from ..search.diagnosis cimport SOLVED, Answer
from ..search.inexact.near_miss cimport find_near_miss
from ..search.inexact.tolerances cimport has_room
from ..search.residual cimport Local, linearise
from ..search.self_motion.rest cimport seed_towards_rest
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


cdef inline Twist turned(const Pose* to, const Pose* source, const Twist* V) noexcept nogil:
    """From the axes of one pose to those of another."""
    return Twist(unrotate(to, rotate(source, V.w)), unrotate(to, rotate(source, V.v)))


cdef bint stays_on_course(
    const Problem* problem, Pose before, Pose after, const double* halfway
) noexcept nogil:
    """Halfway in the joints, the tip is between the two poses. On a jump between branches it swings out."""
    cdef Problem forwards = problem[0], backwards = problem[0]
    cdef Local ahead, behind
    backwards.target, forwards.target = before, after
    linearise(&forwards, halfway, False, &ahead)
    linearise(&backwards, halfway, False, &behind)
    behind.error = turned(&after, &before, &behind.error)
    cdef Twist stride = Twist(sub(ahead.error.w, behind.error.w), sub(ahead.error.v, behind.error.v))
    cdef Twist swing = Twist(add(ahead.error.w, behind.error.w), add(ahead.error.v, behind.error.v))
    return twist_dot(&swing, &swing) <= twist_dot(&stride, &stride) + 1e-8


cdef bint fit_limits(const Setup* setup, bint any_turn, Walker* walker) noexcept nogil:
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


cdef void solve(Problem* problem, bint is_nearby, Answer* answer) noexcept nogil:
    if is_nearby:
        solve_nearby(problem, answer)
    else:
        solve_nearest(problem, answer)


@cython.final
cdef class Search:
    cdef Problem problem
    cdef Solutions* solutions  # of the problem
    cdef Interrupts interrupts
    cdef Pose previous
    cdef Front fronts[2]
    cdef Front* here
    cdef Front* ahead
    cdef Walker moved  # by the latest offer
    cdef bint any_turn
    cdef double max_step
    cdef FilterCall call  # or None
    cdef bint has_continuum  # of solutions to choose from
    cdef bint rests  # its spare joints go towards the rest posture
    cdef bint has_room  # the goal allows more than rounding
    cdef cnp.ndarray trail  # a row a node: q, then the row of the node before it
    cdef double* trail_rows
    cdef Py_ssize_t nodes, trail_length

    cdef int use_trail(self, cnp.ndarray trail) except -1:
        self.trail, self.trail_rows, self.trail_length = trail, data(trail), len(trail)
        return 0

    cdef int raise_filter_error(self) except -1 nogil:
        if self.call.filter.has_failed:
            with gil:
                self.call.raise_error()
        return 0

    cdef int offer(self, const Walker* walker, const double* solution) except -1 nogil:
        """Step to a solution of the next pose, if that is no jump. Returns whether the walker goes on."""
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
        cdef Pose before = self.previous, after = self.problem.target
        if longest > TINY_STEP:
            if self.has_room:  # the tip is not at the poses
                before, after = pose_at(&setup.arm, walker.q), pose_at(&setup.arm, solution)
            if not stays_on_course(&self.problem, before, after, halfway):
                return 0
        cdef Walker* moved = &self.moved
        moved[0] = walker[0]
        for j in range(setup.arm.dof):
            moved.q[j] += steps[j]
            moved.cost += setup.weights[j] * steps[j] ** 2
        return fit_limits(setup, self.any_turn, moved) and self.admit(moved)

    cdef bint outdoes(self, const Walker* one, const Walker* other) noexcept nogil:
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

    cdef int admit(self, const Walker* walker) except -1 nogil:
        cdef Front* front = self.ahead
        cdef int i, place = front.count, dearest = 0
        for i in range(front.count):
            if self.outdoes(&front.walkers[i], walker):
                return 1
            if self.outdoes(walker, &front.walkers[i]):
                place = i
            if front.walkers[i].cost > front.walkers[dearest].cost:
                dearest = i
        if place == MAX_WALKERS:
            if walker.cost >= front.walkers[dearest].cost:
                return 1
            place = dearest
        if self.call is not None and not accepts(&self.call.filter, walker.q):
            return self.raise_filter_error()
        front.walkers[place] = walker[0]
        front.count = max(front.count, place + 1)
        return 1

    cdef int offer_answer(self, const Walker* walker, bint is_nearby) except -1 nogil:
        cdef Answer answer
        solve(&self.problem, is_nearby, &answer)
        if answer.status != SOLVED:
            return 0
        if self.rests and self.offer_resting(walker, answer.q, is_nearby):
            return 1
        return self.offer(walker, answer.q)

    cdef int offer_resting(self, const Walker* walker, const double* nearest, bint is_nearby) except -1 nogil:
        cdef Problem before = self.problem, drawn = self.problem
        cdef Answer answer
        before.target = self.previous
        if not seed_towards_rest(&before, walker.q, &self.problem, nearest, drawn.seed):
            return 0
        solve(&drawn, is_nearby, &answer)
        return answer.status == SOLVED and self.offer(walker, answer.q)

    cdef int offer_branches(self, const Walker* walker) except -1 nogil:
        """The pose's solutions; and a near miss, where the shortest step to those is a jump."""
        cdef const double* nearest = NULL
        cdef double[MAX_JOINTS] q, stepped
        cdef double least = INFINITY
        cdef int rank
        for rank in range(self.solutions.count):
            if self.offer(walker, ranked(self.solutions, rank).q) and self.moved.cost < least:
                least, nearest = self.moved.cost, stepped
                copy(&self.problem, self.moved.q, stepped)
        if nearest and self.solutions.clear_radius == INFINITY:
            return 0
        copy(&self.problem, walker.q, self.problem.seed)
        prepare(&self.problem, False)
        self.solutions.clear_radius = 0  # a walker may have met a limit by its own whole turns
        return find_near_miss(&self.problem, self.solutions, nearest, q) and self.offer(walker, q)

    cdef int step_round(self, const Walker* walker, bint is_nearby) except -1 nogil:
        """To the nearest solution that is accepted."""
        cdef Answer nearest
        self.problem.filter = &self.call.filter
        solve(&self.problem, is_nearby, &nearest)
        self.problem.filter = NULL
        self.raise_filter_error()
        return nearest.status == SOLVED and self.offer(walker, nearest.q)

    cdef int walk_on(self, const Walker* walker) except -1 nogil:
        """From the seed: to the nearest solution; or where that fails, as the goal and the filter allow."""
        cdef const Setup* setup = self.problem.setup
        cdef bint is_inexact = self.has_room and setup.is_short and setup.freedom == 0
        if self.offer_answer(walker, is_inexact):
            return 0
        if self.has_room and self.offer_answer(walker, not is_inexact):
            return 0
        if self.call is not None:
            if not (self.has_continuum and self.step_round(walker, False)) and self.has_room:
                self.step_round(walker, True)
        return 0

    cdef int step(self, const double* drift) except -1 nogil:
        """Fill the front ahead, for the pose that is the problem's target."""
        cdef const Setup* setup = self.problem.setup
        cdef Solutions* solutions = self.solutions
        cdef int i, j
        check_interrupts(&self.interrupts)
        self.ahead.count = 0
        clear(solutions)
        if not self.has_continuum and setup.plan_count and setup.method != NEWTON:
            copy(&self.problem, self.here.walkers[0].q, self.problem.seed)
            prepare(&self.problem, True)
            if add_branches(&self.problem, solutions) and solutions.count:
                for i in range(self.here.count):
                    self.offer_branches(&self.here.walkers[i])
                if self.ahead.count or not self.has_room:
                    return 0

        for i in range(self.here.count):  # each goes on by itself
            check_interrupts(&self.interrupts)
            for j in range(setup.arm.dof):
                self.problem.seed[j] = self.here.walkers[i].q[j] + (drift[j] if drift else 0)
            self.walk_on(&self.here.walkers[i])
        return 0

    cdef int advance(self) except -1 nogil:
        """Write the front ahead into the trail, and make it the present one."""
        cdef int i, dof = self.problem.setup.arm.dof
        cdef double* row
        if self.nodes + MAX_WALKERS > self.trail_length:
            with gil:
                self.use_trail(np.concatenate([self.trail, np.empty_like(self.trail)]))
        for i in range(self.ahead.count):
            row = self.trail_rows + self.nodes * (dof + 1)
            copy(&self.problem, self.ahead.walkers[i].q, row)
            row[dof], self.ahead.walkers[i].node = self.ahead.walkers[i].node, self.nodes
            self.nodes = self.nodes + 1  # a checked build allows no += on self without the GIL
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
        cdef Release release = release_for(length)
        for i in reversed(range(length)):
            q = data(track) + i * dof
            copy(&self.problem, data(self.trail) + node * (dof + 1), q)
            node = <Py_ssize_t> data(self.trail)[node * (dof + 1) + dof]
            for j in range(dof):  # the track may have shifted since this node was written
                if i < length - 1 and setup.periodic & bit(j):
                    q[j] += TURN * rint((q[j + dof] - q[j]) / TURN)
            clamp(setup, q, 0)
        take_back(release)
        return track


def cheapest_path(
    Solver solver not None, targets, starts, bint any_turn, double max_step, accept, drift
):
    """A row for each target, as far as any walker gets.

    With any_turn, the starts are solutions of the first target. Otherwise there is one, where the arm is.
    `drift` (N, n) is added to the seed at each step, which moves a redundant arm along its self-motion.
    It takes the place of the solver's rest posture.
    A step that is refused gives way to the nearest that is accepted.
    """
    cdef Search search = Search()
    cdef Scratch scratch = Scratch.__new__(Scratch)
    cdef int j, dof = solver.compiled.arm.dof
    cdef Py_ssize_t i, reached = 0
    cdef cnp.ndarray drifts = None
    if drift is not None:
        drifts = as_doubles(np.reshape(drift, (len(targets), dof)), "drift")
    cdef Walker* walker
    search.problem.setup, search.any_turn, search.max_step = &solver.compiled, any_turn, max_step
    search.problem.scratch, search.interrupts = &scratch.arena, Interrupts(0, NULL)
    search.solutions = <Solutions*> borrow(&scratch.arena, sizeof(Solutions))
    search.call = solver.filter_call(accept)
    cdef bint has_idle_joints = idle_joints(&solver.compiled) != 0
    search.rests = solver.compiled.has_rest_posture and (solver.compiled.freedom or has_idle_joints)
    search.has_continuum = solver.compiled.freedom or search.rests or (accept is not None and has_idle_joints)
    search.rests = search.rests and drift is None
    search.has_room = has_room(&solver.compiled) or solver.compiled.position_only != NULL
    search.use_trail(np.empty((len(targets) + MAX_WALKERS, dof + 1)))
    search.here, search.ahead = &search.fronts[0], &search.fronts[1]
    search.here.count = min(len(starts), MAX_WALKERS)
    for i in range(search.here.count):
        walker = &search.here.walkers[i]
        read_vector(starts[i], "the start", dof, LARGEST_SEED, walker.q)
        walker.cost, walker.node = 1e-9 * i, -1  # ties go to the first
        for j in range(dof):
            walker.room_below[j] = walker.room_above[j] = INFINITY
        search.previous = pose_at(&solver.compiled.arm, walker.q)

    cdef cnp.ndarray matrices = as_doubles(targets, "poses") if is_matrix_array(targets) else None
    cdef const double* matrix_rows = NULL if matrices is None else data(matrices)
    cdef const double* drift_rows = NULL if drifts is None else data(drifts)
    cdef Py_ssize_t count = len(targets) if search.here.count else 0
    with nogil:
        for i in range(count):
            if not (matrix_rows and load_pose(matrix_rows + 16 * i, &search.problem.target)):
                with gil:
                    solver.read_target(targets[i], "a pose", &search.problem.target)
            search.step(drift_rows + i * dof if drift_rows else NULL)
            if search.ahead.count == 0:
                break
            search.advance()
            reached += 1
    return search.cheapest_track(reached)
