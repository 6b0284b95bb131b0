"""The pipeline as Python sees it. Arguments are checked here, and the GIL is released for the work."""

cimport numpy as cnp

from .algebra.vectors cimport Mask, Pose, identity
from .analytic.candidates cimport find_candidates, usual_slack, values_of
from .analytic.loop cimport Candidates
from .arrays cimport (
    LARGEST_NUMBER, LARGEST_SEED, all_within, as_doubles, as_joints, data, load_pose, load_vec, new_array,
    read_pose, read_vector
)
from .forward cimport Kinematics, read_axis
from .pipeline cimport solve_all, solve_nearest
from .problem cimport (
    ANALYTIC, AUTO, AXIS, NEWTON, POSE, POSITION, Cut, Group, Plan, Problem, Setup, bit, copy
)
from .search.diagnosis cimport Answer
from .search.newton cimport Errors, errors_at
from .solutions cimport Solutions, ranked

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


cdef class Solver:
    """One arm with one Setup. It never changes, so threads may share it."""

    def __init__(self, Kinematics kinematics not None, setup, joint_names=()):
        cdef Setup* out = &self.compiled
        self.setup, self.joint_names = setup, tuple(joint_names)
        out.arm = kinematics.arm
        out.goal = {"pose": POSE, "position": POSITION, "axis": AXIS}[setup.goal]
        out.method = {"auto": AUTO, "analytic": ANALYTIC, "newton": NEWTON}[setup.method]
        out.plan_count, out.freedom, out.is_short = len(setup.plans), setup.freedom, setup.is_short
        for i, plan in enumerate(setup.plans):
            read_plan(plan, &out.plans[i])
        out.fixed = as_mask(setup.fixed)
        out.periodic, out.sliding = as_mask(setup.periodic), as_mask(setup.sliding)
        out.size, out.reach, out.lever = setup.size, setup.reach, setup.lever
        for j in range(out.arm.dof):
            out.lower[j], out.upper[j], out.weights[j] = setup.lower[j], setup.upper[j], setup.weights[j]
        out.position_tolerance = setup.position_tolerance
        out.orientation_tolerance = setup.orientation_tolerance
        out.timeout = setup.timeout or 0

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

    cdef int read_problem(self, object target, object seed, Problem* problem) except -1:
        cdef int j
        problem.setup = &self.compiled
        self.read_target(target, "the target", &problem.target)
        if seed is not None:
            seed = as_joints(seed, "the seed", self.joint_names)
            return read_vector(seed, "the seed", self.compiled.arm.dof, LARGEST_SEED, problem.seed)
        for j in range(self.compiled.arm.dof):
            problem.seed[j] = min(max(0.0, self.compiled.lower[j]), self.compiled.upper[j])
        return 0

    def nearest(self, target, seed):
        """(status, q, position error, orientation error, the joint to blame, the value it would need)."""
        cdef Problem problem
        cdef Answer answer
        self.read_problem(target, seed, &problem)
        with nogil:
            solve_nearest(&problem, &answer)
        cdef cnp.ndarray q = new_array(1, self.compiled.arm.dof, 0, 0)
        copy(&problem, answer.q, data(q))
        cdef Errors errors = answer.errors
        return <int> answer.status, q, errors.position, errors.orientation, answer.joint, answer.needed

    def all(self, target, seed):
        cdef Problem problem
        cdef Solutions solutions
        cdef int rank, dof = self.compiled.arm.dof
        self.read_problem(target, seed, &problem)
        with nogil:
            solve_all(&problem, &solutions)
        cdef cnp.ndarray rows = new_array(2, solutions.count, dof, 0)
        for rank in range(solutions.count):
            copy(&problem, ranked(&solutions, rank).q, data(rows) + rank * dof)
        return rows

    def errors(self, target, q):
        """How far q leaves the tip from the goal, in metres and radians."""
        cdef Problem problem
        self.read_problem(target, q, &problem)
        cdef Errors errors = errors_at(&problem, problem.seed)
        return errors.position, errors.orientation

    def candidates(self, target, rest):
        """The first plan's candidates, unpolished, or None if it degenerates here. For trying plans out."""
        cdef Problem problem
        cdef Candidates found
        cdef const Plan* plan = &self.compiled.plans[0]
        cdef int row, dof = self.compiled.arm.dof
        self.read_problem(target, rest, &problem)
        find_candidates(&problem, plan, problem.seed, 0, usual_slack(plan), &found)
        if found.doubtful or found.attempt.free:
            return None
        cdef cnp.ndarray rows = new_array(2, found.count, dof, 0)
        for row in range(found.count):
            values_of(&found, row, data(rows) + row * dof)
        return rows

    def many(self, targets, seeds, Py_ssize_t first):
        """(statuses, q, errors) for a piece of a batch that begins with target number `first`."""
        cdef cnp.ndarray goals = as_doubles(targets, "targets"), starts = as_doubles(seeds, "seeds")
        cdef Py_ssize_t i, bad = -1, count = len(goals), dof = self.compiled.arm.dof
        cdef bint positions = self.compiled.goal == POSITION and np.shape(goals) == (count, 3)
        if not (positions or np.shape(goals) == (count, 4, 4)) or np.shape(starts) != (count, dof):
            raise InputError(f"targets {np.shape(goals)} and seeds {np.shape(starts)} do not make a batch")
        cdef cnp.ndarray statuses = np.empty(count, np.int8)
        cdef cnp.ndarray rows = new_array(2, count, dof, 0), errors = new_array(2, count, 2, 0)
        cdef double* goal = data(goals)
        cdef double* seed = data(starts)
        cdef double* q = data(rows)
        cdef Errors* error = <Errors*> data(errors)
        cdef char* status = <char*> data(statuses)
        cdef Problem problem
        cdef Answer answer
        problem.setup, problem.target = &self.compiled, identity()
        with nogil:
            for i in range(count):
                copy(&problem, seed + i * dof, problem.seed)
                if not (
                    load_goal(goal, i, positions, &problem.target)
                    and all_within(problem.seed, dof, LARGEST_SEED)
                ):
                    bad = i
                    break
                solve_nearest(&problem, &answer)
                copy(&problem, answer.q, q + i * dof)
                status[i], error[i] = answer.status, answer.errors
        if bad >= 0:  # one of these two raises, with the cause
            self.read_target(goals[bad], f"target {first + bad}", &problem.target)
            read_vector(starts[bad], f"seed {first + bad}", dof, LARGEST_SEED, problem.seed)
        return statuses, rows, errors


cdef inline bint load_goal(const double* goals, Py_ssize_t i, bint positions, Pose* out) noexcept nogil:
    if not positions:
        return load_pose(goals + 16 * i, out)
    out.p = load_vec(goals + 3 * i)
    return all_within(goals + 3 * i, 3, LARGEST_NUMBER)
