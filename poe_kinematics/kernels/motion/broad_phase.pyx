"""Which pairs of parts are worth an exact collision check: those whose bounding capsules overlap."""

cimport numpy as cnp

from ..algebra.vectors cimport MAX_JOINTS, Pose, Vec, add, dot, norm, rotate, scale, sub, transform
from ..arrays cimport LARGEST_NUMBER, as_doubles, data, new_array, read_vector
from ..forward cimport Kinematics, pose_at

import numpy as np


cdef inline double share(double along, double length_squared) noexcept:
    return min(max(along / length_squared, 0), 1) if length_squared > 0 else 0


cdef inline Vec shortest_gap(const Capsule* a, const Capsule* b) noexcept:
    """Start where the two lines are closest, and let each segment in turn come nearest to the other."""
    cdef Vec gap = sub(b.start, a.start)
    cdef double aa = dot(a.span, a.span), bb = dot(b.span, b.span), ab = dot(a.span, b.span)
    cdef double on_a = dot(a.span, gap), on_b = dot(b.span, gap)
    cdef double s = share(on_a * bb - on_b * ab, aa * bb - ab * ab), t = share(s * ab - on_b, bb)
    s = share(t * ab + on_a, aa)
    return sub(add(gap, scale(t, b.span)), scale(s, a.span))


cdef double axes_apart(const Capsule* a, const Capsule* b) noexcept:
    return norm(shortest_gap(a, b))


cdef Capsule carried_capsule(const Pose* T, const Capsule* capsule) noexcept:
    return Capsule(transform(T, capsule.start), rotate(T, capsule.span), capsule.radius)


cdef bint overlap(const Capsule* a, const Capsule* b) noexcept:
    cdef Vec gap = shortest_gap(a, b)
    return not dot(gap, gap) > (a.radius + b.radius + 1e-6) ** 2


cdef class BroadPhase:
    """A capsule is a row (start, span, radius), as it lies at q = 0. Its body's FK carries it."""

    def __init__(self, bodies, body_of, capsules, pairs):
        self.bodies, self.body_of, self.pairs = list(bodies), list(body_of), list(pairs)
        self.capsules = as_doubles(np.reshape(capsules, (len(body_of), 7)), "capsules")

    def near_pairs(self, q):
        """Their places in `pairs`."""
        cdef cnp.ndarray pose_rows = new_array(2, len(self.bodies), 12, 0)
        cdef cnp.ndarray capsule_rows = new_array(2, len(self.body_of), 7, 0)
        cdef Pose* poses = <Pose*> data(pose_rows)
        cdef Capsule* moved = <Capsule*> data(capsule_rows)
        cdef Capsule* at_home = <Capsule*> data(self.capsules)
        cdef double[MAX_JOINTS] values
        cdef Kinematics body = self.bodies[0]
        cdef Py_ssize_t i, j, number
        read_vector(q, "q", body.arm.dof, LARGEST_NUMBER, values)
        for i, body in enumerate(self.bodies):
            poses[i] = pose_at(&body.arm, values)
        for i, j in enumerate(self.body_of):
            moved[i] = carried_capsule(&poses[j], &at_home[i])
        near = []
        for number, (i, j) in enumerate(self.pairs):
            if overlap(&moved[i], &moved[j]):
                near.append(number)
        return near
