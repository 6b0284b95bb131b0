cimport cython
cimport numpy as cnp

from ..algebra.vectors cimport Pose
from ..compiled_filter cimport CompiledFilter, Verdict
from .layout cimport Layout


@cython.final
cdef class CollisionFilter(CompiledFilter):
    cdef Layout layout
    cdef cnp.ndarray margin_array
    cdef const double* margins  # for each pair
    cdef Py_ssize_t foreign_count  # in so many pairs, a mesh that comes first is solid
    cdef tuple joint_names

    cpdef cnp.ndarray configuration(self, q)
    cdef Py_ssize_t first_too_close(self, const double* q) noexcept nogil
    cdef Verdict verdict_on_pair(self, Py_ssize_t pair, const Pose* motions) noexcept nogil
    cdef double distance(self, Py_ssize_t pair, const Pose* motions, double near, double far) noexcept nogil
