"""Blocks of scratch space. They are kept for the next call, since fresh pages cost more than a solution."""

cimport cython
from posix.mman cimport MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_READ, PROT_WRITE, mmap, munmap

cdef enum:
    SIZE = 3 << 20  # every borrower together takes under 2.3 MB. Pages that are never touched cost nothing
    MOST_KEPT = 16

cdef char* kept[MOST_KEPT]  # the GIL guards these two
cdef int kept_count = 0


cdef char* new_block() except NULL:
    """Not from malloc, which would hand out pages that are in memory already, and so keep them there."""
    cdef void* block = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
    if block == MAP_FAILED:
        raise MemoryError
    return <char*> block


@cython.freelist(8)
cdef class Scratch:
    def __cinit__(self):
        global kept_count
        if kept_count:
            kept_count -= 1
            self.block = kept[kept_count]
        else:
            self.block = new_block()
        self.arena = Arena(self.block, self.block + SIZE)

    def __dealloc__(self):
        global kept_count
        if self.block == NULL:
            return
        if kept_count < MOST_KEPT:
            kept[kept_count] = self.block
            kept_count += 1
        else:
            munmap(self.block, SIZE)
