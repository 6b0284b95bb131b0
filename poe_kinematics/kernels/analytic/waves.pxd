from libc.math cimport sqrt

from ..algebra.vectors cimport Axis, Move

ctypedef struct Joint:
    Axis axis
    int index  # where its value goes in a candidate
    double rest  # the value that it takes when any value will do

# How hard to try, and what was met on the way.
ctypedef struct Attempt:
    double slack  # an equation that misses by no more than this gives its closest value
    bint free  # some joint was left at rest: the solutions form a continuum
    bint rough  # some step was inexact, or cannot vouch for its roots being distinct
    bint near_singular  # some branch is near a singularity, or may be
    bint nearly_free  # some joint has so short a lever that the rounding of a goal decides its value

# a cos θ + b sin θ + c for a revolute joint, and a d² + b d + c for a prismatic one.
# Every height and squared distance depends on a joint in this way.
ctypedef struct Wave:
    double a, b, c

cdef enum:
    MAX_PAIRS = 16

cdef extern from *:
    """
    /* A lever shorter than this, in arm lengths, turns nothing. It lies well above 1e-8, because a
       double root keeps only half of the sixteen digits. */
    #define NO_LEVER 1e-6
    #define SHORT_LEVER 0.05  /* or a small angle from a double root: then a singularity is near */
    """
    const double NO_LEVER, SHORT_LEVER

# wave = 0: write up to two values of the joint, and return how many.
cdef int solve_wave(const Joint* joint, Wave wave, Attempt* attempt, Move* moves) noexcept nogil
# left[i](first) = right[i](second) for i = 0 and 1: write the pairs (first, second), and return how many.
# There are at most four true ones, but near misses count too: leave room for MAX_PAIRS.
cdef int solve_waves(
    const Joint* first, const Wave* left, const Joint* second, const Wave* right, Attempt* attempt,
    Move* pairs
) noexcept nogil


cdef inline Attempt new_attempt(double slack) noexcept nogil:
    return Attempt(slack, False, False, False, False)


cdef inline Move probe(const Joint* joint, int i) noexcept nogil:
    """Three values of a joint that are enough to tell a Wave."""
    if i == 0:
        return Move(0, 1, 0)
    if joint.axis.slides:
        return Move(1 if i == 1 else -1, 1, 0)
    return Move(0, 0, 1) if i == 1 else Move(0, -1, 0)


cdef inline Wave fit(const Joint* joint, double at_0, double at_1, double at_2) noexcept nogil:
    """The Wave with these values at the three probes."""
    if joint.axis.slides:
        return Wave(0.5 * (at_1 + at_2) - at_0, 0.5 * (at_1 - at_2), at_0)
    return Wave(0.5 * (at_0 - at_2), at_1 - 0.5 * (at_0 + at_2), 0.5 * (at_0 + at_2))


cdef inline double height(const Joint* joint, Wave wave, Move move) noexcept nogil:
    """The Wave's value at this move."""
    if joint.axis.slides:
        return (wave.a * move.value + wave.b) * move.value + wave.c
    return wave.a * move.cos + wave.b * move.sin + wave.c


cdef inline double amplitude_squared(Wave wave) noexcept nogil:
    return wave.a * wave.a + wave.b * wave.b


cdef inline void as_quadratic(const Joint* joint, Wave wave, double* p) noexcept nogil:
    """The Wave in powers of x: x = d, or else x = tan(θ/2), and all is multiplied by 1 + x²."""
    if joint.axis.slides:
        p[0], p[1], p[2] = wave.c, wave.b, wave.a
    else:
        p[0], p[1], p[2] = wave.c + wave.a, 2 * wave.b, wave.c - wave.a


cdef inline Move angle_towards(double x, double y) noexcept nogil:
    """The cosine and sine of the direction (x, y). The value is left at zero."""
    cdef double k = 1 / sqrt(x * x + y * y + 1e-300)
    return Move(0, k * x, k * y)


cdef inline Move move_at_ratio(const Joint* joint, double above, double below) noexcept nogil:
    """The joint's value where the x of as_quadratic is above / below."""
    if joint.axis.slides:
        return Move(above / below, 1, 0)
    return angle_towards(below * below - above * above, 2 * above * below)
