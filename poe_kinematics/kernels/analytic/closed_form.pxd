from ..algebra.vectors cimport Vec
from ..problem cimport Group
from .loop cimport Candidates, Loop

# Add the loop's candidates to `found`. The group must leave at most three other joints.
cdef void solve_pose(const Loop* loop, Group group, Candidates* found) noexcept nogil
# Add the candidates in which up to three joints carry the point `tip` to where G puts it.
cdef void solve_position(const Loop* loop, Vec tip, Candidates* found) noexcept nogil
