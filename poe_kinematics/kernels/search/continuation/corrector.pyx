# distutils: extra_compile_args = --param=max-completely-peeled-insns=4000
"""Newton's step onto a self-motion, and the tangent there, for eight points at once.

Householder's reflections give J = [L 0] Q with no pivoting, so every lane does the same work. The last row
of Q is the tangent. The sign of det L gives it a direction of its own, which is opposite on a twin.
The flag above lets GCC unroll the triangular loops.
"""

from ...algebra.lanes cimport LANES, Lanes, by_sign, root, splat, transpose, void_in_lanes
from .lane_arm cimport LaneArm, Row, linearise_lanes


cdef inline Lanes inner(const Lanes* a, const Lanes* b, int first, int end) noexcept nogil:
    cdef Lanes total = a[first] * b[first]
    cdef int k
    for k in range(first + 1, end):
        total += a[k] * b[k]
    return total


cdef inline void reflect(const Lanes* normal, Lanes scale, int first, int end, Lanes* x) noexcept nogil:
    cdef Lanes share = scale * inner(normal, x, first, end)
    cdef int k
    for k in range(first, end):
        x[k] -= share * normal[k]


cdef inline void correct_with(const LaneArm* arm, int width, Trials* trials) noexcept nogil:
    cdef Row[6] J
    cdef Row x, error, step, plain, probe, tangent, scale
    cdef Lanes diagonal, inverse, left, sense = splat(1), tiny = splat(1e-18)
    cdef int i, k, rank = width - 1
    transpose(trials.at, x)
    cdef Lanes square = linearise_lanes(arm, x, J, error), damping = trials.damping * square + tiny
    for k in range(LANES):
        step[k] = plain[k] = probe[k] = tangent[k] = splat(0)

    for i in range(rank):
        diagonal = root(inner(J[i], J[i], i, width) + tiny)
        diagonal = by_sign(J[i][i], diagonal, -diagonal)
        J[i][i] -= diagonal
        scale[i], inverse, sense = 1 / (-diagonal * J[i][i]), 1 / diagonal, by_sign(diagonal, -sense, sense)
        for k in range(i + 1, rank):
            reflect(J[i], scale[i], i, width, J[k])
        step[i] = (error[i] - inner(J[i], step, 0, i + 1)) * diagonal / (diagonal * diagonal + damping)
        plain[i] = (error[i] - inner(J[i], plain, 0, i + 1)) * inverse
        left = inner(J[i], probe, 0, i + 1)  # an error of ±1 in each row, with the sign that costs most
        probe[i] = (by_sign(left, splat(1), splat(-1)) - left) * inverse

    tangent[rank] = sense
    for i in reversed(range(rank)):
        reflect(J[i], scale[i], i, width, step)
        reflect(J[i], scale[i], i, width, tangent)
    for k in range(width):
        x[k] += step[k]
    transpose(x, trials.at)
    transpose(tangent, trials.tangent)
    trials.residual, trials.miss = root(square), root(inner(plain, plain, 0, rank))
    trials.sensitivity = root(inner(probe, probe, 0, rank) * splat(1.0 / rank))


cdef void_in_lanes correct_in_lanes(const LaneArm* arm, Trials* trials) noexcept nogil:
    if arm.width == 7:  # the compiler unrolls the usual case
        correct_with(arm, 7, trials)
    else:
        correct_with(arm, arm.width, trials)


cdef void correct(const LaneArm* arm, Trials* trials) noexcept nogil:
    correct_in_lanes(arm, trials)
