"""The largest share s of a twist that the limits allow: A θ̇ = s b.

The least θ̇ that gives b is scaled down until it keeps to the speed limits and no singular value falls too
fast. If it would overstep a position limit, only the part that fits is taken. That joint then joins the
active set: it is held, and the others give the remainder, and so on. Each active set gives a share of b, so
their blend does too, and it shifts smoothly as a joint nears its limit.
"""

from libc.math cimport INFINITY, copysign, fabs, sqrt

from ..algebra.svd cimport Svd, Wide, decompose, decompose_again, inner
from ..algebra.vectors cimport MAX_JOINTS, Pose
from .active_set cimport ActiveSet, Problem, choose_active_set, solve_active_set
from .singular cimport hold_off_edge, share_before_singularity
from .task cimport largest, task_matrix, task_vector
from .terms cimport FREE, JOINT_LIMIT, SINGULARITY, SPEED_LIMIT, TOO_FEW_JOINTS, Restraint

# The part of a twist that may go missing, since no real arm stands exactly where the twist was meant for.
cdef double SLACK_OF_SHORT_ARM = 5e-3
cdef double LONGEST_STEP = 0.03  # radians that a caller's step may have gone past that
cdef double NUDGE = 1e-5  # radians

ctypedef struct Scaling:  # of a velocity, and why it is no larger
    double share
    Restraint restraint
    int joint


cdef void limit_velocity(
    const Arm* arm, const Bounds* bounds, const double* q, const Request* request, Answer* answer
) noexcept nogil:
    find_share(arm, bounds, q, request, answer)
    if answer.restraint != TOO_FEW_JOINTS:
        return
    # Exactly on a singularity, J cannot tell that an elbow may bend or a wrist turn. A hair aside it can.
    cdef double[MAX_JOINTS] beside
    cdef Bounds moved = bounds[0]  # along with q, so that each joint has the same room
    cdef Answer other = answer[0]
    cdef double way
    cdef int side, j
    for side in range(-1, 2, 2):
        for j in range(arm.dof):
            beside[j] = q[j] - side * NUDGE * sqrt(j + 1.0)
            moved.lower[j] = beside[j] + (bounds.lower[j] - q[j])
            moved.upper[j] = beside[j] + (bounds.upper[j] - q[j])
        find_share(arm, &moved, beside, request, &other)
        if rank(&other) <= rank(answer):
            return
        answer.restraint = SINGULARITY
        # The side from which the twist leads into the singularity gives no more than the way back to it.
        way = largest(other.velocity, arm.dof) * bounds.singular_horizon
        if other.restraint <= SPEED_LIMIT or way > 100 * NUDGE:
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
    cdef double[MAX_JOINTS] tendency, away
    cdef ActiveSet active
    problem.arm, problem.bounds, problem.request, problem.q = arm, bounds, request, q
    problem.preferred = request.preferred
    set_up(&problem, answer)
    if problem.size < 1e-100:
        answer.share = 1
    elif request.damping:
        active.held = 0
        solve_active_set(&problem, answer, &active, tendency)
        hold_off_edge(&problem, answer, &active, away)
        problem.preferred = away
        blend_active_sets(&problem, answer)
    elif keep_attainable(&problem, answer):
        blend_active_sets(&problem, answer)
    else:
        answer.restraint = TOO_FEW_JOINTS
    if request.spare:
        add_spare(&problem, answer)


cdef void set_up(Problem* problem, Answer* answer) noexcept nogil:
    cdef const Bounds* bounds = problem.bounds
    cdef const Request* request = problem.request
    cdef int j
    answer.tip = task_matrix(problem.arm, problem.q, request.goal, &answer.A)
    if request.is_sequel:
        decompose_again(&answer.A, &answer.svd)
    else:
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
    cdef ActiveSet active
    cdef double[MAX_JOINTS] ahead
    cdef double[6] b
    cdef Wide A
    cdef Svd svd
    cdef int j, dof = problem.arm.dof
    active.held = 0
    solve_active_set(problem, answer, &active, ahead)
    cdef double step = NUDGE / largest(active.direction, dof)
    for j in range(dof):
        ahead[j] = problem.q[j] + step * active.direction[j]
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


cdef void blend_active_sets(const Problem* problem, Answer* answer) noexcept nogil:
    cdef double[MAX_JOINTS] tendency
    cdef double taken, left = 1
    cdef Scaling scaling = Scaling(1, FREE, 0)
    cdef ActiveSet active
    active.held = 0
    solve_active_set(problem, answer, &active, tendency)
    for _ in range(2 * problem.arm.dof + 1):
        scaling = slow_down(problem, answer, &active, scaling)
        answer.restraint, answer.joint = scaling.restraint, scaling.joint
        taken = add_what_fits(problem, &active, left * scaling.share, answer)
        answer.share += taken
        if answer.restraint != JOINT_LIMIT or scaling.share == 0:
            return
        if not choose_active_set(problem, answer, &active):
            return
        left -= taken / scaling.share


cdef Scaling slow_down(
    const Problem* problem, const Answer* answer, const ActiveSet* active, Scaling scaling
) noexcept nogil:
    """The scaling, or a smaller one if the joints' speeds or the singularities ask for it."""
    cdef int j
    for j in range(problem.arm.dof):
        if scaling.share * fabs(active.direction[j]) > problem.speed[j]:
            scaling = Scaling(problem.speed[j] / fabs(active.direction[j]), SPEED_LIMIT, j)
    if problem.request.damping:
        return scaling
    cdef double share = share_before_singularity(problem, answer, active)
    return Scaling(max(share, 0), SINGULARITY, 0) if share < scaling.share else scaling


cdef double add_what_fits(
    const Problem* problem, const ActiveSet* active, double share, Answer* answer
) noexcept nogil:
    """Add this share of its direction, or less if a position limit comes first. Returns the share added."""
    cdef double[MAX_JOINTS] bound
    cdef int j, first = -1
    for j in range(problem.arm.dof):
        bound[j] = problem.highest[j] if active.direction[j] > 0 else problem.lowest[j]
        if active.direction[j] != 0 and (bound[j] - answer.velocity[j]) / active.direction[j] < share:
            share, first = max((bound[j] - answer.velocity[j]) / active.direction[j], 0), j
    for j in range(problem.arm.dof):
        answer.velocity[j] += share * active.direction[j]
    if first >= 0:
        answer.velocity[first] = bound[first]  # exactly, so that the next active set finds the joint there
        answer.restraint, answer.joint = JOINT_LIMIT, first
    return share


cdef void add_spare(Problem* problem, Answer* answer) noexcept nogil:
    cdef Restraint restraint = answer.restraint
    cdef int i, j, joint = answer.joint
    cdef double used, moving
    cdef ActiveSet active
    active.held = 0
    for j in range(problem.arm.dof):
        active.direction[j] = problem.request.spare[j]
    for i in range(answer.A.rows):
        active.needs[i], moving = True, inner(answer.svd.v[i], problem.request.spare, problem.arm.dof)
        for j in range(problem.arm.dof):
            active.direction[j] -= moving * answer.svd.v[i][j]
    for j in range(problem.arm.dof):  # rounding must not stop it when a joint rests on its limit
        active.direction[j] = active.direction[j] if fabs(active.direction[j]) > 1e-12 else 0
        used = copysign(1, active.direction[j]) * answer.velocity[j]
        problem.speed[j] = max(problem.bounds.speed[j] - used, 0)
    add_what_fits(problem, &active, slow_down(problem, answer, &active, Scaling(1, FREE, 0)).share, answer)
    answer.restraint, answer.joint = restraint, joint
