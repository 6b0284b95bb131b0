"""Newton–Raphson on the stacked errors of all tips, within the joints' limits.

A tree has more joints than conditions, and most joints move one tip. So the step is found from the small
system (J W⁻¹ Jᵀ + damping) y = error - J pull, as pull + W⁻¹ Jᵀ y. W holds the joints' weights.
"""

from libc.math cimport sqrt
from libc.string cimport memset

from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS, Mask, Twist, scale
from ..problem cimport CONVERGED, LEVER, bit
from ..search.residual cimport Local, error_at, linearise
from .limbs cimport MAX_TIPS, Limb, TreeSetup, copy, distance, of_limb

cdef double FIRST_DAMPING = 0.1  # of the squared residual
cdef double LEAST_DAMPING = 1e-13
cdef int MAX_STEPS = 80
cdef int PATIENCE = 4
cdef int RELEASES = 3  # passes in which a joint may leave the active set. More could go round in circles


cdef void stack_up(const TreeProblem* problem, const double* q, Stack* stack) noexcept nogil:
    cdef const TreeSetup* setup = problem.setup
    cdef const Limb* limb
    cdef double[MAX_JOINTS] values
    cdef double weight
    cdef Local local
    cdef int i, j, k, row
    for i in range(setup.limb_count):
        limb = &setup.limbs[i]
        linearise(&problem.limbs[i], of_limb(limb, q, values), False, &local)
        for k in range(limb.row_count):
            row = limb.first_row + k
            weight = problem.row_weights[row]
            stack.error[row] = weight * (<double*> &local.error)[limb.rows[k]]
            for j in range(limb.setup.arm.dof):
                stack.J[limb.joints[j] * setup.row_count + row] = (
                    weight * (<double*> &local.J[j])[limb.rows[k]]
                )
    stack.residual = sqrt(inner(stack.error, stack.error, setup.row_count))


cdef double stack_errors(const TreeProblem* problem, const double* q, double* errors) noexcept nogil:
    cdef const Limb* limb
    cdef double[MAX_JOINTS] values
    cdef Twist error
    cdef int i, k, row
    for i in range(problem.setup.limb_count):
        limb = &problem.setup.limbs[i]
        error = error_at(&problem.limbs[i], of_limb(limb, q, values))
        error.v = scale(1 / (LEVER * limb.setup.size), error.v)
        for k in range(limb.row_count):
            row = limb.first_row + k
            errors[row] = problem.row_weights[row] * (<double*> &error)[limb.rows[k]]
    return sqrt(inner(errors, errors, problem.setup.row_count))


cdef inline void add_outer(double* block, int stride, const double* v, int count, double k) noexcept nogil:
    """block += k v vᵀ, in the upper triangle. Rows go in pairs, since the loops cost more than the sums."""
    cdef double first, second
    cdef int i, j
    for i in range(0, count - 1, 2):
        first, second = k * v[i], k * v[i + 1]
        for j in range(i, count):
            block[i * stride + j] += first * v[j]
            block[(i + 1) * stride + j] += second * v[j]
    if count % 2:
        block[(count - 1) * (stride + 1)] += k * v[count - 1] * v[count - 1]


cdef inline void factorise(double* gram, int size, double least_pivot) noexcept nogil:
    """LDLᵀ of a positive definite matrix, in place. Its upper triangle holds D Lᵀ, and its diagonal 1/D."""
    cdef double* pivot
    cdef int i
    for i in range(size):
        pivot = gram + i * (size + 1)
        pivot[0] = 1 / max(pivot[0], least_pivot)
        add_outer(pivot + size + 1, size, pivot + 1, size - i - 1, -pivot[0])


cdef inline void substitute(const double* gram, int size, double* b) noexcept nogil:
    cdef const double* upper
    cdef double factor
    cdef int i, j
    for i in range(size):
        upper = gram + i * size
        factor = b[i] * upper[i]
        for j in range(i + 1, size):
            b[j] -= factor * upper[j]
    for i in reversed(range(size)):
        factor = b[i] = b[i] * gram[i * size + i]
        for j in range(i):
            b[j] -= factor * gram[j * size + i]


cdef inline double response(
    const TreeSetup* setup, const Stack* stack, const double* y, int joint
) noexcept nogil:
    """Its entry of W⁻¹ Jᵀ y."""
    cdef int first = setup.first_row[joint], count = setup.end_row[joint] - first
    return inner(stack.J + joint * setup.row_count + first, y + first, count) / setup.weights[joint]


cdef inline void find_multipliers(
    const TreeProblem* problem, const Stack* stack, Mask held, const double* step, double damping, double* y
) noexcept nogil:
    """For the error that this step leaves, which the joints that are not held are to mend."""
    cdef const TreeSetup* setup = problem.setup
    cdef const double* column
    cdef double* gram = problem.gram
    cdef int i, j, first, count, rows = setup.row_count
    memset(gram, 0, rows * rows * sizeof(double))
    for i in range(rows):
        y[i], gram[i * rows + i] = stack.error[i], damping
    for j in range(setup.dof):
        first = setup.first_row[j]
        column, count = stack.J + j * rows + first, setup.end_row[j] - first
        for i in range(count):
            y[first + i] -= column[i] * step[j]
        if held & bit(j):
            continue
        if count == 6:  # the usual number, for which the compiler can unroll the loops
            add_outer(gram + first * (rows + 1), rows, column, 6, 1 / setup.weights[j])
        else:
            add_outer(gram + first * (rows + 1), rows, column, count, 1 / setup.weights[j])
    factorise(gram, rows, damping)
    substitute(gram, rows, y)


cdef void take_step(
    TreeProblem* problem, const Stack* stack, const double* q, const double* pull, double damping,
    double* to
) noexcept nogil:
    """The active set holds the joints that would pass a limit. The others make up for them."""
    cdef const TreeSetup* setup = problem.setup
    cdef double[MAX_TREE_JOINTS] step, ends
    cdef double[6 * MAX_TIPS] y
    cdef double end
    cdef Mask active = problem.held
    cdef bint has_changed = True
    cdef int j, passes = 0
    for j in range(setup.dof):
        ends[j] = q[j]
        if not setup.lower[j] < q[j] < setup.upper[j]:
            active |= bit(j)
    while has_changed:
        for j in range(setup.dof):
            step[j] = ends[j] - q[j] if active & bit(j) else pull[j] if pull else 0
        find_multipliers(problem, stack, active, step, damping + LEAST_DAMPING, y)
        has_changed, passes = False, passes + 1
        for j in range(setup.dof):
            if (problem.held if passes <= RELEASES else active) & bit(j):
                continue
            end = q[j] + (pull[j] if pull else 0) + response(setup, stack, y, j)
            if active & bit(j):  # it stays on its limit, or else is let go
                if not (end > ends[j] if ends[j] == setup.lower[j] else end < ends[j]):
                    continue
            else:
                ends[j] = min(max(end, setup.lower[j]), setup.upper[j])
                if setup.lower[j] <= end <= setup.upper[j]:
                    continue
                ends[j] = setup.upper[j] if end > q[j] else setup.lower[j]
            active, has_changed = active ^ bit(j), True
    copy(problem, ends, to)
    problem.active = active


cdef void mend(const TreeProblem* problem, const Stack* stack, double* errors, double* step) noexcept nogil:
    cdef int j
    substitute(problem.gram, problem.setup.row_count, errors)
    for j in range(problem.setup.dof):
        step[j] = 0 if problem.active & bit(j) else response(problem.setup, stack, errors, j)


cdef double converge(TreeProblem* problem, double* q, double stall) noexcept nogil:
    """Levenberg–Marquardt, with a damping that vanishes with the residual."""
    cdef double[MAX_TREE_JOINTS] trial
    cdef double residual, length, damping = FIRST_DAMPING
    cdef Stack spare
    cdef int idle = 0
    stack_up(problem, q, &problem.here)
    for _ in range(MAX_STEPS):
        residual = problem.here.residual
        if not residual > CONVERGED or idle == PATIENCE:
            break
        take_step(problem, &problem.here, q, NULL, damping * residual * residual, trial)
        stack_up(problem, trial, &problem.there)
        idle = 0 if problem.there.residual < stall * residual else idle + 1
        if problem.there.residual < residual:
            copy(problem, trial, q)
            spare, damping = problem.here, damping / 2
            problem.here, problem.there = problem.there, spare
            continue
        length = distance(problem, q, trial)
        if length < CONVERGED:
            break
        # At a near singularity, only a damping as large as its σ² shortens the step.
        damping = max(5 * damping, min(0.1 / (length * length), 1e3 * damping))
    return problem.here.residual
