"""The pipeline as Python sees it. Arguments are checked here, and the GIL is released for the work."""

cimport numpy as cnp
from libc.math cimport INFINITY, M_PI, NAN

from .algebra.vectors cimport Mask, Pose, Vec, identity
from .analytic.candidates cimport find_candidates, usual_slack, values_of
from .analytic.loop cimport Candidates
from .arrays cimport (
    LARGEST_NUMBER, LARGEST_SEED, all_within, as_doubles, as_joints, data, load_pose, load_vec, new_array,
    read_pose, read_vector, store_vec
)
from .filter cimport FilterCall, accepts
from .forward cimport Kinematics, check_chain, read_axis
from .gil cimport Release, release_for, take_back
from .interrupts cimport Interrupts, check_interrupts
from .pipeline cimport solve_all, solve_and_rest, solve_nearby
from .problem cimport (
    ANALYTIC, AUTO, AXIS, NEWTON, POSE, POSITION, Cut, Group, Plan, Problem, Setup, Tolerance, bit, copy
)
from .scratch cimport Scratch, borrow
from .search.diagnosis cimport INVALID, REJECTED, Answer
from .search.residual cimport Errors, errors_at
from .solutions cimport Solutions, ranked, remove

import math

import numpy as np

from poe_kinematics.errors import InputError

cnp.import_array()


cdef Mask as_mask(joints) except? 0:
    cdef Mask mask = 0
    for joint in joints:
        mask |= bit(joint)
    return mask


cdef int read_plan(plan, Plan* out) except -1:
    out.group = Group(plan.group.first, plan.group.size, plan.group.planar)
    out.cut_count, out.swept_count, out.added_count = len(plan.cuts), len(plan.swept), len(plan.added)
    out.deviation = plan.deviation
    for i, cut in enumerate(plan.cuts):
        out.cuts[i] = Cut(cut.last, cut.backwards, cut.multiply_by_fifth)
    for i, joint in enumerate(plan.swept):
        out.swept[i] = joint
    for i, line in enumerate(plan.added):
        out.added[i] = read_axis(line)
    return 0


cdef Tolerance read_tolerance(given, double longest) except *:
    if not isinstance(given, tuple):
        return Tolerance(Vec(given, given, given), True, min(given, longest))
    x, y, z = given
    cdef double corner = math.hypot(*[each for each in given if each < INFINITY])
    return Tolerance(Vec(x, y, z), False, min(corner, longest))


cdef class Solver:
    """One arm with one Setup. It never changes, so threads may share it."""

    def __init__(self, Kinematics kinematics not None, setup, joint_names=()):
        cdef Setup* out = &self.compiled
        self.read_from, self.joint_names = setup, tuple(joint_names)
        check_chain(&kinematics.arm)
        out.arm = kinematics.arm
        out.goal = {"pose": POSE, "position": POSITION, "axis": AXIS}[setup.goal]
        out.roll, out.ignored, out.explains = setup.roll, as_mask(setup.ignored), setup.explains
        out.method = {"auto": AUTO, "analytic": ANALYTIC, "newton": NEWTON}[setup.method]
        out.plan_count, out.freedom, out.is_short = len(setup.plans), setup.freedom, setup.is_short
        for i, plan in enumerate(setup.plans):
            read_plan(plan, &out.plans[i])
        out.is_srs, out.has_right_angles = setup.is_srs, setup.has_right_angles
        out.fixed = as_mask(setup.fixed)
        out.periodic, out.sliding = as_mask(setup.periodic), as_mask(setup.sliding)
        out.size, out.reach = setup.size, setup.reach
        for j in range(out.arm.dof):
            out.lower[j], out.upper[j], out.weights[j] = setup.lower[j], setup.upper[j], setup.weights[j]
        out.shift = read_tolerance(setup.position_tolerance, INFINITY)
        out.turn = read_tolerance(setup.orientation_tolerance, 0 if out.goal == POSITION else M_PI)
        out.timeout, self.configuration = setup.timeout or 0, setup.configuration
        out.has_rest_posture = setup.rest_posture is not None
        if out.has_rest_posture:
            read_vector(setup.rest_posture, "rest", out.arm.dof, LARGEST_SEED, out.rest_posture)
        if setup.position_only is not None:
            shared = ("lower", "upper", "weights", "method", "position_tolerance", "timeout", "explains")
            position = setup.position_only._replace(**{name: getattr(setup, name) for name in shared})
            self.position_only = Solver(kinematics, position)
            out.position_only = &self.position_only.compiled

    @property
    def setup(self):
        cdef int dof = self.compiled.arm.dof
        lower = [self.compiled.lower[j] for j in range(dof)]
        upper = [self.compiled.upper[j] for j in range(dof)]
        if lower != self.read_from.lower or upper != self.read_from.upper:
            self.read_from = self.read_from._replace(lower=lower, upper=upper)
        return self.read_from

    @property
    def has_preferences(self):
        """Whether a configuration or a rest posture may put `nearest` between the rows of `all`."""
        return self.compiled.has_rest_posture or self.configuration is not None

    cdef Solver locked_at(self, int count, const int* joints, const double* values):
        cdef Solver twin = Solver.__new__(Solver)
        cdef int i
        twin.compiled, twin.joint_names, twin.read_from = self.compiled, self.joint_names, self.read_from
        twin.configuration = self.configuration
        for i in range(count):
            twin.compiled.lower[joints[i]] = twin.compiled.upper[joints[i]] = values[i]
        if self.position_only is not None:
            twin.position_only = self.position_only.locked_at(count, joints, values)
            twin.compiled.position_only = &twin.position_only.compiled
        return twin

    cdef FilterCall filter_call(self, object accept):
        if accept is not None:
            return FilterCall(accept, self.compiled.arm.dof, self.configuration)
        return None if self.configuration is None else FilterCall(self.configuration, self.compiled.arm.dof)

    cdef int read_target(self, object target, str name, Pose* out) except -1:
        cdef cnp.ndarray array = as_doubles(target, name)
        cdef double[3] position
        if array.ndim == 1 and self.compiled.goal == POSITION:
            read_vector(array, name, 3, LARGEST_NUMBER, position)
            out[0] = identity()
            out.p = load_vec(position)
            return 0
        if array.ndim == 1 and array.shape[0] == 3:
            raise InputError(f'{name} is a position: give goal="position", or a 4×4 pose')
        return read_pose(array, name, out)

    cdef Scratch read_problem(self, object target, object seed, Problem* problem):
        cdef Scratch scratch = Scratch.__new__(Scratch)
        cdef int j
        problem.setup, problem.filter, problem.scratch = &self.compiled, NULL, &scratch.arena
        self.read_target(target, "the target", &problem.target)
        if seed is not None:
            seed = as_joints(seed, "the seed", self.joint_names)
            read_vector(seed, "the seed", self.compiled.arm.dof, LARGEST_SEED, problem.seed)
            return scratch
        for j in range(self.compiled.arm.dof):
            problem.seed[j] = min(max(0.0, self.compiled.lower[j]), self.compiled.upper[j])
        return scratch

    def nearest(self, target, seed, accept=None):
        """(status, q, position error, orientation error, why).

        Why is the verdict of `accept` if the status is REJECTED; or else the joint to blame, and the value
        that it would need.
        """
        cdef Problem problem
        cdef Answer answer
        cdef FilterCall call = self.filter_call(accept)
        _scratch = self.read_problem(target, seed, &problem)
        solve_filtered(&problem, call, &answer)
        cdef cnp.ndarray q = new_array(1, self.compiled.arm.dof, 0, 0)
        copy(&problem, answer.q, data(q))
        why = None
        if answer.status:
            why = call.verdict_on(answer.q) if answer.status == REJECTED else (answer.joint, answer.needed)
        return <int> answer.status, q, answer.errors.position, answer.errors.orientation, why

    def all(self, target, seed):
        cdef Problem problem
        cdef int rank, dof = self.compiled.arm.dof
        _scratch = self.read_problem(target, seed, &problem)
        cdef Solutions* solutions = <Solutions*> borrow(problem.scratch, sizeof(Solutions))
        with nogil:
            solve_all(&problem, solutions)
        cdef FilterCall call = self.filter_call(None)
        for rank in reversed(range(0 if call is None else solutions.count)):
            if not accepts(&call.filter, ranked(solutions, rank).q):
                call.raise_error()
                remove(solutions, rank)
        cdef cnp.ndarray rows = new_array(2, solutions.count, dof, 0)
        for rank in range(solutions.count):
            copy(&problem, ranked(solutions, rank).q, data(rows) + rank * dof)
        return rows

    def nearby(self, target, seed):
        """What solve_nearby finds, or None."""
        cdef Problem problem
        cdef Answer answer
        _scratch = self.read_problem(target, seed, &problem)
        with nogil:
            solve_nearby(&problem, &answer)
        cdef cnp.ndarray q = new_array(1, self.compiled.arm.dof, 0, 0)
        copy(&problem, answer.q, data(q))
        return None if answer.status else q

    def errors(self, targets, rows):
        """(N, 3): the error of position, of orientation, and as a share of a tolerance. Inf if no pose."""
        cdef Problem problem
        cdef Errors at
        cdef cnp.ndarray goals = as_doubles(targets, "targets").reshape(len(rows), 16)
        cdef cnp.ndarray q = as_doubles(rows, "rows").reshape(len(rows), self.compiled.arm.dof)
        cdef cnp.ndarray errors = np.full((len(rows), 3), np.inf)
        cdef Py_ssize_t i, count = len(rows), dof = self.compiled.arm.dof
        problem.setup = &self.compiled
        cdef Release release = release_for(2 * count)
        for i in range(count):
            if load_pose(data(goals) + 16 * i, &problem.target):
                at = errors_at(&problem, data(q) + i * dof)
                store_vec(Vec(at.position, at.orientation, at.used), data(errors) + 3 * i)
        take_back(release)
        return errors

    def candidates(self, target, rest):
        """The first plan's candidates, unpolished, or None if it degenerates here. For trying plans out."""
        cdef Problem problem
        cdef const Plan* plan = &self.compiled.plans[0]
        cdef int row, dof = self.compiled.arm.dof
        _scratch = self.read_problem(target, rest, &problem)
        cdef Candidates* found = <Candidates*> borrow(problem.scratch, sizeof(Candidates))
        find_candidates(&problem, plan, problem.seed, 0, usual_slack(plan), found)
        if found.doubtful or found.attempt.free:
            return None
        cdef cnp.ndarray rows = new_array(2, found.count, dof, 0)
        for row in range(found.count):
            values_of(found, row, data(rows) + row * dof)
        return rows

    def many(self, targets, seeds, Py_ssize_t first, accept=None, cancelled=None, bint keep_going=False):
        """(statuses, q, errors, verdicts) for a piece of a batch that begins with target number `first`.

        The verdicts are those of `accept`, by the row that it has REJECTED. Setting the event
        `cancelled` ends the call with a CancelledError. With `keep_going`, a bad row is INVALID.
        """
        cdef cnp.ndarray goals = as_doubles(targets, "targets"), starts = as_doubles(seeds, "seeds")
        cdef Py_ssize_t i, j, bad = -1, count = len(goals), dof = self.compiled.arm.dof
        cdef bint positions = self.compiled.goal == POSITION and np.shape(goals) == (count, 3)
        if not (positions or np.shape(goals) == (count, 4, 4)) or np.shape(starts) != (count, dof):
            raise InputError(f"targets {np.shape(goals)} and seeds {np.shape(starts)} do not make a batch")
        cdef cnp.ndarray statuses = np.empty(count, np.int8)
        cdef cnp.ndarray rows = new_array(2, count, dof, 0), errors = new_array(2, count, 2, 0)
        cdef double* goal = data(goals)
        cdef double* seed = data(starts)
        cdef double* q = data(rows)
        cdef double* error = data(errors)
        cdef char* status = <char*> data(statuses)
        cdef FilterCall call = self.filter_call(accept)
        cdef Problem problem
        cdef Answer answer
        cdef dict verdicts = {}
        cdef bint is_compiled = call is None or call.compiled is not None
        cdef Scratch scratch = Scratch.__new__(Scratch)
        cdef Interrupts interrupts = Interrupts(0, NULL)
        if cancelled is not None:
            interrupts.cancelled = <void*> cancelled
        problem.setup, problem.target, problem.scratch = &self.compiled, identity(), &scratch.arena
        problem.filter = NULL
        if call is not None:
            call.filter.interrupts = interrupts
        with nogil:
            for i in range(count):
                check_interrupts(&interrupts)
                copy(&problem, seed + i * dof, problem.seed)
                if not (
                    load_goal(goal, i, positions, &problem.target)
                    and all_within(problem.seed, dof, LARGEST_SEED)
                ):
                    if not keep_going:
                        bad = i
                        break
                    answer.status, answer.errors.position, answer.errors.orientation = INVALID, NAN, NAN
                    for j in range(dof):
                        answer.q[j] = NAN
                elif is_compiled:
                    solve_under(&problem, call, &answer)
                else:
                    with gil:
                        solve_filtered(&problem, call, &answer)
                if call is not None and (call.filter.has_failed or answer.status == REJECTED):
                    with gil:
                        call.raise_error()
                        verdicts[i] = call.verdict_on(answer.q)
                copy(&problem, answer.q, q + i * dof)
                status[i], error[2 * i], error[2 * i + 1] = (
                    answer.status, answer.errors.position, answer.errors.orientation
                )
        if bad >= 0:  # one of these two raises, with the cause
            self.read_target(goals[bad], f"target {first + bad}", &problem.target)
            read_vector(starts[bad], f"seed {first + bad}", dof, LARGEST_SEED, problem.seed)
        return statuses, rows, errors, verdicts


cdef inline void solve_under(Problem* problem, FilterCall call, Answer* answer) noexcept nogil:
    if call is not None:
        call.reset()
        problem.filter = &call.filter
    solve_and_rest(problem, answer)
    if answer.status == REJECTED and call.configuration is not None and call.has_refused:
        copy(problem, call.first_refused, answer.q)  # the configuration has a solution, so is not to blame
        answer.errors = errors_at(problem, answer.q)


cdef int solve_filtered(Problem* problem, FilterCall call, Answer* answer) except -1:
    """Without the GIL, unless every question needs it: taking it back each time could mean a long wait."""
    if call is not None and call.compiled is None:
        solve_under(problem, call, answer)
    else:
        with nogil:
            solve_under(problem, call, answer)
    return 0 if call is None else call.raise_error()


cdef inline bint load_goal(const double* goals, Py_ssize_t i, bint positions, Pose* out) noexcept nogil:
    if not positions:
        return load_pose(goals + 16 * i, out)
    out.p = load_vec(goals + 3 * i)
    return all_within(goals + 3 * i, 3, LARGEST_NUMBER)
