from ..algebra.vectors cimport Vec
from .loop cimport Candidates, Loop

# Neighbouring joints that all leave one point in place (their axes meet) or one plane (they are parallel).
ctypedef struct Group:
    int first, size
    bint planar

cdef void solve_pose(const Loop* loop, Group group, Candidates* found) noexcept nogil
cdef void solve_position(const Loop* loop, Vec tip, Candidates* found) noexcept nogil
