from .limbs cimport TreeProblem

# Write the nearest solution that Newton–Raphson finds from `start` and from so many other points, and
# return True. It is accepted, and exact if any that was found is. Otherwise write the closest miss.
# It proves nothing absent. The deadline is on the clock of `now`.
cdef bint search(
    TreeProblem* problem, const double* start, int restarts, double deadline, double* q
) except -1 nogil
