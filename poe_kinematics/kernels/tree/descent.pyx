"""Of the endless solutions, the one nearest to a reference: the seed, or a rest posture."""

from libc.math cimport INFINITY, fabs, sqrt

from ..algebra.sequence cimport evenly
from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS, Pose
from ..filter cimport accepts
from ..forward cimport pose_at
from ..problem cimport EXACT, bit
from .newton cimport converge, mend, stack_errors, stack_up, take_step
from .limbs cimport MAX_TIPS, Limb, TreeSetup, clamp, copy, distance, of_limb
from .tolerances cimport share_used

cdef double CLOSE_BY = 0.5  # radians or metres, of any one joint
cdef double CONTRACTION = 0.5  # steps that shrink more slowly show that the problem is not nearly linear
cdef double NEARLY_SINGULAR = 0.8  # of the distance from the seed, over the least singular value
cdef double STRIDE = 0.3  # a longer step might be a jump to another branch
cdef double FILTER_RESOLUTION = 1e-3
cdef int MAX_STEPS = 200


cdef bint solve_close_by(TreeProblem* problem, double settled, double* q) noexcept nogil:
    """Each step goes to the point nearest to the seed at which the linearised errors vanish."""
    cdef double[MAX_TREE_JOINTS] pull, before
    cdef double length = INFINITY, longest = INFINITY, farthest = 0
    cdef int j
    clamp(problem, problem.seed, q)
    while length > settled:
        stack_up(problem, q, &problem.here)
        for j in range(problem.setup.dof):
            before[j], pull[j] = q[j], problem.seed[j] - q[j]
        take_step(problem, &problem.here, q, pull, 0.01 * problem.here.residual ** 2, q)
        length = distance(problem, before, q)
        if not length <= longest:
            return False
        longest = length if longest == INFINITY else CONTRACTION * longest
    for j in range(problem.setup.dof):
        farthest = max(farthest, fabs(q[j] - problem.seed[j]))
    if not (farthest < CLOSE_BY and polish(problem, q)):
        return False
    for j in range(problem.setup.limb_count):  # each limb may be near a singularity of its own
        if may_have_twin(problem, &problem.setup.limbs[j], q):
            return False
    return True


cdef bint polish(const TreeProblem* problem, double* q) noexcept nogil:
    """After a short step, whose Jacobian still serves. Returns whether q is a solution then."""
    cdef double[6 * MAX_TIPS] errors
    cdef double[MAX_TREE_JOINTS] step
    cdef double residual
    cdef int j
    for _ in range(3):
        residual = stack_errors(problem, q, errors)
        mend(problem, &problem.here, errors, step)
        for j in range(problem.setup.dof):
            q[j] += step[j]
        clamp(problem, q, q)
        if residual < EXACT / 10:  # each step gains three digits or more
            return True
    return False


cdef bint may_have_twin(const TreeProblem* problem, const Limb* limb, const double* q) noexcept nogil:
    """Near a singularity, a solution has a twin along its weakest direction, which may be nearer the seed.

    Then the errors change their sign on the way there.
    """
    cdef const TreeSetup* setup = problem.setup
    cdef double[6 * MAX_TIPS] errors
    cdef double[MAX_TREE_JOINTS] weakest, probe
    cdef double gain = 0, along = 0, back = 0
    cdef int j, row
    for row in range(setup.row_count):  # an error in no special direction is mended mostly along that
        errors[row] = 2 * evenly(row + 1, 0) - 1 if 0 <= row - limb.first_row < limb.row_count else 0
    mend(problem, &problem.here, errors, weakest)
    for j in range(setup.dof):
        gain += setup.weights[j] * weakest[j] * weakest[j]
        along += setup.weights[j] * weakest[j] * (problem.seed[j] - q[j])
    if sqrt(gain) * distance(problem, q, problem.seed) < NEARLY_SINGULAR:
        return False
    for j in range(setup.dof):  # a twin that is nearer lies within twice this part of the way to the seed
        probe[j] = q[j] + 4 * along / gain * weakest[j]
    stack_errors(problem, probe, errors)
    mend(problem, &problem.here, errors, probe)
    for j in range(setup.dof):
        back -= setup.weights[j] * weakest[j] * probe[j]
    return back * along < along * along


cdef void descend(TreeProblem* problem, const double* reference, double enough, double* q) noexcept nogil:
    cdef const TreeSetup* setup = problem.setup
    cdef const Limb* limb
    cdef Pose[MAX_TIPS] targets
    cdef double[MAX_JOINTS] values
    cdef double[MAX_TREE_JOINTS] start
    cdef int i, j
    copy(problem, q, start)
    stack_up(problem, q, &problem.here)
    for i in range(setup.limb_count):  # a solution that is only within its tolerances becomes an exact one
        limb, targets[i] = &setup.limbs[i], problem.limbs[i].target
        if problem.here.residual > EXACT:
            problem.limbs[i].target = pose_at(&limb.setup.arm, of_limb(limb, q, values))
    slide(problem, reference, ~setup.locked, enough, q)
    if problem.filter:  # what it stops must not hold up the rest
        for i in range(setup.limb_count):
            slide(problem, reference, setup.limbs[i].own, enough, q)
    for j in range(setup.dof):
        if setup.idle & bit(j):
            return_idle_joint(problem, reference, j, enough, q)
    for i in range(setup.limb_count):
        problem.limbs[i].target = targets[i]
    if share_used(problem, q) > 1:
        copy(problem, start, q)


cdef void return_idle_joint(
    TreeProblem* problem, const double* reference, int joint, double enough, double* q
) noexcept nogil:
    """To the very value if it may, or else as far as the filter lets it."""
    cdef double before = q[joint]
    q[joint] = min(max(reference[joint], problem.setup.lower[joint]), problem.setup.upper[joint])
    if q[joint] != before and not accepts(problem.filter, q):
        q[joint] = before
        slide(problem, reference, bit(joint), enough, q)


cdef void slide(
    TreeProblem* problem, const double* reference, Mask moving, double enough, double* q
) noexcept nogil:
    """Projected gradient descent, with Barzilai and Borwein's step lengths."""
    cdef const TreeSetup* setup = problem.setup
    cdef double[MAX_TREE_JOINTS] way, last_way, last_q
    cdef double length, moved, eased, share = 1
    cdef int j, steps
    problem.held = setup.locked | ~moving
    if moving:
        stack_up(problem, q, &problem.here)
    for steps in range(MAX_STEPS if moving else 0):
        for j in range(setup.dof):
            way[j] = reference[j] - q[j]
        take_step(problem, &problem.here, q, way, 0, way)
        length, moved, eased = distance(problem, q, way), 0, 0
        for j in range(setup.dof):
            way[j] -= q[j]
            if steps:
                moved += setup.weights[j] * (q[j] - last_q[j]) ** 2
                eased += setup.weights[j] * (q[j] - last_q[j]) * (last_way[j] - way[j])
            last_q[j], last_way[j] = q[j], way[j]
        if steps:
            share = moved / eased if eased > moved / 20 else 20
        if length < enough or not step_along(problem, reference, way, share, enough, q):
            break
    problem.held = setup.locked


cdef bint step_along(
    TreeProblem* problem, const double* reference, const double* way, double share, double enough, double* q
) noexcept nogil:
    """Take this share of the way, or less, and return to the solutions. False if nothing is gained."""
    cdef double[MAX_TREE_JOINTS] trial, straight
    cdef double longest = 0, before = distance(problem, q, reference)
    cdef int j, dof = problem.setup.dof
    for j in range(dof):
        longest = max(longest, fabs(way[j]))
    share = min(share, STRIDE / longest)
    while share * longest > enough / 10:
        for j in range(dof):
            straight[j] = q[j] + share * way[j]
        clamp(problem, straight, trial)
        if (
            converge(problem, trial, 0.5) <= EXACT
            and distance(problem, trial, reference) < before
            and distance(problem, trial, straight) < distance(problem, q, straight)
        ):
            if accepts(problem.filter, trial):
                copy(problem, trial, q)
                return True
            if share * longest < FILTER_RESOLUTION:
                break
        share /= 3
    return False
