# Ctrl-C in compiled loops. Python runs a signal's handler only when asked, and only with the GIL.

cdef extern from *:
    """
    #include <time.h>
    static inline double rough_time(void) {  /* seconds; a tenth of the cost of the fine clock */
        struct timespec time;
    #ifdef CLOCK_MONOTONIC_COARSE
        clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
    #else
        clock_gettime(CLOCK_MONOTONIC, &time);
    #endif
        return time.tv_sec + 1e-9 * time.tv_nsec;
    }
    #define POLL_PERIOD 0.1  /* beside a busy thread, each poll waits 5 ms for the GIL */
    """
    double rough_time() nogil
    const double POLL_PERIOD

ctypedef struct Interrupts:  # begin with Interrupts(0, NULL)
    double next_poll  # 0 until the first check
    void* cancelled  # NULL, or a borrowed threading.Event: only the main thread gets signals

# Take the GIL, and raise what a signal's handler raises; or CancelledError, if the event is set.
cdef int poll(Interrupts* interrupts) except -1 nogil


cdef inline bint is_poll_due(Interrupts* interrupts) noexcept nogil:
    cdef double time = rough_time()
    if interrupts.next_poll == 0:
        interrupts.next_poll = time + POLL_PERIOD
    return time > interrupts.next_poll


cdef inline int check_interrupts(Interrupts* interrupts) except -1 nogil:
    """For each turn of a loop that may last. It takes a few nanoseconds, with or without the GIL."""
    return poll(interrupts) if is_poll_due(interrupts) else 0
