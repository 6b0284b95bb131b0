from ...problem cimport Problem
from ...solutions cimport Solutions

# For a redundant arm. q is within the limits: converge from it, descend, and add the solution, if any.
cdef void polish(const Problem* problem, double* q, Solutions* solutions) noexcept nogil
# Near a singularity, the nearest solution has a twin beside it. Above this sensitivity, try that too.
cdef void polish_twin(const Problem* problem, double least_sensitivity, Solutions* solutions) noexcept nogil
