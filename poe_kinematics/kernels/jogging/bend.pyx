"""Following the tool's line in joint space, to see how sharply it bends."""

from libc.math cimport sqrt

from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS
from ..forward cimport BASE
from .ramp cimport time_to_stop
from .task cimport task_matrix, task_vector
from .terms cimport weak_sigma

# The shares of the acceleration limits that are planned with. The rest is for what the walk ahead misses.
cdef double FOR_BENDS = 0.5
cdef double FOR_BRAKING = 0.4
cdef double LOOK = 0.7  # of the horizon: braking takes half
cdef int STEPS = 4
cdef double NEAR_LIMIT = 0.05  # radians
cdef double LEAST_EASE = 0.03


cdef double turn_onto(
    const Line* line, const double* q, const Pose* T, const Wide* A, double* velocity
) noexcept nogil:
    """Where there are joints to spare, one that is near its limit takes less of the change."""
    cdef double[MAX_JOINTS] ease
    cdef double[6] b
    cdef Wide eased
    cdef int i, j, dof = A.columns
    cdef double room, weak = weak_sigma(line.bounds), before = inner(velocity, velocity, dof)
    eased.rows, eased.columns = A.rows, dof
    for j in range(dof):
        room = min(line.bounds.upper[j] - q[j], q[j] - line.bounds.lower[j])
        ease[j] = min(max(room / NEAR_LIMIT, LEAST_EASE), 1) if dof > A.rows else 1
        weak = min(weak, ease[j] * weak_sigma(line.bounds))
        velocity[j] /= ease[j]
        for i in range(A.rows):
            eased.at[i][j] = ease[j] * A.at[i][j]
    task_vector(T, line.twist, BASE, line.goal, b)
    cdef double share = project(&eased, b, weak, velocity)
    for j in range(dof):
        velocity[j] *= ease[j]
    cdef double stretch = min(sqrt(before / max(inner(velocity, velocity, dof), 1e-100)), 2)
    for j in range(dof):
        velocity[j] *= stretch
    return share * stretch


cdef double project(Wide* A, double* b, double weak, double* velocity) noexcept nogil:
    """Move to the nearest velocity with A θ̇ = s b, and return s. A and b are spoilt.

    Gram–Schmidt puts the rows at right angles, longest first, so that each stands by itself. Those that are
    shorter than `weak` are left out. It is several times as fast as an SVD.
    """
    cdef double[6] squares, has
    cdef int[6] order
    cdef double part, overlap = 0, size = 0
    cdef int i, j, k, best, rank = 0, dof = A.columns
    for i in range(A.rows):
        order[i], squares[i] = i, inner(A.at[i], A.at[i], dof)
    while rank < A.rows:
        best = rank
        for k in range(rank + 1, A.rows):
            if squares[order[k]] > squares[order[best]]:
                best = k
        i, order[best] = order[best], order[rank]
        if squares[i] < weak * weak:
            break
        order[rank], rank = i, rank + 1
        squares[i] = 1 / inner(A.at[i], A.at[i], dof)  # from here on, its inverse
        for k in range(rank, A.rows):
            part = inner(A.at[order[k]], A.at[i], dof)
            squares[order[k]] -= part * part * squares[i]
            part *= squares[i]
            b[order[k]] -= part * b[i]
            for j in range(dof):
                A.at[order[k]][j] -= part * A.at[i][j]
        has[i] = inner(A.at[i], velocity, dof)
        overlap += has[i] * b[i] * squares[i]
        size += b[i] * b[i] * squares[i]

    cdef double share = overlap / size if size > 1e-100 else 0
    for k in range(rank):
        i = order[k]
        part = (share * b[i] - has[i]) * squares[i]
        for j in range(dof):
            velocity[j] += part * A.at[i][j]
    return share


cdef double pace_for_bends(
    const Line* line, const Ramp* ramp, const double* q, const double* velocity, double seconds
) noexcept nogil:
    """It walks along the line at a steady joint speed. Braking on the way adds to the square of the pace."""
    cdef double[MAX_JOINTS] there, heading, last, bend
    cdef double step = LOOK * seconds / STEPS, braked = 0
    cdef int j, dof = ramp.dof
    cdef Wide A
    cdef Pose T
    for j in range(dof):
        there[j], heading[j], bend[j] = q[j], velocity[j], (velocity[j] - ramp.velocity[j]) / ramp.tick
    cdef double pace_squared = FOR_BENDS / max(time_to_stop(ramp, bend), 1e-100)
    for _ in range(STEPS):
        for j in range(dof):
            there[j] += step * (heading[j] + step / 2 * bend[j])
            last[j] = heading[j]
        T = task_matrix(line.arm, there, line.goal, &A)
        turn_onto(line, there, &T, &A, heading)
        for j in range(dof):
            bend[j] = (heading[j] - last[j]) / step
        pace_squared = min(pace_squared, braked + FOR_BENDS / max(time_to_stop(ramp, bend), 1e-100))
        braked += 2 * step * FOR_BRAKING / max(time_to_stop(ramp, heading), 1e-100)
    return sqrt(pace_squared)
