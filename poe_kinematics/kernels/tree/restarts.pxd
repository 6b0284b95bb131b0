from .limbs cimport TreeProblem

# Write the nearest solution that Newton–Raphson finds from `start` and from so many other points, and
# return True. It is accepted, and exact if any that was found is. Otherwise write the closest miss.
# It proves nothing absent. The deadline is on the clock of `now`.
cdef bint search(
    TreeProblem* problem, const double* start, int restarts, double deadline, double* q
) except -1 nogil
# Give a limb the solution that its own solver finds nearest to the seed, or else return False. Alone, it
# leaves the shared joints where q has them.
cdef bint solve_limb(
    const TreeProblem* problem, int number, bint is_alone, const double* seed, double* q
) noexcept nogil
