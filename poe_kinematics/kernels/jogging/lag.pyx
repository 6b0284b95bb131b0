"""Where the commands so far take an arm that lags behind them, and whose readings are noisy.

The arm is taken to obey  θ̇ + lag · θ̈ = gain · command,  and the two numbers are learnt as it moves. Told to
stop, it would come to rest at its reading plus lag · θ̇. The estimate moves with the commands and is only
drawn towards that place, which leaves the noise out.
"""

from libc.math cimport expm1

from .task cimport largest

# In seconds:
cdef double SMOOTHING = 0.1  # of the velocities that are compared
cdef double MEMORY = 0.5  # of the comparison
cdef double LONGEST_LAG = 0.4
cdef double TRUST = 0.1  # in which the estimate takes in a reading
cdef double PATIENCE = 0.4  # after which an arm that stands is stuck

cdef double TOO_LITTLE = 1e-5  # rad²/s: motion that teaches as much as all that was known before
cdef double STANDING = 0.03  # a gain
cdef double MOVED = 0.005  # radians: a resting arm that is farther off was moved by something else


cdef bint update(
    Estimate* estimate, int dof, const double* measured, const double* velocity, double elapsed
) noexcept nogil:
    cdef double[MAX_JOINTS] news
    cdef int j
    cdef bint is_first = not estimate.is_known, is_moving = largest(velocity, dof) > 0
    if is_first:
        estimate.gain, estimate.is_known = 1, True
    elif elapsed > 0:
        learn(estimate, dof, measured, velocity, elapsed)
    estimate.stuck_for = estimate.stuck_for + elapsed if is_moving and estimate.gain < STANDING else 0

    cdef double weight = -expm1(-elapsed / max(estimate.lag, 1e-6))
    for j in range(dof):
        estimate.reading[j] = measured[j]
        estimate.lagging[j] += weight * (velocity[j] - estimate.lagging[j])
        estimate.q[j] += estimate.gain * velocity[j] * elapsed
        news[j] = measured[j] + estimate.lag * estimate.gain * estimate.lagging[j] - estimate.q[j]
    cdef bint is_anew = is_first or is_stuck(estimate) or not is_moving and largest(news, dof) > MOVED
    weight = 1 if is_anew else -expm1(-elapsed / TRUST)
    for j in range(dof):
        estimate.q[j] += weight * news[j]
    return is_anew


cdef bint is_stuck(const Estimate* estimate) noexcept nogil:
    return estimate.stuck_for > PATIENCE


cdef void learn(
    Estimate* estimate, int dof, const double* measured, const double* velocity, double elapsed
) noexcept nogil:
    """Fit  gain · told - lag · moved′ = moved,  so that the error has no part along `told` or along its rate.

    Least squares would use moved′ for the latter, whose noise would pull the lag towards zero.
    """
    cdef double[2] told, moved  # a value, and its rate
    cdef double fading = 1 + expm1(-elapsed / MEMORY), weight = -expm1(-elapsed / SMOOTHING)
    cdef int i, j, k
    for i in range(2):
        for k in range(3):
            estimate.sums[i][k] *= fading
    for j in range(dof):
        smooth(&estimate.told, j, velocity[j], weight, told)
        smooth(&estimate.moved, j, (measured[j] - estimate.reading[j]) / elapsed, weight, moved)
        for i in range(2):
            estimate.sums[i][0] += elapsed * told[i] * told[0]
            estimate.sums[i][1] += elapsed * told[i] * moved[1]
            estimate.sums[i][2] += elapsed * told[i] * moved[0]

    # What was known holds where the motion tells nothing: at rest, and for the lag at a steady speed too.
    cdef double holds_gain = TOO_LITTLE, holds_lag = TOO_LITTLE / SMOOTHING**2 + estimate.sums[0][0]
    cdef double a = estimate.sums[0][0] + holds_gain, b = estimate.sums[0][1]
    cdef double c = estimate.sums[1][0], d = estimate.sums[1][1] + holds_lag
    cdef double e = estimate.sums[0][2] + holds_gain * estimate.gain
    cdef double f = estimate.sums[1][2] - holds_lag * estimate.lag
    if a * d > b * c:
        # No arm does more than it is told. One that starts late would seem to, as it catches up.
        estimate.gain = min(max((d * e - b * f) / (a * d - b * c), 0), 1)
    if d > 0:
        estimate.lag = min(max((c * estimate.gain - f) / d, 0), LONGEST_LAG)


cdef inline void smooth(Smoothed* smoothed, int j, double value, double weight, double* out) noexcept nogil:
    smoothed.once[j] += weight * (value - smoothed.once[j])
    smoothed.twice[j] += weight * (smoothed.once[j] - smoothed.twice[j])
    out[0], out[1] = smoothed.twice[j], (smoothed.once[j] - smoothed.twice[j]) / SMOOTHING
