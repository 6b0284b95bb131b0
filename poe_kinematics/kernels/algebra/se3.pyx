"""The exponential and the logarithm of rigid motions, accurate near 0 and near π."""

from libc.math cimport atan2, sin, tan

from .angles cimport move_by
from .vectors cimport Axis, Pose, Twist, Vec, add, cross, dot, identity, motion, norm, scale

cdef double SMALL_ANGLE = 1e-4  # below it, two terms of a series are exact to the last digit
cdef double MODEST_ANGLE = 0.06  # and below this a few are, which still cost less than the C library's call


cdef Vec log_rotation(const Pose* T) noexcept nogil:
    # R - Rᵀ holds sin θ · axis, and the trace holds cos θ. atan2 of both is accurate everywhere.
    cdef Vec skew = scale(0.5, Vec(T.y.z - T.z.y, T.z.x - T.x.z, T.x.y - T.y.x))
    cdef double sine = norm(skew), cosine = 0.5 * (T.x.x + T.y.y + T.z.z - 1)
    cdef double s = sine * sine
    if cosine > 0 and sine < MODEST_ANGLE:  # the arcsine's series
        s *= 1.0 / 6 + s * (3.0 / 40 + s * (5.0 / 112 + s * (35.0 / 1152 + s * (63.0 / 2816))))
        return scale(1 + s, skew)
    cdef double angle = atan2(sine, cosine)
    if cosine > -0.9:
        return scale(angle / sine, skew)

    # Near π the sine fades, but (R + Rᵀ) / 2 - cos θ I = (1 - cos θ) axis axisᵀ does not.
    cdef Vec axis
    if T.x.x >= T.y.y and T.x.x >= T.z.z:
        axis = Vec(2 * (T.x.x - cosine), T.x.y + T.y.x, T.x.z + T.z.x)
    elif T.y.y >= T.z.z:
        axis = Vec(T.x.y + T.y.x, 2 * (T.y.y - cosine), T.y.z + T.z.y)
    else:
        axis = Vec(T.x.z + T.z.x, T.y.z + T.z.y, 2 * (T.z.z - cosine))
    return scale((angle if dot(axis, skew) >= 0 else -angle) / norm(axis), axis)


cdef inline Vec series(Vec w, Vec v, double first, double second) noexcept nogil:
    """(I + first [w] + second [w]²) v."""
    cdef Vec wv = cross(w, v)
    return add(v, add(scale(first, wv), scale(second, cross(w, wv))))


cdef Twist log_pose(const Pose* T) noexcept nogil:
    cdef Vec w = log_rotation(T)
    cdef double angle = norm(w), square = angle * angle
    cdef double second = 1.0 / 12 + square * (1.0 / 720 + square * (1.0 / 30240 + square * (1.0 / 1209600)))
    if angle > MODEST_ANGLE:
        second = (1 - 0.5 * angle / tan(0.5 * angle)) / (angle * angle)
    return Twist(w, series(w, T.p, -0.5, second))


cdef Pose exp_twist(Twist V) noexcept nogil:
    cdef double angle = norm(V.w)
    cdef Pose T = identity()
    cdef Axis axis
    if angle > 1e-100:
        axis = Axis(scale(1 / angle, V.w), Vec(0, 0, 0), 0, False)
        T = motion(&axis, move_by(angle))
    if angle > SMALL_ANGLE:
        T.p = series(axis.w, V.v, 2 * sin(0.5 * angle) ** 2 / angle, 1 - sin(angle) / angle)
    else:
        T.p = series(V.w, V.v, 0.5 - angle * angle / 24, 1.0 / 6)
    return T
