from .limbs cimport TreeProblem

# Some errors are soft: they are to be small, but have no tolerance. They are those of a yielding limb, and
# the turn of one whose position comes first.

# The largest share of its tolerance that any error takes up: at most 1 for a success.
cdef double share_used(const TreeProblem* problem, const double* q) noexcept nogil
# Write each row's tolerance, in the units of the stack. That of a soft error is infinite.
cdef void find_rooms(const TreeProblem* problem, double* rooms) noexcept nogil
# The norm of the soft errors.
cdef double soft_error(TreeProblem* problem, const double* q) noexcept nogil
# From the least sum of squares, where `converge` has left q, trade the errors against each other until each
# is within its tolerance. False if they cannot be. Either way q is changed.
cdef bint fit_tolerances(TreeProblem* problem, double* q) noexcept nogil
# Move each target at random, by up to this share of its tolerances. Returns whether any has room to speak of.
cdef bint displace_targets(TreeProblem* problem, double share, unsigned long long* state) noexcept nogil
