# Memory for what is too large for a thread's stack, which may have as little as 128 KiB.

cdef extern from "Python.h":
    void Py_FatalError(const char* message) nogil

ctypedef struct Arena:
    char* top  # what lies below is in use
    char* end


# An Arena for one call, on one thread. A call that a filter makes in turn has its own.
cdef class Scratch:
    cdef Arena arena
    cdef char* block


cdef inline void* borrow(Arena* arena, size_t size) noexcept nogil:
    """Uninitialised. The borrower gives it back before it returns."""
    cdef char* start = arena.top
    arena.top += (size + 63) // 64 * 64
    if arena.top > arena.end:  # it holds all that the kernels could borrow at once, so one has kept some
        Py_FatalError("the kernels' scratch space is used up")
    return start


cdef inline void give_back(Arena* arena, void* borrowed) noexcept nogil:
    """And with it, all that was borrowed since."""
    arena.top = <char*> borrowed
