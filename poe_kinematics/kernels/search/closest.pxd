from ..problem cimport Problem
from ..solutions cimport Solutions
from .newton cimport Errors

# Whether both errors are within the setup's tolerances.
cdef bint within_tolerance(const Problem* problem, Errors errors) noexcept nogil
# Write the legal configuration of least error that it finds, and add any that are within the tolerances.
cdef void find_closest(const Problem* problem, double* closest, Solutions* solutions) noexcept nogil
