# Vectors, poses and joint axes. All inline, so that the compiler keeps them in registers.

from libc.math cimport fabs, sqrt

cdef enum:
    MAX_JOINTS = 32  # of a chain, and on the way to any one link
    MAX_TREE_JOINTS = 64

ctypedef unsigned long long Mask  # one bit a joint

ctypedef struct Vec:
    double x, y, z

ctypedef struct Pose:
    Vec x, y, z  # the columns of the rotation
    Vec p  # the origin

ctypedef struct Twist:
    Vec w, v  # angular, linear

# A screw as a line: S = (w, point × w + pitch w), or (0, w) for a joint that slides.
ctypedef struct Axis:
    Vec w, point  # a unit direction, and any point on the line
    double pitch  # advance along w for each radian
    bint slides

# A joint value. The analytic solvers work with the cosine and sine of an angle, and leave its
# `value` until it goes into a candidate.
ctypedef struct Move:
    double value, cos, sin


cdef inline Vec add(Vec a, Vec b) noexcept nogil:
    return Vec(a.x + b.x, a.y + b.y, a.z + b.z)


cdef inline Vec sub(Vec a, Vec b) noexcept nogil:
    return Vec(a.x - b.x, a.y - b.y, a.z - b.z)


cdef inline Vec scale(double k, Vec a) noexcept nogil:
    return Vec(k * a.x, k * a.y, k * a.z)


cdef inline double dot(Vec a, Vec b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline Vec cross(Vec a, Vec b) noexcept nogil:
    return Vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


cdef inline double norm(Vec a) noexcept nogil:
    return sqrt(dot(a, a))


cdef inline Vec times(Vec a, Vec b) noexcept nogil:
    """Entry by entry."""
    return Vec(a.x * b.x, a.y * b.y, a.z * b.z)


cdef inline Vec across(Vec w) noexcept nogil:
    """A unit vector at right angles to the unit vector w."""
    cdef Vec u = Vec(0, -w.z, w.y) if fabs(w.x) < 0.7 else Vec(-w.y, w.x, 0)
    return scale(1 / norm(u), u)


cdef inline Pose identity() noexcept nogil:
    return Pose(Vec(1, 0, 0), Vec(0, 1, 0), Vec(0, 0, 1), Vec(0, 0, 0))


cdef inline Vec rotate(const Pose* T, Vec v) noexcept nogil:
    """R v."""
    return add(add(scale(v.x, T.x), scale(v.y, T.y)), scale(v.z, T.z))


cdef inline Vec unrotate(const Pose* T, Vec v) noexcept nogil:
    """Rᵀ v."""
    return Vec(dot(T.x, v), dot(T.y, v), dot(T.z, v))


cdef inline Vec transform(const Pose* T, Vec point) noexcept nogil:
    """R point + p."""
    return add(rotate(T, point), T.p)


cdef inline Pose compose(const Pose* A, const Pose* B) noexcept nogil:
    """A B."""
    return Pose(rotate(A, B.x), rotate(A, B.y), rotate(A, B.z), transform(A, B.p))


cdef inline Pose between(const Pose* A, const Pose* B) noexcept nogil:
    """A⁻¹ B."""
    return Pose(unrotate(A, B.x), unrotate(A, B.y), unrotate(A, B.z), unrotate(A, sub(B.p, A.p)))


cdef inline Pose invert(const Pose* T) noexcept nogil:
    cdef Pose one = identity()
    return between(T, &one)


cdef inline double gap_squared(const Pose* A, const Pose* B) noexcept nogil:
    """For poses that nearly agree, angle² + distance², with no trigonometry."""
    cdef Vec x = sub(A.x, B.x), y = sub(A.y, B.y), z = sub(A.z, B.z), p = sub(A.p, B.p)
    return 0.5 * (dot(x, x) + dot(y, y) + dot(z, z)) + dot(p, p)


cdef inline Pose frame_on(const Axis* axis) noexcept nogil:
    """A frame whose z is the axis."""
    cdef Vec side = across(axis.w)
    return Pose(side, cross(axis.w, side), axis.w, axis.point)


cdef inline Axis carried(const Pose* T, const Axis* axis) noexcept nogil:
    """Ad_T S: the axis after the motion T."""
    return Axis(rotate(T, axis.w), transform(T, axis.point), axis.pitch, axis.slides)


cdef inline Move undo(Move move) noexcept nogil:
    return Move(-move.value, move.cos, -move.sin)


cdef inline Vec turn(const Axis* axis, Move move, Vec v) noexcept nogil:
    """A direction after the joint has moved (Rodrigues' formula)."""
    if axis.slides:
        return v
    cdef Vec along = scale((1 - move.cos) * dot(axis.w, v), axis.w)
    return add(add(scale(move.cos, v), scale(move.sin, cross(axis.w, v))), along)


cdef inline Vec shift(const Axis* axis, Move move, Vec point) noexcept nogil:
    """A point after a revolute or prismatic joint has moved."""
    if axis.slides:
        return add(point, scale(move.value, axis.w))
    return add(axis.point, turn(axis, move, sub(point, axis.point)))


cdef inline Pose motion(const Axis* axis, Move move) noexcept nogil:
    """e^[S]θ."""
    cdef Pose T = identity()
    cdef Vec w = axis.w, s = scale(move.sin, w), k = scale(1 - move.cos, w)
    if axis.slides:
        T.p = scale(move.value, w)
        return T
    T.x = Vec(k.x * w.x + move.cos, k.x * w.y + s.z, k.x * w.z - s.y)
    T.y = Vec(k.x * w.y - s.z, k.y * w.y + move.cos, k.y * w.z + s.x)
    T.z = Vec(k.x * w.z + s.y, k.y * w.z - s.x, k.z * w.z + move.cos)
    T.p = sub(axis.point, rotate(&T, axis.point))
    if axis.pitch != 0:
        T.p = add(T.p, scale(axis.pitch * move.value, w))
    return T
