from ..problem cimport Cut
from .loop cimport Candidates, Loop

# Add up to 16 candidates of a six-joint loop to `found`, and mark it doubtful if this cut degenerates.
cdef void eliminate(const Loop* loop, Cut cut, Candidates* found) noexcept nogil
