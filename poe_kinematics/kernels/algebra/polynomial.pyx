"""The real roots of a polynomial, lowest power first.

Between two roots of p' the polynomial is monotonic, so it has one root there or none. Working up
from the highest derivative therefore brackets every root, and none can be stepped over.
"""

from libc.math cimport fabs, sqrt

# Roots within ±SPLIT are found as x, and the others as 1 / x. Not 1, which is a right angle.
cdef double SPLIT = 1.0371

ctypedef struct Sample:
    double value, slope, bend  # p, p' and p'' / 2


cdef inline Sample evaluate(const double* p, int degree, double x) noexcept nogil:
    cdef Sample at = Sample(p[degree], 0, 0)
    cdef int i
    for i in reversed(range(degree)):
        at = Sample(at.value * x + p[i], at.slope * x + at.value, at.bend * x + at.slope)
    return at


cdef double root_between(const double* p, int degree, double low, double high, bint rising) noexcept nogil:
    """Step to the root of the local parabola, and halve the bracket whenever that leaves it."""
    cdef double x = 0.5 * (low + high), step, spread
    cdef Sample at
    for _ in range(64):
        at = evaluate(p, degree, x)
        if (at.value > 0) == rising:
            high = x
        else:
            low = x
        spread = sqrt(max(at.slope * at.slope - 4 * at.value * at.bend, 0))
        step = -2 * at.value / (at.slope + (spread if rising else -spread))
        if fabs(step) < 1e-7 and fabs(step * at.bend) <= 1e-3 * fabs(at.slope):
            return x + step  # the error shrinks with the cube of the step
        x = x + step if low < x + step < high else 0.5 * (low + high)
        if high - low < 1e-15:
            break
    return x


cdef int crossings(
    const double* p, int degree, double edge, const double* turns, int turn_count, double* roots
) noexcept nogil:
    """The roots within ±edge, given those of p'."""
    cdef double low = -edge, high
    cdef bint was_positive = evaluate(p, degree, low).value > 0, positive
    cdef int i, count = 0
    for i in range(turn_count + 1):
        high = turns[i] if i < turn_count else edge
        positive = evaluate(p, degree, high).value > 0
        if positive != was_positive:
            roots[count] = root_between(p, degree, low, high, positive)
            count += 1
        low, was_positive = high, positive
    return count


cdef int roots_within(const double* p, int degree, double edge, double graze, Root* roots) noexcept nogil:
    cdef double[MAX_DEGREE + 1][MAX_DEGREE + 1] derivative  # by degree
    cdef double[MAX_DEGREE + 1][MAX_DEGREE] zeros
    cdef int i, order, count = 0, turn_count = 0
    cdef Sample at
    for i in range(degree + 1):
        derivative[degree][i] = p[i]
    for order in reversed(range(1, degree)):
        for i in range(order + 1):
            derivative[order][i] = (i + 1) * derivative[order + 1][i + 1]
    for order in range(1, degree + 1):
        turn_count = count
        count = crossings(derivative[order], order, edge, zeros[order - 1], turn_count, zeros[order])

    for i in range(count):
        roots[i] = Root(zeros[degree][i], 1, False)
    for i in range(turn_count):  # a turn that just misses zero is a complex pair, x ± i sqrt(value / bend)
        at = evaluate(p, degree, zeros[degree - 1][i])
        if (at.value > 0) == (at.bend > 0) and fabs(at.value) <= graze * graze * fabs(at.bend):
            roots[count] = Root(zeros[degree - 1][i], 1, True)
            count += 1
    return count


cdef int real_roots(const double* coefficients, int degree, double graze, Root* roots) noexcept nogil:
    cdef double[MAX_DEGREE + 1] mirrored
    cdef int i
    for i in range(degree + 1):
        mirrored[i] = coefficients[degree - i]
    cdef int inner = roots_within(coefficients, degree, SPLIT, graze, roots)
    cdef int count = inner + roots_within(mirrored, degree, 1 / SPLIT, graze, roots + inner)
    for i in range(inner, count):
        roots[i] = Root(1, roots[i].above, roots[i].grazes)
    return count
