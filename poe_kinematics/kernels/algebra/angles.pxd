# Between an angle and its cosine and sine. The C library's functions would be a third of a closed
# form's time. These look up the nearest marked angle, and cover the rest with a short series.

from libc.math cimport M_PI, copysign, cos, fabs, lrint, sin

from .vectors cimport Move

cdef enum:
    BY_ANGLE_COUNT = 256
    BY_SINE_COUNT = 64

cdef Move[BY_ANGLE_COUNT] BY_ANGLE  # evenly round the circle
cdef Move[BY_SINE_COUNT] BY_SINE  # the angles whose sines are 0, 1/64, 2/64 …


cdef inline Move add_angles(Move a, Move b) noexcept nogil:
    """The sum, with its cosine and sine."""
    return Move(a.value + b.value, a.cos * b.cos - a.sin * b.sin, a.sin * b.cos + a.cos * b.sin)


cdef inline Move move_by(double angle) noexcept nogil:
    """The value, with its cosine and sine."""
    if not fabs(angle) < 1e4:
        return Move(angle, cos(angle), sin(angle))
    cdef long marks = lrint(angle * (BY_ANGLE_COUNT / (2 * M_PI)))
    # 2π in two parts, the first so short that its multiples are exact.
    cdef double x = angle - marks * (6.28125 / BY_ANGLE_COUNT)
    x -= marks * (1.9353071795864769e-3 / BY_ANGLE_COUNT)
    cdef double x2 = x * x
    cdef double cosine = 1 - x2 * (0.5 - x2 * (1.0 / 24 - x2 * (1.0 / 720)))
    cdef double sine = x - x * x2 * (1.0 / 6 - x2 * (1.0 / 120))
    cdef Move total = add_angles(BY_ANGLE[marks & (BY_ANGLE_COUNT - 1)], Move(x, cosine, sine))
    return Move(angle, total.cos, total.sin)


cdef inline double angle_of(double cosine, double sine) noexcept nogil:
    """For a unit vector. It is folded into the first eighth of the circle, and its angle unfolded."""
    cdef double x = fabs(cosine), y = fabs(sine), low = min(x, y), high = max(x, y)
    cdef Move mark = BY_SINE[lrint(BY_SINE_COUNT * low) & (BY_SINE_COUNT - 1)]
    cdef double s = low * mark.cos - high * mark.sin, s2 = s * s
    cdef double below_diagonal = copysign(1, x - y), right = copysign(1, cosine), up = copysign(1, sine)
    cdef double start = up * (M_PI / 2) * (1 - 0.5 * right * (1 + below_diagonal))  # 0, ±π/2 or ±π
    cdef double sense = up * right * below_diagonal
    cdef double arcsine_tail = 1.0 / 6 + s2 * (3.0 / 40 + s2 * (5.0 / 112))
    return (start + sense * (mark.value + s)) + sense * s * s2 * arcsine_tail
