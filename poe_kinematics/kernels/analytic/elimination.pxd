from ..problem cimport Cut
from .loop cimport Candidates, Loop

cdef void eliminate(const Loop* loop, Cut cut, Candidates* found) noexcept nogil
