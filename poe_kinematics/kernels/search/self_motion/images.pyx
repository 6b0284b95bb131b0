"""Mirror images of a self-motion. They are measured, but never traced."""

from libc.math cimport M_PI, copysign, fabs

from ...algebra.angles cimport move_by
from ...problem cimport Flip, Setup
from .curve cimport Node
from .lanes cimport LANES, Lanes, Layout, clipped, product, total, whole_turns


cdef void find_images(const Layout* layout, double roughest, Images* images) noexcept nogil:
    cdef const Setup* setup = layout.problem.setup
    cdef const Flip* flip
    cdef int i, k, image, gap
    images.layout, images.count, images.roughest, images.deviation[0] = layout, 1, roughest, 0
    for k in range(LANES):
        images.sign[k], images.shift[k], images.flipped[0][k] = 1, M_PI if layout.period[k] else 0, 0
    for i in range(setup.flip_count):
        flip = &setup.flips[i]
        if not flip.deviation < roughest:
            continue
        for k in range(LANES):
            gap = abs(layout.joints[k] - flip.pivot) if k < layout.width else 2
            if gap == 0:
                images.sign[k], images.shift[k] = -1, 2 * flip.aligned
            for image in range(images.count):
                images.flipped[images.count + image][k] = (images.flipped[image][k] != 0) != (gap <= 1)
        for image in range(images.count):
            images.deviation[images.count + image] = max(images.deviation[image], flip.deviation)
        images.count *= 2


cdef bint is_original(const Images* images, const double* q) noexcept nogil:
    cdef const Setup* setup = images.layout.problem.setup
    cdef const Flip* flip
    cdef int i
    for i in range(setup.flip_count):
        flip = &setup.flips[i]
        if flip.deviation < images.roughest and move_by(q[flip.pivot] - flip.aligned).sin < -1e-6:
            return False
    return True


cdef inline void measure_lanes(
    const Layout* layout, const double* point, double* excess, double* distance
) noexcept nogil:
    """A joint takes its best legal turn, or the nearer one if that is within reach of its limit."""
    cdef double value, legal, away, other, other_legal, other_away
    cdef int k
    for k in range(LANES):
        value = point[k] + whole_turns(layout, k, layout.centre[k] - point[k])
        other = value + copysign(layout.period[k], layout.seed[k] - value)
        legal, other_legal = clipped(layout, k, value), clipped(layout, k, other)
        away, other_away = (legal - layout.seed[k]) ** 2, (other_legal - layout.seed[k]) ** 2
        other_away = other_away if fabs(other - other_legal) < REACH else away
        excess[k], distance[k] = (value - legal) ** 2, layout.weights[k] * min(away, other_away)


cdef void measure(const Images* images, const double* point, Remoteness* out) noexcept nogil:
    cdef Lanes excess, distance, flipped, more_excess, more_distance
    cdef int image, k
    measure_lanes(images.layout, point, excess, distance)
    out.excess[0], out.distance[0] = total(excess), total(distance)
    if images.count == 1:
        return
    for k in range(LANES):
        flipped[k] = images.sign[k] * point[k] + images.shift[k]
    measure_lanes(images.layout, flipped, more_excess, more_distance)
    for k in range(LANES):
        more_excess[k] -= excess[k]
        more_distance[k] -= distance[k]
    for image in range(1, images.count):
        out.excess[image] = out.excess[0] + product(images.flipped[image], more_excess)
        out.distance[image] = fabs(out.distance[0] + product(images.flipped[image], more_distance))


cdef void mirror(const Images* images, int image, const Node* end, Node* segment) noexcept nogil:
    cdef int i, k
    segment[0], segment[1] = (end - 1 if end.length else end)[0], end[0]
    for k in range(LANES):
        for i in range(2 if images.flipped[image][k] else 0):
            segment[i].at[k] = images.sign[k] * segment[i].at[k] + images.shift[k]
            segment[i].tangent[k] *= images.sign[k]
