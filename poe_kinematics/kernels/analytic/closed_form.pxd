from ..algebra.vectors cimport Vec
from ..problem cimport Group
from .loop cimport Candidates, Loop

cdef void solve_pose(const Loop* loop, Group group, Candidates* found) noexcept nogil
cdef void solve_position(const Loop* loop, Vec tip, Candidates* found) noexcept nogil
