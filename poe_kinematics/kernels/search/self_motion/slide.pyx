"""Short steps along a continuum of solutions, whatever its dimension.

Step along the part of a desired motion that does not move the tip, then let Newton–Raphson put the tip
back on the goal. That needs no regular Jacobian, so it also serves a singular pose.
"""

from libc.math cimport fabs

from ...algebra.least_squares cimport Normal, factorise, substitute, twist_dot
from ...algebra.vectors cimport MAX_JOINTS, Mask, Twist, Vec, add, scale
from ...limits cimport blocked, clamp
from ...problem cimport EXACT, Problem, Setup, bit, copy, distance
from ..newton cimport converge
from ..residual cimport Local

cdef double STIFFNESS = 1e-8  # a squared singular value below this counts as free motion
cdef double ON_GOAL = 1e-8  # the residual that a step may leave: goals this near a continuum are on it
cdef double LONGEST_STEP = 0.6
cdef double ARRIVED = 1e-7


cdef Mask towards(
    const Problem* problem, const double* q, const Local* local, const double* aim, double* direction
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef Mask held = setup.fixed
    cdef Normal system
    cdef int j, worst = 0, dof = setup.arm.dof
    while worst >= 0:
        factorise(&system, local.J, dof, held, STIFFNESS, setup.weights, NULL)
        for j in range(dof):
            direction[j] = aim[j] - q[j]
        for _ in range(2):  # k (JᵀJ + k W)⁻¹ W is nearly the projection, and its square more nearly so
            for j in range(dof):
                direction[j] *= STIFFNESS * setup.weights[j]
            substitute(&system, dof, direction, direction)
        worst = -1
        for j in range(dof):
            if blocked(setup, j, q[j], direction[j]):
                if worst < 0 or fabs(direction[j]) > fabs(direction[worst]):
                    worst = j
        if worst >= 0:
            held |= bit(worst)
    return held


cdef bint moves_the_tip(const Problem* problem, const Local* local, const double* direction) noexcept nogil:
    cdef Twist V = Twist(Vec(0, 0, 0), Vec(0, 0, 0))
    cdef double length = 0
    cdef int j
    for j in range(problem.setup.arm.dof):
        V = Twist(add(V.w, scale(direction[j], local.J[j].w)), add(V.v, scale(direction[j], local.J[j].v)))
        length += direction[j] ** 2
    return twist_dot(&V, &V) > EXACT * EXACT * length


cdef Mask advance(const Setup* setup, const double* direction, double rate, double* q) noexcept nogil:
    cdef double wall, reached = 0
    cdef int j, first = -1
    for j in range(setup.arm.dof):
        wall = setup.upper[j] if direction[j] > 0 else setup.lower[j]
        if fabs(wall - q[j]) < fabs(rate * direction[j]):
            rate, first, reached = (wall - q[j]) / direction[j], j, wall
    for j in range(setup.arm.dof):
        q[j] += rate * direction[j]
    clamp(setup, q, 0)
    if first < 0:
        return 0
    q[first] = reached
    return bit(first)


cdef double slide(const Problem* problem, double* q, Local* local) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef double[MAX_JOINTS] direction, former_direction, step, trial
    cdef double rate = 1, residual = local.residual, nearest = distance(problem, q)
    cdef double allowed = max(residual, ON_GOAL), length, travelled, bent
    cdef Mask held, stopped = 0
    cdef int j, walked, dof = setup.arm.dof
    for walked in range(60):
        held = towards(problem, q, local, problem.seed, direction)
        length = travelled = bent = 0
        for j in range(dof):
            length = max(length, fabs(direction[j]))
            if walked:
                travelled += setup.weights[j] * step[j] ** 2
                bent += setup.weights[j] * step[j] * (former_direction[j] - direction[j])
        if length < ARRIVED or (walked and travelled < 1e-4 * ARRIVED * ARRIVED):
            break
        if moves_the_tip(problem, local, direction):
            break  # only nearly singular: a step would land on another branch, and lose this one
        if walked:  # the secant rule: where the slope, changing as it just did, would reach zero
            rate = travelled / bent if bent > 0 else 4 * rate
        rate = min(rate, LONGEST_STEP / length)

        for _ in range(6):
            copy(problem, q, trial)
            stopped = advance(setup, direction, rate, trial)
            converge(problem, trial, held | stopped, True, 2, local)
            if local.residual <= allowed and distance(problem, trial) < nearest + 1e-10:
                break
            rate *= 0.3
        else:
            break
        for j in range(dof):
            step[j], former_direction[j], q[j] = trial[j] - q[j], direction[j], trial[j]
        residual, nearest = local.residual, distance(problem, q)
    return residual
