from .algebra.vectors cimport Axis, Vec
from .compiled_filter cimport CompiledFilter

# A point, or with a weight of 0 a direction, that the first `joints` joints carry along.
ctypedef struct Corner:
    Vec point
    double weight
    int joints


cdef class Branches:
    cdef Axis axes[6]
    cdef Corner corners[3][4]  # of the shoulder's, the elbow's and the wrist's tetrahedron
    cdef double sizes[3]  # a typical volume of each

    # Write the three signed volumes at q, as shares of their typical sizes.
    cdef void measure(self, const double* q, double* volumes) noexcept nogil
    # A bit for each of "back", "down" and "flip", from the lowest.
    cdef int branch_at(self, const double* q) noexcept nogil


cdef class BranchFilter(CompiledFilter):
    cdef Branches branches
    cdef int asked, wanted  # the bits that matter, and their values
