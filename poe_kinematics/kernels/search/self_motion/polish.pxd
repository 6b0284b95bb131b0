from ...problem cimport Problem
from ...solutions cimport Solutions

# For a redundant arm. q is within the limits: converge from it, descend, and add the solution if there is one.
cdef void polish(const Problem* problem, double* q, Solutions* solutions) noexcept nogil
# Near a singularity, the nearest solution has a twin close beside it. If its sensitivity is above this, try that.
cdef void polish_twin(const Problem* problem, double least_sensitivity, Solutions* solutions) noexcept nogil
