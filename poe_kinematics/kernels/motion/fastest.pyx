"""The fastest way along a path q(s), from rest to rest, within the joints' acceleration limits.

With x = ṡ², a joint's acceleration is q̈ = q' s̈ + q'' x. On a span of length h, let s̈ be constant,
(x₁ - x₀) / 2h. If q is a parabola there, q̈ is linear in s, so its two ends bound it all:

    |after · x₁ - before · x₀| ≤ limit

A pass backwards finds the most x from which the arm can still stop, and a pass forwards speeds up as far
as that allows. This is Pham and Pham's reachability analysis (TOPP-RA), with no linear programs to solve.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs

from ..algebra.vectors cimport MAX_TREE_JOINTS
from ..arrays cimport as_doubles, data
from ..gil cimport Release, release_for, take_back

ctypedef struct Span:
    int count
    double before[2 * MAX_TREE_JOINTS]  # positive, and in units of the limit
    double after[2 * MAX_TREE_JOINTS]
    double most  # for x at both ends


cdef void bound(Span* span, const double* slopes, const double* limits, int dof, double h) noexcept nogil:
    """`slopes` holds q' at the span's start, and then at its end."""
    cdef double change, before, after, per_limit
    cdef int j, end
    span.count, span.most = 0, INFINITY
    for j in range(dof):
        change, per_limit = slopes[dof + j] - slopes[j], 0.5 / (h * limits[j])
        for end in range(2):
            before = (slopes[end * dof + j] - (0 if end else 2 * change)) * per_limit
            after = (slopes[end * dof + j] + (2 * change if end else 0)) * per_limit
            if before * after > 0:
                span.before[span.count], span.after[span.count] = fabs(before), fabs(after)
                span.count += 1
            elif before != after:  # the joint turns round. Speed at one end must not cost speed at the other
                span.most = min(span.most, 1 / fabs(after - before))


cdef double most_before(const Span* span, double x_after) noexcept nogil:
    cdef double x = span.most, conflict
    cdef int i, k
    for i in range(span.count):
        x = min(x, (1 + span.after[i] * x_after) / span.before[i])
        for k in range(span.count):  # bound i may demand a higher x₁ than bound k allows
            conflict = span.before[i] * span.after[k] - span.after[i] * span.before[k]
            if conflict * x > span.after[i] + span.after[k]:
                x = (span.after[i] + span.after[k]) / conflict
    return x


cdef double most_after(const Span* span, double x_before) noexcept nogil:
    cdef double x = INFINITY
    cdef int i
    for i in range(span.count):
        x = min(x, (1 + span.before[i] * x_before) / span.after[i])
    return x


def fastest_squared_rates(knots, slopes, limits, ceilings):
    """x at each knot, given q' there, (N, n), and the most x that the speed limits allow."""
    cdef Py_ssize_t k, count = len(knots)
    cdef int dof = len(limits)
    if dof > MAX_TREE_JOINTS or count < 2:
        raise ValueError(f"{count} knots and {dof} joints make no path")
    cdef cnp.ndarray s = as_doubles(knots, "knots").reshape(count)
    cdef cnp.ndarray dq = as_doubles(slopes, "slopes").reshape(count, dof)
    cdef cnp.ndarray most = as_doubles(limits, "limits").reshape(dof)
    cdef cnp.ndarray result = as_doubles(ceilings, "ceilings").reshape(count).copy()
    cdef double* x = data(result)
    cdef Span span
    cdef Release release = release_for(count * dof)
    x[0] = x[count - 1] = 0
    for k in reversed(range(count - 1)):
        bound(&span, data(dq) + k * dof, data(most), dof, data(s)[k + 1] - data(s)[k])
        x[k + 1] = min(x[k + 1], span.most)
        x[k] = min(x[k], most_before(&span, x[k + 1]))
    for k in range(count - 1):
        bound(&span, data(dq) + k * dof, data(most), dof, data(s)[k + 1] - data(s)[k])
        x[k + 1] = min(x[k + 1], most_after(&span, x[k]))
    take_back(release)
    return result
