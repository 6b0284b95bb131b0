"""The nearest point of a self-motion, by Newton's method on the conditions of Lagrange.

Minimise ½ |error|² + ½ k |q - seed|², for a tiny k. What is left of the error after a step is k times the
multiplier: the force with which the goal pulls against the seed. It tells how the self-motion bends.
"""

from libc.math cimport fabs, sqrt

from ...algebra.least_squares cimport Normal, Row, factorise, substitute, twist_dot
from ...algebra.vectors cimport MAX_JOINTS, Mask, Twist, Vec, scale, sub
from ...limits cimport blocked, excess
from ...problem cimport EXACT, Problem, Setup, bit, copy, distance
from ..newton cimport converge, converge_to
from ..residual cimport Local, second_order
from .slide cimport advance

cdef double LONGEST_STEP = 0.8
cdef double LAST_STEP = 3e-5  # Newton's method leaves next to nothing after so short a step
cdef double STRAY = 0.03  # the residual that a step may leave, for each unit of its length
cdef double ON_GOAL = 1e-9
cdef double FLATTEST = 0.1  # of the distance's own curvature: less than this is not trusted
cdef double TINY = 1e-11  # k. Much less than this, times a weight, would drown in the rounding of JᵀJ
cdef int MAX_STEPS = 40


cdef void solve_step(
    const Problem* problem, const Local* local, const double* slope, const Row* bend, Step* step
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Normal system
    cdef int j, dof = setup.arm.dof
    factorise(&system, local.J, dof, step.held, step.k * FLATTEST, setup.weights, bend)
    substitute(&system, dof, slope, step.change)
    step.pull, step.length = local.error, 0
    for j in range(dof):
        step.pull.w = sub(step.pull.w, scale(step.change[j], local.J[j].w))
        step.pull.v = sub(step.pull.v, scale(step.change[j], local.J[j].v))
        step.length = max(step.length, fabs(step.change[j]))


cdef void plan_step(const Problem* problem, const double* q, const Local* local, Step* step) noexcept nogil:
    """It starts from the last step's pull and held joints, and holds or releases one joint at a time."""
    cdef const Setup* setup = problem.setup
    cdef Row[MAX_JOINTS] bend
    cdef double[MAX_JOINTS] attraction, slope
    cdef Mask settled = setup.fixed
    cdef double force, strongest
    cdef int j, chosen = 0, dof = setup.arm.dof
    second_order(local, &step.pull, dof, bend)
    for j in range(dof):
        bend[j][j] += step.k * (1 - FLATTEST) * setup.weights[j]
        attraction[j] = step.k * setup.weights[j] * (problem.seed[j] - q[j])
        slope[j] = attraction[j] + twist_dot(&local.J[j], &local.error)
    while chosen >= 0:
        solve_step(problem, local, slope, bend, step)
        chosen, strongest = -1, 0
        for j in range(dof):
            if blocked(setup, j, q[j], step.change[j]) and fabs(step.change[j]) > strongest:
                chosen, strongest = j, fabs(step.change[j])
        for j in range(dof if chosen < 0 and step.held & ~settled else 0):
            force = attraction[j] + twist_dot(&local.J[j], &step.pull)
            if step.held & ~settled & bit(j) and not blocked(setup, j, q[j], force):
                if fabs(force) > strongest:
                    chosen, strongest = j, fabs(force)
        if chosen >= 0:
            step.held ^= bit(chosen)
            settled |= bit(chosen)


cdef inline double least_stiffness(const Setup* setup) noexcept nogil:
    cdef double k = TINY
    cdef int j
    for j in range(setup.arm.dof):
        k = max(k, 0.1 * TINY / setup.weights[j])
    return k


cdef void begin_steps(const Problem* problem, Step* step) noexcept nogil:
    step.held, step.pull = problem.setup.fixed, Twist(Vec(0, 0, 0), Vec(0, 0, 0))
    step.k = least_stiffness(problem.setup)


cdef void step_with_stiffness(
    const Problem* problem, const Local* local, double k, Step* step, double* q
) noexcept nogil:
    k = max(k, least_stiffness(problem.setup))
    cdef double ratio = min(k / step.k, 1)
    step.k, step.pull = k, Twist(scale(ratio, step.pull.w), scale(ratio, step.pull.v))
    plan_step(problem, q, local, step)
    step.held |= advance(problem.setup, step.change, min(LONGEST_STEP / (step.length + 1e-300), 1), q)


cdef inline double merit(
    const Problem* problem, const double* q, const Local* local, const Step* step
) noexcept nogil:
    """Half the squared distance, as it will be once the tip is put back on the goal."""
    return 0.5 * distance(problem, q) ** 2 + twist_dot(&step.pull, &local.error) / step.k


cdef double expected_gain(const Problem* problem, const double* q, const Step* step) noexcept nogil:
    cdef double slope = 0
    cdef int j
    for j in range(problem.setup.arm.dof):
        slope += problem.setup.weights[j] * (problem.seed[j] - q[j]) * step.change[j]
    return 0.5 * fabs(slope)


cdef inline double stray_for(const Step* step) noexcept nogil:
    """Near a singularity the multiplier is large, and a small residual is a long way from the solution."""
    cdef double multiplier = sqrt(twist_dot(&step.pull, &step.pull)) / step.k
    return 1 / (1 / STRAY + 2 * multiplier * sqrt(multiplier))


cdef double descend(const Problem* problem, double* q, Local* local, double rival) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Local spare
    cdef Local* here = local
    cdef Local* there = &spare
    cdef double[MAX_JOINTS] start, trial
    cdef double reach = LONGEST_STEP, former_length = 0, start_residual = local.residual
    cdef double before, stride, enough
    cdef bint is_closing_in
    cdef Step step
    cdef Mask stopped
    cdef int j
    copy(problem, q, start)
    begin_steps(problem, &step)
    if distance(problem, q) > 0.1:  # for a first pull. Close to the seed there is next to none
        plan_step(problem, q, here, &step)
    for _ in range(MAX_STEPS):
        plan_step(problem, q, here, &step)
        if step.length < LAST_STEP:
            advance(setup, step.change, 1, q)
            break
        stride = min(step.length, reach)
        enough = max(stride * stray_for(&step), 1e-12)
        if here.residual > max(10 * enough, ON_GOAL):
            if converge_to(enough, problem, q, 0, True, 3, here) > max(enough, EXACT):
                break
            plan_step(problem, q, here, &step)
            stride = min(step.length, reach)
        before = merit(problem, q, here, &step)
        if step.length < 0.2 and before - 3 * expected_gain(problem, q, &step) > 0.5 * rival * rival:
            break

        copy(problem, q, trial)
        stopped = advance(setup, step.change, stride / step.length, trial)
        converge_to(enough, problem, trial, step.held | stopped, True, 3, there)
        is_closing_in = step.length < min(0.5 * former_length, 0.02)  # then the merit is mostly noise
        if there.residual < enough and (is_closing_in or merit(problem, trial, there, &step) <= before):
            copy(problem, trial, q)
            here, there, former_length = there, here, step.length
            step.held |= stopped
            reach = min(2 * reach, LONGEST_STEP)
        else:
            reach = 0.35 * stride
            if reach < 0.01 * LAST_STEP or converge_to(ON_GOAL, problem, q, 0, True, 2, here) > EXACT:
                break

    cdef Mask on_limits = 0
    for j in range(setup.arm.dof):
        on_limits |= bit(j) if excess(setup, j, q[j]) == 0 else 0
    if converge(problem, q, on_limits, True, 2, local) <= ON_GOAL:
        return local.residual
    if converge(problem, q, 0, True, 3, local) > EXACT and start_residual <= EXACT:
        copy(problem, start, q)
        converge(problem, q, 0, True, 1, local)
    return local.residual
