"""Spare joints go towards a rest posture: all the way for one pose, and little by little along a path.

Along a path, the solution that is nearest to rest moves too. The arm moves with it, and its offset e from it
shrinks as de/ds = -√|e|, where s is the joint motion that the path needs anyway. So the offset ends without a
kink after s = 2 √|e|, however the path is sampled or timed. From then on, q depends only on the pose.
"""

from libc.math cimport INFINITY, sqrt

from ...algebra.vectors cimport MAX_JOINTS, Mask
from ...filter cimport accepts
from ...limits cimport clamp, idle_joints
from ...problem cimport EXACT, Problem, Setup, bit, copy, distance
from ..newton cimport converge
from ..residual cimport Local, errors_at, linearise
from .descent cimport descend
from .slide cimport advance, towards

cdef double LONGEST_STEP = 0.1, SHORTEST_STEP = 1e-3
cdef int MOST_STEPS = 400
cdef double MOST_PACE = 2  # self-motion, for each radian of s


cdef inline double apart(const Setup* setup, const double* a, const double* b) noexcept nogil:
    cdef double total = 0
    cdef int j
    for j in range(setup.arm.dof):
        total += (a[j] - b[j]) ** 2
    return sqrt(total)


cdef inline void aim_at_rest(const Problem* problem, const double* q, Problem* resting) noexcept nogil:
    """The same problem, with the posture as its seed, but with the whole turns of q."""
    resting[0] = problem[0]
    copy(problem, q, resting.centre)
    copy(problem, problem.setup.rest_posture, resting.seed)
    copy(problem, resting.seed, resting.rest)
    clamp(problem.setup, resting.rest, 0)


cdef void nearest_to_rest(const Problem* problem, const double* q, double* nearest) noexcept nogil:
    """Of the solutions around q, whatever the filter says. One that is inexact has only its idle joints."""
    cdef Problem resting
    cdef Local local
    cdef Mask idle = idle_joints(problem.setup)
    cdef int j
    aim_at_rest(problem, q, &resting)
    copy(problem, q, nearest)
    linearise(problem, q, False, &local)
    if problem.setup.freedom and local.residual <= EXACT:
        if descend(&resting, nearest, &local, INFINITY) > EXACT:
            copy(problem, q, nearest)
    for j in range(problem.setup.arm.dof):
        if idle & bit(j):
            nearest[j] = resting.rest[j]


cdef bint step_downhill(const Problem* resting, const double* q, double length, double* trial) noexcept nogil:
    """Write a solution about so far from q, and return whether it is nearer to rest."""
    cdef const Setup* setup = resting.setup
    cdef double[MAX_JOINTS] direction
    cdef Local local
    cdef Mask held = 0, idle = idle_joints(setup)
    cdef double steepness = 0
    cdef int j
    linearise(resting, q, False, &local)
    cdef bint has_self_motion = setup.freedom and local.residual <= EXACT
    if has_self_motion:
        held = towards(resting, q, &local, resting.seed, direction)
    for j in range(setup.arm.dof):
        if idle & bit(j) or not has_self_motion:
            direction[j] = resting.rest[j] - q[j] if idle & bit(j) else 0
        steepness += direction[j] ** 2
    if steepness < EXACT * EXACT:
        return False
    copy(resting, q, trial)
    held |= advance(setup, direction, length / sqrt(steepness), trial)
    if has_self_motion and converge(resting, trial, held, True, 2, &local) > EXACT:
        return False
    return apart(setup, trial, q) < 2 * length and distance(resting, trial) < distance(resting, q)


cdef void go_to_rest(const Problem* problem, double* q) noexcept nogil:
    cdef Problem resting
    cdef double[MAX_JOINTS] trial
    cdef double length = LONGEST_STEP
    cdef bint is_blocked = False
    if not (problem.setup.freedom or idle_joints(problem.setup)):
        return
    for _ in range(MOST_STEPS):  # in short steps, which leap neither to another branch nor past an obstacle
        aim_at_rest(problem, q, &resting)
        if not step_downhill(&resting, q, length, trial) or errors_at(problem, trial).used > 1:
            length, is_blocked = 0.5 * length, False
        elif not accepts(problem.filter, trial):
            length, is_blocked = 0.5 * length, True
        else:
            copy(problem, trial, q)
            length = length if is_blocked else min(1.3 * length, LONGEST_STEP)
        if length < SHORTEST_STEP:
            break
    if not is_blocked:
        nearest_to_rest(problem, q, trial)
        if errors_at(problem, trial).used <= 1 and accepts(problem.filter, trial):
            copy(problem, trial, q)


cdef bint seed_towards_rest(
    const Problem* before, const double* former, const Problem* problem, const double* q, double* seed
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef double[MAX_JOINTS] former_ideal
    cdef int j
    nearest_to_rest(before, former, former_ideal)
    nearest_to_rest(problem, q, seed)
    cdef double ds = apart(setup, former, q), offset = apart(setup, former, former_ideal)
    cdef double left = max(1 - 0.5 * ds / sqrt(offset + 1e-300), 0) ** 2
    for j in range(setup.arm.dof):
        seed[j] += left * (former[j] - former_ideal[j])
    cdef double length = apart(setup, seed, q)
    if length > MOST_PACE * ds:  # such as where the nearest solution leaps
        for j in range(setup.arm.dof):
            seed[j] = q[j] + (seed[j] - q[j]) * MOST_PACE * ds / length
    return min(length, ds) > 0
