from .loop cimport Candidates, Loop

# One of the 24 ways to write the same loop for the elimination.
ctypedef struct Cut:
    int last  # the joint that comes last
    bint backwards
    bint multiply_by_fifth  # rather than by the fourth joint's x

cdef void eliminate(const Loop* loop, Cut cut, Candidates* found) noexcept nogil
