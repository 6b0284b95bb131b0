"""Newton–Raphson from many starts. Once the shared joints are set, each limb is a chain with a solver of its
own, which finds the starts for its joints, and at the end its nearest branch.
"""

from libc.math cimport INFINITY, lrint, sqrt

from ..algebra.sequence cimport next_uniform
from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_TREE_JOINTS, Mask, Pose
from ..filter cimport accepts
from ..interrupts cimport Interrupts, check_interrupts
from ..limits cimport TURN
from ..pipeline cimport solve_nearest
from ..problem cimport EXACT, Problem, Setup, bit, now
from ..scratch cimport borrow, give_back
from ..search.diagnosis cimport SOLVED, Answer
from .descent cimport descend
from .newton cimport converge, stack_up
from .limbs cimport MAX_TIPS, Limb, TreeSetup, clamp, copy, distance, of_limb
from .tolerances cimport displace_targets, fit_tolerances, share_used, soft_error

cdef double STALL = 0.9
cdef double ROUGHLY, FINELY  # how near a descent gets to its end: of each solution, and of the answer
ROUGHLY, FINELY = 1e-2, 1e-6
cdef double ROUNDED = 1e-4  # a residual that a target's few digits may cause. It counts as exact
cdef double ALIKE = 1e-3  # soft errors that differ by less leave the choice to the distance
cdef double FIRST_RADIUS = 0.1, WIDENING = 1.06  # of the starts around a solution that the filter refuses
cdef int FOR_NEARER = 8, FOR_EXACT = 40  # restarts after the first solution, if that is exact or is not

ctypedef struct Found:
    int rank  # 0 for an exact solution, 1 for one within the tolerances, and 2 for a miss
    double error  # the soft one, or that of a miss
    double distance
    double q[MAX_TREE_JOINTS]


cdef bint search(
    TreeProblem* problem, const double* start, int restarts, double deadline, double* q
) except -1 nogil:
    cdef const TreeSetup* setup = problem.setup
    cdef Interrupts interrupts = Interrupts(0, NULL)
    cdef unsigned long long state = restarts
    cdef double radius = FIRST_RADIUS if problem.filter else INFINITY
    cdef Found best
    cdef int number = 0, last = restarts
    best.rank, best.error, best.distance = 2, INFINITY, INFINITY
    clamp(problem, start, best.q)
    while number <= last and not (number and has_to_stop(problem, deadline)):
        check_interrupts(&interrupts)
        clamp(problem, start, q)
        if number and best.rank == 0:  # a nearer one has all its joints within that distance together
            scatter(problem, problem.seed, 2.5 * best.distance / sqrt(setup.dof), moving(problem), &state, q)
        elif number:
            scatter(problem, start, radius, moving(problem), &state, q)
            radius *= WIDENING
        if problem.filter != NULL and best.rank and number > restarts // 2 and number % 3 == 0:
            try_displaced(problem, 2.0 * number / restarts - 1, &state, q, &best)
        else:
            try_from(problem, number, &state, q, &best)
        if best.rank < 2:
            last = min(last, number + (FOR_EXACT if best.rank or problem.filter != NULL else FOR_NEARER))
        number += 1
    copy(problem, best.q, q)
    if best.rank == 2:
        return False
    while not has_to_stop(problem, deadline) and take_nearer_branches(problem, q):
        descend(problem, problem.seed, ROUGHLY, q)
    descend(problem, problem.seed, FINELY, q)
    return True


cdef inline bint has_to_stop(const TreeProblem* problem, double deadline) noexcept nogil:
    return problem.filter != NULL and problem.filter.has_failed or now() > deadline


cdef inline bint is_enumerated(const Setup* limb) noexcept nogil:
    """Only such a limb's solver is worth asking for a start. With joints to spare, any start will do."""
    return limb.plan_count > 0 and limb.freedom == 0


cdef inline Mask moving(const TreeProblem* problem) noexcept nogil:
    """A joint that moves no tip has no reason to, unless it is in the filter's way."""
    return ~problem.setup.locked & ~(0 if problem.filter else problem.setup.idle)


cdef void scatter(
    const TreeProblem* problem, const double* centre, double radius, Mask joints, unsigned long long* state,
    double* q
) noexcept nogil:
    """Give these joints random values within their limits, and within the weighted radius of the centre."""
    cdef const TreeSetup* setup = problem.setup
    cdef double half, low, high, middle
    cdef int j
    for j in range(setup.dof):
        if joints & bit(j):
            half = min(radius / sqrt(setup.weights[j]), setup.span[j])
            middle = min(max(centre[j], setup.lower[j]), setup.upper[j])
            low, high = max(middle - half, setup.lower[j]), min(middle + half, setup.upper[j])
            q[j] = min(low + next_uniform(state) * (high - low), high)


cdef void try_from(
    TreeProblem* problem, int number, unsigned long long* state, double* q, Found* best
) noexcept nogil:
    cdef const TreeSetup* setup = problem.setup
    cdef int i, first = number // 2 % setup.limb_count
    if number % 2 and best.rank and is_enumerated(setup.limbs[first].setup):
        # A limb with few joints of its own has a say in the shared ones.
        if solve_limb(problem, first, False, q, q):
            for i in range(setup.limb_count):
                if i != first and is_enumerated(setup.limbs[i].alone):
                    solve_limb(problem, i, True, q, q)
    cdef double residual = converge(problem, q, STALL)
    if residual > ROUNDED and best.rank and number:
        residual = mend_limbs(problem, state, q)
    if residual <= EXACT and share_used(problem, q) <= 1:
        keep(problem, 0, q, best)
        return
    cdef double[MAX_TREE_JOINTS] fitted
    copy(problem, q, fitted)
    cdef bint is_closer = best.rank == 2 and residual < (1 - ALIKE) * best.error
    # A fit is dear. Once many have failed, only a closer miss than theirs is worth one.
    cdef bint is_promising = best.rank == 1 or best.rank == 2 and number < FOR_EXACT or is_closer
    if (is_promising or residual <= ROUNDED) and fit_tolerances(problem, fitted):
        keep(problem, residual > ROUNDED, fitted, best)
    elif is_closer:
        best.error = residual
        copy(problem, q, best.q)


cdef void try_displaced(
    TreeProblem* problem, double share, unsigned long long* state, double* q, Found* best
) noexcept nogil:
    """The filter may accept a solution for other targets, within the tolerances of the true ones."""
    cdef Pose[MAX_TIPS] targets
    cdef int i
    for i in range(problem.setup.limb_count):
        targets[i] = problem.limbs[i].target
    cdef bint has_room = displace_targets(problem, share, state)
    if has_room:
        converge(problem, q, STALL)
    for i in range(problem.setup.limb_count):
        problem.limbs[i].target = targets[i]
    if not has_room:
        try_from(problem, 2, state, q, best)
    elif share_used(problem, q) <= 1:
        keep(problem, 1, q, best)


cdef double mend_limbs(TreeProblem* problem, unsigned long long* state, double* q) noexcept nogil:
    """All limbs are seldom lucky at once. So the one that misses most starts anew, and the others stay.

    `problem.here` is that at q, before and after. Returns the residual.
    """
    cdef const TreeSetup* setup = problem.setup
    cdef const double* error
    cdef double[MAX_TREE_JOINTS] trial
    cdef double miss, most, residual = problem.here.residual
    cdef int i, worst = 0, failures = 0
    while residual > ROUNDED and failures < 2:
        most = 0
        for i in range(setup.limb_count):
            error = problem.here.error + setup.limbs[i].first_row
            if (miss := inner(error, error, setup.limbs[i].row_count)) > most:
                most, worst = miss, i
        copy(problem, q, trial)
        scatter(problem, q, INFINITY, setup.limbs[worst].own, state, trial)
        if is_enumerated(setup.limbs[worst].alone):
            solve_limb(problem, worst, True, trial, trial)
        if converge(problem, trial, STALL) < STALL * residual:
            residual, failures = problem.here.residual, 0
            copy(problem, trial, q)
        else:
            failures += 1
            stack_up(problem, q, &problem.here)
    return residual


cdef bint solve_limb(
    const TreeProblem* problem, int number, bint is_alone, const double* seed, double* q
) noexcept nogil:
    cdef const Limb* limb = &problem.setup.limbs[number]
    cdef Setup* setup = <Setup*> borrow(problem.scratch, sizeof(Setup))
    cdef Problem chain
    cdef Answer answer
    cdef int j
    setup[0] = limb.alone[0] if is_alone else limb.setup[0]
    setup.explains, setup.position_only = False, NULL
    chain.setup, chain.filter, chain.scratch = setup, NULL, problem.scratch
    chain.target = problem.limbs[number].target
    of_limb(limb, seed, chain.seed)
    for j in range(setup.arm.dof):
        if is_alone and not limb.own & bit(limb.joints[j]):
            setup.lower[j] = setup.upper[j] = chain.seed[j] = q[limb.joints[j]]
    solve_nearest(&chain, &answer)
    give_back(problem.scratch, setup)
    if answer.status != SOLVED:
        return False
    for j in range(limb.setup.arm.dof):
        q[limb.joints[j]] = answer.q[j]
    return True


cdef bint take_nearer_branches(TreeProblem* problem, double* q) noexcept nogil:
    """Returns whether any limb had one to speak of, with the shared joints where they are."""
    cdef double[MAX_TREE_JOINTS] trial
    cdef double before = distance(problem, q, problem.seed)
    cdef int i
    for i in range(problem.setup.limb_count):
        copy(problem, q, trial)
        if (
            problem.setup.limbs[i].own
            and solve_limb(problem, i, True, problem.seed, trial)
            and distance(problem, trial, problem.seed) < distance(problem, q, problem.seed)
            and share_used(problem, trial) <= 1
            and accepts(problem.filter, trial)
        ):
            copy(problem, trial, q)
    return distance(problem, q, problem.seed) < before - ROUGHLY


cdef void unwind(const TreeProblem* problem, double* q) noexcept nogil:
    """Give each joint its legal turn nearest to the seed."""
    cdef const TreeSetup* setup = problem.setup
    cdef double value
    cdef int j
    for j in range(setup.dof):
        if setup.periodic & bit(j):
            value = min(max(problem.seed[j], setup.lower[j]), setup.upper[j])
            value = q[j] + TURN * lrint((value - q[j]) / TURN)
            value += TURN * ((value < setup.lower[j]) - (value > setup.upper[j]))
            if setup.lower[j] <= value <= setup.upper[j]:
                q[j] = value


cdef void keep(TreeProblem* problem, int rank, double* q, Found* best) noexcept nogil:
    """A solution takes the place of the best if, once it has descended, it is accepted and better."""
    cdef double[MAX_TREE_JOINTS] unwound
    copy(problem, q, unwound)
    unwind(problem, unwound)
    if rank > best.rank or share_used(problem, unwound) > 1 or not accepts(problem.filter, unwound):
        return
    descend(problem, problem.seed, ROUGHLY, unwound)
    cdef double error = soft_error(problem, unwound), far = distance(problem, unwound, problem.seed)
    if rank < best.rank or error < best.error - ALIKE or error < best.error + ALIKE and far < best.distance:
        best.rank, best.error, best.distance = rank, error, far
        copy(problem, unwound, best.q)
