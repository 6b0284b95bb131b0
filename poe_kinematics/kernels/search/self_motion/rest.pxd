from ...problem cimport Problem

# Move the solution q along its self-motion towards the setup's rest posture, until it is nearer to that than
# all around it, or meets a limit or what the filter refuses.
cdef void go_to_rest(const Problem* problem, double* q) noexcept nogil
# For a step of a path: from `former`, which solves `before`, to q, its nearest solution of `problem`.
# Write a seed whose solution has caught up some of the way to rest, and return whether that is not q.
cdef bint seed_towards_rest(
    const Problem* before, const double* former, const Problem* problem, const double* q, double* seed
) noexcept nogil
