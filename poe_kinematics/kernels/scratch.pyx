"""Blocks of scratch space. They are kept for the next call, since fresh pages cost more than a solution."""

cimport cython
from libc.stdlib cimport free, malloc

cdef enum:
    SIZE = 3 << 20  # every borrower together takes 2.3 MB. Pages that are never touched cost nothing
    MOST_KEPT = 16

cdef char* kept[MOST_KEPT]  # the GIL guards these two
cdef int kept_count = 0


@cython.freelist(8)
cdef class Scratch:
    def __cinit__(self):
        global kept_count
        if kept_count:
            kept_count -= 1
            self.block = kept[kept_count]
        else:
            self.block = <char*> malloc(SIZE)
        if self.block == NULL:
            raise MemoryError
        self.arena = Arena(self.block, self.block + SIZE)

    def __dealloc__(self):
        global kept_count
        if self.block != NULL and kept_count < MOST_KEPT:
            kept[kept_count] = self.block
            kept_count += 1
        else:
            free(self.block)
