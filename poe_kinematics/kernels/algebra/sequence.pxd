# What stands in for random numbers, so that the same input gives the same output.

from libc.math cimport floor, sqrt

from .vectors cimport MAX_TREE_JOINTS

cdef extern from *:
    """
    static const double PRIMES[] = {
        2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53,
        59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103, 107, 109, 113, 127, 131,
        137, 139, 149, 151, 157, 163, 167, 173, 179, 181, 191, 193, 197, 199, 211, 223,
        227, 229, 233, 239, 241, 251, 257, 263, 269, 271, 277, 281, 283, 293, 307, 311
    };
    """
    const double PRIMES[MAX_TREE_JOINTS]


cdef inline double evenly(int number, int coordinate) noexcept nogil:
    """In [0, 1). The multiples of irrational strides fill a box evenly."""
    cdef double multiple = number * sqrt(PRIMES[coordinate])
    return multiple - floor(multiple)


cdef inline double next_uniform(unsigned long long* state) noexcept nogil:
    """In [0, 1), for a search that needs no order in its numbers. It is a linear congruential generator."""
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return (state[0] >> 11) / 9007199254740992.0
