"""The largest share s of a twist that the limits allow: A θ̇ = s b.

A leg is the least θ̇ that gives b, slowed until it keeps to the speed limits and no singular value falls too
fast. If the first leg would overstep a position limit, only the part of it that fits is taken. The remainder
comes from a second leg, in which that joint is held and the others do its work, and so on.
Every leg gives a share of b, so their blend does too, and it shifts smoothly as a joint nears its limit.
"""

from libc.math cimport INFINITY, copysign, fabs, sqrt

from ..algebra.svd cimport decompose, inner
from ..algebra.vectors cimport Mask
from .task cimport largest, task_matrix, task_vector

# The parts of a twist that may go missing, since no real arm stands exactly where the twist was meant for.
cdef double SLACK_OF_SHORT_ARM = 5e-3
cdef double SLACK_AT_SINGULARITY = 1e-3
cdef double SLACK_AT_LIMIT = 1e-4
cdef double LONGEST_STEP = 0.03  # radians that a caller's step may have gone past the first of these
cdef double FAR_ENOUGH = 0.5  # radians: a σ that falls too gently to vanish within them is no reason to stop
cdef double NUDGE = 1e-5  # radians

ctypedef struct Problem:
    const Arm* arm
    const Bounds* bounds
    const Request* request
    const double* q
    double b[6]
    double size  # |b|
    double lowest[MAX_JOINTS]  # the rates that the position limits allow
    double highest[MAX_JOINTS]
    double speed[MAX_JOINTS]

ctypedef struct Leg:
    double direction[MAX_JOINTS]  # θ̇ for the whole twist
    Mask held
    Svd reduced  # of A without the held joints, if there are any
    double miss  # the length of the part of b that the others cannot give
    bint needs[6]  # whether it uses each singular direction

ctypedef struct Pace:  # how fast a leg may go, and why no faster
    double share
    Restraint restraint
    int joint


cdef void limit_velocity(
    const Arm* arm, const Bounds* bounds, const double* q, const Request* request, Answer* answer
) noexcept nogil:
    find_share(arm, bounds, q, request, answer)
    if answer.restraint != TOO_FEW_JOINTS:
        return
    # Exactly on a singularity, J cannot tell that an elbow may bend or a wrist turn. A hair to one side it can.
    cdef double[MAX_JOINTS] beside
    cdef Answer other
    cdef int side, j
    for side in range(-1, 2, 2):
        for j in range(arm.dof):
            beside[j] = q[j] - side * NUDGE * sqrt(j + 1.0)
        find_share(arm, bounds, beside, request, &other)
        if rank(&other) <= rank(answer):
            return
        answer.restraint = SINGULARITY
        if other.restraint == FREE or other.restraint == SPEED_LIMIT:
            answer.share = other.share
            for j in range(arm.dof):
                answer.velocity[j] = other.velocity[j]
            return


cdef int rank(const Answer* answer) noexcept nogil:
    cdef int i, count = 0
    for i in range(answer.A.rows):
        count += answer.svd.sigma[i] > 0
    return count


cdef void find_share(
    const Arm* arm, const Bounds* bounds, const double* q, const Request* request, Answer* answer
) noexcept nogil:
    cdef Problem problem
    problem.arm, problem.bounds, problem.request, problem.q = arm, bounds, request, q
    set_up(&problem, answer)
    if problem.size < 1e-100:
        answer.share = 1
    elif request.damping or keep_attainable(&problem, answer):
        blend_legs(&problem, answer)
    else:
        answer.restraint = TOO_FEW_JOINTS
    if request.spare:
        add_spare(&problem, answer)


cdef void set_up(Problem* problem, Answer* answer) noexcept nogil:
    cdef const Bounds* bounds = problem.bounds
    cdef const Request* request = problem.request
    cdef int j
    answer.tip = task_matrix(problem.arm, problem.q, request.goal, &answer.A)
    decompose(&answer.A, 0, &answer.svd)
    task_vector(&answer.tip, request.twist, request.frame, request.goal, problem.b)
    problem.size = sqrt(inner(problem.b, problem.b, 6))
    answer.share, answer.restraint, answer.joint = 0, FREE, 0
    for j in range(problem.arm.dof):
        answer.velocity[j] = 0
        # A gentle twist must not whirl a joint that starts at a singularity.
        problem.speed[j] = min(bounds.speed[j], problem.size / bounds.least_sigma)
        problem.lowest[j], problem.highest[j] = -INFINITY, INFINITY
        if bounds.horizon:  # a joint that is outside its limits may still come back
            problem.lowest[j] = min((bounds.lower[j] - problem.q[j]) / bounds.horizon, 0)
            problem.highest[j] = max((bounds.upper[j] - problem.q[j]) / bounds.horizon, 0)


cdef bint keep_attainable(Problem* problem, const Answer* answer) noexcept nogil:
    """Cut b down to what the arm can give. False if that is no longer the twist that was asked for."""
    cdef double miss = cut_to_range(&answer.svd, answer.A.rows, problem.b) / problem.size
    if problem.request.may_bend or miss <= SLACK_OF_SHORT_ARM:
        return True
    if miss > 2 * LONGEST_STEP:
        return False
    # An arm that has just stopped for this reason must be able to go back.
    cdef Leg leg
    cdef double[MAX_JOINTS] ahead
    cdef double[6] b
    cdef Wide A
    cdef Svd svd
    cdef int j, dof = problem.arm.dof
    leg.held = 0
    solve_leg(problem, answer, &leg, ahead)
    cdef double step = NUDGE / largest(leg.direction, dof)
    for j in range(dof):
        ahead[j] = problem.q[j] + step * leg.direction[j]
    cdef Pose tip = task_matrix(problem.arm, ahead, problem.request.goal, &A)
    task_vector(&tip, problem.request.twist, problem.request.frame, problem.request.goal, b)
    decompose(&A, 0, &svd)
    cdef double slope = (cut_to_range(&svd, A.rows, b) / problem.size - miss) / NUDGE
    return miss + LONGEST_STEP * slope <= SLACK_OF_SHORT_ARM


cdef double cut_to_range(const Svd* svd, int rows, double* b) noexcept nogil:
    """Returns the length of what was cut off."""
    cdef double part, total = 0
    cdef int i, k
    for i in range(rows):
        if svd.sigma[i] == 0:
            part = inner(svd.u[i], b, rows)
            total += part * part
            for k in range(rows):
                b[k] -= part * svd.u[i][k]
    return sqrt(total)


cdef void blend_legs(const Problem* problem, Answer* answer) noexcept nogil:
    cdef double[MAX_JOINTS] wish
    cdef double taken, left = 1
    cdef Pace pace = Pace(1, FREE, 0)
    cdef Leg leg
    leg.held = 0
    solve_leg(problem, answer, &leg, wish)
    for _ in range(2 * problem.arm.dof + 1):
        pace = slow_down(problem, answer, &leg, pace)
        answer.restraint, answer.joint = pace.restraint, pace.joint
        taken = add_what_fits(problem, &leg, left * pace.share, answer)
        answer.share += taken
        if answer.restraint != JOINT_LIMIT or pace.share == 0 or not choose_leg(problem, answer, &leg):
            return
        left -= taken / pace.share


cdef bint choose_leg(const Problem* problem, const Answer* answer, Leg* leg) noexcept nogil:
    """Hold just those joints that would overstep. False if the others cannot give b.

    Changing the first wrong joint, and no other, cannot go round in circles (Murty's rule).
    """
    cdef double[MAX_JOINTS] wish
    cdef bint oversteps
    cdef int j, dof = problem.arm.dof
    leg.held = 0
    for _ in range(8 * dof):
        solve_leg(problem, answer, leg, wish)
        for j in range(dof):
            if wish[j] == 0:
                continue
            oversteps = (
                answer.velocity[j] >= problem.highest[j] if wish[j] > 0
                else answer.velocity[j] <= problem.lowest[j]
            )
            if oversteps != (leg.held >> j & 1):
                leg.held ^= <Mask> 1 << j
                break
        else:
            return leg.miss <= SLACK_AT_LIMIT * problem.size
    return False


cdef void solve_leg(const Problem* problem, const Answer* answer, Leg* leg, double* wish) noexcept nogil:
    """The least direction that gives b without the held joints. `wish` has the way each joint would go."""
    cdef const Svd* svd = &answer.svd
    cdef const double* preferred = problem.request.preferred
    cdef double[6] rest, pull, lack
    cdef double part, sigma, slack, damping = problem.request.damping
    cdef int i, j, k, rows = answer.A.rows, dof = answer.A.columns
    if leg.held:
        decompose(&answer.A, leg.held, &leg.reduced)
        svd = &leg.reduced
    for j in range(dof):
        leg.direction[j] = preferred[j] if preferred and not leg.held >> j & 1 else 0
    for k in range(rows):
        rest[k], pull[k], lack[k] = problem.b[k] - inner(answer.A.at[k], leg.direction, dof), 0, 0

    for i in range(rows):
        part, sigma = inner(svd.u[i], rest, rows), svd.sigma[i]
        if sigma == 0 and not damping:
            for k in range(rows):
                lack[k] += part * svd.u[i][k]
            continue
        if sigma < weak_sigma(problem.bounds) and not damping:  # 1/σ would make a large motion of mere noise
            slack = SLACK_AT_SINGULARITY * problem.size * (1 - sigma / weak_sigma(problem.bounds))
            part = copysign(max(fabs(part) - slack, 0), part)
        leg.needs[i] = part != 0
        part /= sigma * sigma + damping
        for k in range(rows):
            pull[k] += part * svd.u[i][k]
        for j in range(dof):
            leg.direction[j] += part * sigma * svd.v[i][j]

    leg.miss = sqrt(inner(lack, lack, rows))
    cdef bint is_lacking = leg.miss > 1e-9 * problem.size
    for j in range(dof):
        wish[j] = leg.direction[j]
        if leg.held >> j & 1:
            wish[j] = preferred[j] if preferred and not is_lacking else 0
            for k in range(rows):
                wish[j] += answer.A.at[k][j] * (lack[k] if is_lacking else pull[k])
        if fabs(wish[j]) <= 1e-13 * problem.size:  # rounding must not stop an arm with a joint on its limit
            wish[j] = leg.direction[j] = 0


cdef Pace slow_down(const Problem* problem, const Answer* answer, const Leg* leg, Pace pace) noexcept nogil:
    """The pace, or a slower one if the leg's speeds or the singularities ask for it."""
    cdef double share
    cdef Wide change
    cdef int j
    for j in range(problem.arm.dof):
        if pace.share * fabs(leg.direction[j]) > problem.speed[j]:
            pace = Pace(problem.speed[j] / fabs(leg.direction[j]), SPEED_LIMIT, j)
    if problem.request.damping:
        return pace
    differentiate(problem, leg.direction, &change)
    share = singular_share(problem.bounds, &answer.svd, &change, leg, not leg.held)
    if leg.held:  # the joints that are left have singularities of their own
        share = min(share, singular_share(problem.bounds, &leg.reduced, &change, leg, True))
    return Pace(max(share, 0), SINGULARITY, 0) if share < pace.share else pace


cdef double add_what_fits(const Problem* problem, const Leg* leg, double share, Answer* answer) noexcept nogil:
    """Add this share of the leg, or less if a position limit comes first. Returns the share that was added."""
    cdef double[MAX_JOINTS] bound
    cdef int j, first = -1
    for j in range(problem.arm.dof):
        bound[j] = problem.highest[j] if leg.direction[j] > 0 else problem.lowest[j]
        if leg.direction[j] != 0 and (bound[j] - answer.velocity[j]) / leg.direction[j] < share:
            share, first = max((bound[j] - answer.velocity[j]) / leg.direction[j], 0), j
    for j in range(problem.arm.dof):
        answer.velocity[j] += share * leg.direction[j]
    if first >= 0:
        answer.velocity[first] = bound[first]  # exactly, so that the next leg finds the joint there
        answer.restraint, answer.joint = JOINT_LIMIT, first
    return share


cdef void differentiate(const Problem* problem, const double* velocity, Wide* change) noexcept nogil:
    """dA/dt, by a central difference."""
    cdef double[MAX_JOINTS] ahead, behind
    cdef Wide before
    cdef int i, j, dof = problem.arm.dof
    cdef double instant = 1e-5 / max(largest(velocity, dof), 1e-200)
    for j in range(dof):
        ahead[j], behind[j] = problem.q[j] + instant * velocity[j], problem.q[j] - instant * velocity[j]
    task_matrix(problem.arm, ahead, problem.request.goal, change)
    task_matrix(problem.arm, behind, problem.request.goal, &before)
    cdef double per_second = 0.5 / instant
    for i in range(change.rows):
        for j in range(dof):
            change.at[i][j] = (change.at[i][j] - before.at[i][j]) * per_second


cdef double singular_share(
    const Bounds* bounds, const Svd* svd, const Wide* change, const Leg* leg, bint is_solved_with
) noexcept nogil:
    """The share of the leg at which some singular value falls as fast as it may: σ̇ = uᵀ Ȧ v."""
    cdef double fall, floor, share = INFINITY, fastest = largest(leg.direction, change.columns)
    cdef int i, k
    for i in range(change.rows):
        fall = 0
        for k in range(change.rows):
            fall -= svd.u[i][k] * inner(change.at[k], svd.v[i], change.columns)
        if fall <= 1e-8 * fastest:
            continue
        if svd.sigma[i] >= weak_sigma(bounds):
            floor = min(bounds.least_sigma, FAR_ENOUGH * fall / fastest)
        elif is_solved_with and leg.needs[i]:
            floor = 0  # the way out of a singularity may first lead deeper, but never across
        else:
            continue
        share = min(share, (svd.sigma[i] - floor) / (bounds.singular_horizon * fall))
    return share


cdef void add_spare(Problem* problem, Answer* answer) noexcept nogil:
    cdef Restraint restraint = answer.restraint
    cdef int i, j, joint = answer.joint
    cdef Leg leg
    leg.held = 0
    for i in range(6):
        leg.needs[i] = True
    for j in range(problem.arm.dof):  # rounding must not stop it when a joint rests on its limit
        leg.direction[j] = problem.request.spare[j] if fabs(problem.request.spare[j]) > 1e-12 else 0
        problem.speed[j] = max(problem.bounds.speed[j] - copysign(1, leg.direction[j]) * answer.velocity[j], 0)
    add_what_fits(problem, &leg, slow_down(problem, answer, &leg, Pace(1, FREE, 0)).share, answer)
    answer.restraint, answer.joint = restraint, joint
