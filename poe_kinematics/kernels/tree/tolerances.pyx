"""Using the tolerances, where no exact solution will do."""

from libc.math cimport INFINITY, M_PI, fabs, sqrt

from ..algebra.se3 cimport exp_twist
from ..algebra.sequence cimport next_uniform
from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS, Pose, Twist, Vec, compose
from ..problem cimport LEVER, NEAR_MISS, Setup, Tolerance, bit
from ..search.residual cimport error_at
from .newton cimport converge, stack_up
from .limbs cimport MAX_TIPS, Limb, copy, of_limb

cdef double SOFTEST = 1e-5  # of the rows' weights
cdef double EASING = 0.2  # the most that a weight falls by in a round, so that each starts near its answer
cdef int ROUNDS = 16


cdef inline const Tolerance* tolerance_of(const Setup* setup, int entry) noexcept nogil:
    return &setup.turn if entry < 3 else &setup.shift


cdef inline bint is_soft(const TreeProblem* problem, int limb, int entry) noexcept nogil:
    return problem.yielding & bit(limb) != 0 or entry < 3 and problem.limbs[limb].setup.position_only != NULL


cdef inline double room_of(const TreeProblem* problem, int limb, int entry) noexcept nogil:
    """The tolerance of an entry of a limb's error, in the units of the stack."""
    cdef const Setup* setup = problem.limbs[limb].setup
    if is_soft(problem, limb, entry):
        return INFINITY
    return (<double*> &tolerance_of(setup, entry).each)[entry % 3] / (1 if entry < 3 else LEVER * setup.size)


cdef double find_shares(const TreeProblem* problem, const double* q, double* shares) noexcept nogil:
    """For each row, the share of its tolerance that it takes up. Returns the largest."""
    cdef const Limb* limb
    cdef const Tolerance* tolerance
    cdef const double* error
    cdef double[MAX_JOINTS] values
    cdef double share, most = 0
    cdef Twist twist
    cdef int i, k, entry
    for i in range(problem.setup.limb_count):
        limb = &problem.setup.limbs[i]
        twist = error_at(&problem.limbs[i], of_limb(limb, q, values))
        for k in range(limb.row_count):
            entry = limb.rows[k]
            tolerance, error = tolerance_of(limb.setup, entry), <double*> &twist + entry // 3 * 3
            share = sqrt(inner(error, error, 3)) if tolerance.is_round else fabs(error[entry % 3])
            share = 0 if is_soft(problem, i, entry) else share / (<double*> &tolerance.each)[entry % 3]
            shares[limb.first_row + k] = share
            most = max(most, share) if share == share else INFINITY
    return most


cdef double share_used(const TreeProblem* problem, const double* q) noexcept nogil:
    cdef double[6 * MAX_TIPS] shares
    return find_shares(problem, q, shares)


cdef void find_rooms(const TreeProblem* problem, double* rooms) noexcept nogil:
    cdef const Limb* limb
    cdef int i, k
    for i in range(problem.setup.limb_count):
        limb = &problem.setup.limbs[i]
        for k in range(limb.row_count):
            rooms[limb.first_row + k] = room_of(problem, i, limb.rows[k])


cdef double soft_error(TreeProblem* problem, const double* q) noexcept nogil:
    cdef double[6 * MAX_TIPS] rooms
    cdef double total = 0
    cdef int row
    find_rooms(problem, rooms)
    stack_up(problem, q, &problem.here)
    for row in range(problem.setup.row_count):
        total += problem.here.error[row] ** 2 if rooms[row] == INFINITY else 0
    return sqrt(total)


cdef bint fit_tolerances(TreeProblem* problem, double* q) noexcept nogil:
    """Each row's weight goes to the inverse of its tolerance. After that, those that use less of theirs
    give way to the others (Lawson's rule).
    """
    cdef double[6 * MAX_TIPS] rooms, shares
    cdef double[MAX_TREE_JOINTS] polished
    cdef double* weights = problem.row_weights
    cdef double allowed, heaviest, tightest = 1, floor = 1, most = find_shares(problem, q, shares)
    cdef bint is_easing = True
    cdef int row, rows = problem.setup.row_count
    find_rooms(problem, rooms)
    for row in range(rows):
        tightest = min(tightest, rooms[row])
    for _ in range(ROUNDS):
        allowed = 0
        for row in range(rows):
            allowed += (weights[row] * rooms[row]) ** 2
        if most <= 1 or problem.here.residual ** 2 > allowed:  # then all around is outside the tolerances
            break
        floor, heaviest = max(EASING * floor, SOFTEST), 0
        for row in range(rows):
            if is_easing:
                weights[row] = max(tightest / rooms[row], floor)
            else:
                weights[row] *= max(sqrt(shares[row] / most), EASING)
            heaviest = max(heaviest, weights[row])
        is_easing = False
        for row in range(rows):
            is_easing |= weights[row] == floor > SOFTEST
            weights[row] /= heaviest
        converge(problem, q, 1 - 1e-5)
        most = find_shares(problem, q, shares)

    if most <= 1 and allowed == INFINITY:  # soft errors are not to cost the others anything
        for row in range(rows):
            weights[row] *= rooms[row] < INFINITY
        copy(problem, q, polished)
        converge(problem, polished, 0.5)
        if share_used(problem, polished) <= most:
            copy(problem, polished, q)
    for row in range(rows):
        weights[row] = 1
    return most <= 1


cdef bint displace_targets(TreeProblem* problem, double share, unsigned long long* state) noexcept nogil:
    cdef const Limb* limb
    cdef Twist way
    cdef Pose offset
    cdef double room
    cdef bint has_room = False
    cdef int i, k, entry
    for i in range(problem.setup.limb_count):
        limb, way = &problem.setup.limbs[i], Twist(Vec(0, 0, 0), Vec(0, 0, 0))
        for k in range(limb.row_count):
            entry = limb.rows[k]
            room = min(room_of(problem, i, entry), M_PI)
            has_room |= room > NEAR_MISS
            room *= 1 if entry < 3 else LEVER * limb.setup.size
            (<double*> &way)[entry] = share * room * (2 * next_uniform(state) - 1)
        offset = exp_twist(Twist(way.w, Vec(0, 0, 0)))
        offset.p = way.v
        problem.limbs[i].target = compose(&problem.limbs[i].target, &offset)
    return has_room
