# Eight floats that the processor works on at once. Cython takes them for one number, so + - * / just work.
# They mix with a float. A double must go through `splat`, unless it is a literal such as 2 or 0.5.

from libc.math cimport M_PI

cdef extern from *:
    """
    #include <math.h>
    #define LANES 8
    typedef float Lanes __attribute__((vector_size(4 * LANES), aligned(16)));
    typedef float HalfLanes __attribute__((vector_size(2 * LANES)));
    typedef int LaneBits __attribute__((vector_size(4 * LANES)));
    #pragma GCC diagnostic ignored "-Wpsabi"  /* lanes go by value only to inline functions */

    #define splat(x) ((float) (x) - (Lanes) {0})
    #define lane(lanes, k) ((float*) &(lanes) + (k))
    static inline Lanes by_sign(Lanes test, Lanes if_negative, Lanes otherwise) {
        LaneBits mask = (LaneBits) test >> 31;  /* without AVX, GCC would compare one lane at a time */
        return (Lanes) (((LaneBits) if_negative & mask) | ((LaneBits) otherwise & ~mask));
    }
    static inline Lanes root(Lanes x) {
        Lanes roots;
        _Pragma("GCC unroll 1") for (int k = 0; k < LANES; k++) roots[k] = sqrtf(x[k]);
        return roots;
    }
    static inline float total(Lanes x) {
        HalfLanes half = (HalfLanes) {x[0], x[1], x[2], x[3]} + (HalfLanes) {x[4], x[5], x[6], x[7]};
        return (half[0] + half[2]) + (half[1] + half[3]);
    }

    /* The loader picks the AVX2 version where the processor has it. Both give the same bits. */
    #if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    #define void_in_lanes __attribute__((flatten, target_clones("avx2", "default"))) void
    #else
    #define void_in_lanes __attribute__((flatten)) void
    #endif
    """
    enum: LANES
    ctypedef long double Lanes  # the widest type, so that Cython keeps a sum or a product with it as lanes
    ctypedef void void_in_lanes  # the return type of a module's private function that works in lanes
    Lanes splat(double x) nogil  # the same in each lane
    float* lane(Lanes lanes, int k) nogil
    Lanes by_sign(Lanes test, Lanes if_negative, Lanes otherwise) nogil
    Lanes root(Lanes x) nogil
    float total(Lanes x) nogil


cdef inline float product(Lanes a, Lanes b) noexcept nogil:
    return total(a * b)


cdef inline Lanes squared(Lanes x) noexcept nogil:
    return x * x


cdef inline Lanes lesser(Lanes a, Lanes b) noexcept nogil:
    return by_sign(a - b, a, b)


cdef inline Lanes greater(Lanes a, Lanes b) noexcept nogil:
    return by_sign(a - b, b, a)


cdef inline Lanes clipped(Lanes x, Lanes low, Lanes high) noexcept nogil:
    return lesser(greater(x, low), high)


cdef inline Lanes rounded(Lanes x) noexcept nogil:
    cdef Lanes no_fraction = splat(1.5 * 2**23)  # a float of this size has none
    return (x + no_fraction) - no_fraction


cdef inline void transpose(const Lanes* rows, Lanes* columns) noexcept nogil:
    cdef int i, k
    for i in range(LANES):
        for k in range(LANES):
            lane(columns[k], i)[0] = lane(rows[i], k)[0]


cdef inline void cosine_and_sine(Lanes angle, Lanes* cosine, Lanes* sine) noexcept nogil:
    """From the series for half the angle. The last term of each also stands in for those left out."""
    cdef Lanes x = 0.5 * angle - rounded(angle * splat(0.5 / M_PI)) * splat(M_PI), x2 = x * x
    cdef Lanes s = splat(1.0 / 5040) - x2 * (splat(1.0 / 362880) - x2 * splat(1.0 / 40550000))
    cdef Lanes c = splat(1.0 / 720) - x2 * (splat(1.0 / 40320) - x2 * splat(1.0 / 3696000))
    s = x - x * x2 * (splat(1.0 / 6) - x2 * (splat(1.0 / 120) - x2 * s))
    c = 1 - x2 * (0.5 - x2 * (splat(1.0 / 24) - x2 * c))
    cosine[0], sine[0] = c * c - s * s, 2 * s * c
