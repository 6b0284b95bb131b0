"""Between NumPy and C. Every array from a caller is checked here before a kernel reads it."""

cimport numpy as cnp
from libc.math cimport fabs

from .algebra.vectors cimport Pose, Vec, add, cross, dot, scale, sub

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.kernels.held_values import as_matrices, in_order

cnp.import_array()

# Squared departures from a rotation: mere floating point, and entries typed to two decimals.
cdef double ORTHONORMAL = 1e-28
cdef double ROUNDED = 1e-3


cdef inline bint holds_numbers(object value) except -1:
    """At a glance. What does not is slower to read, and no less right."""
    if isinstance(value, (list, tuple)) and len(value):
        value = value[0]
    return isinstance(value, (float, int, list, tuple)) or cnp.PyArray_Check(value)


cdef cnp.ndarray as_doubles(object value, str name):
    if (
        cnp.PyArray_CheckExact(value)
        and cnp.PyArray_TYPE(value) == cnp.NPY_DOUBLE
        and cnp.PyArray_ISCARRAY_RO(value)
    ):
        return <cnp.ndarray> value
    try:
        array = np.asarray(value if holds_numbers(value) else as_matrices(value))
    except (TypeError, ValueError):
        array = None
    if array is None or array.dtype.kind not in "fiu":
        raise InputError(f"{name} must be an array of real numbers, not {value!r:.80}")
    if cnp.PyArray_NDIM(array) > 0:  # before the copy: a view can stand for more than memory holds
        check_count(cnp.PyArray_DIM(array, 0), name)
    return np.array(array, dtype=np.float64, order="C")


cdef cnp.ndarray as_joints(object value, str name, tuple joint_names):
    if not cnp.PyArray_CheckExact(value) and joint_names and not holds_numbers(value):
        value = in_order(value, name, joint_names)
    return as_doubles(value, name)


cpdef int check_count(Py_ssize_t rows, str name) except -1:
    if rows > LARGEST_BATCH:
        raise InputError(f"{name}: {rows} are too many at once, the most is {LARGEST_BATCH}; split them")
    return 0


cdef cnp.ndarray new_array(int ndim, Py_ssize_t first, Py_ssize_t second, Py_ssize_t third):
    cdef cnp.npy_intp[3] shape = [first, second, third]
    return cnp.PyArray_SimpleNew(ndim, shape, cnp.NPY_DOUBLE)


cdef bint all_within(const double* values, Py_ssize_t count, double largest) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        if not fabs(values[i]) <= largest:
            return False
    return True


cdef int check_vector(cnp.ndarray array, str name, int length, double largest) except -1:
    if array.ndim != 1 or array.shape[0] != length:
        raise InputError(f"{name} must hold {length} numbers, but has shape {np.shape(array)}")
    if not all_within(data(array), length, largest):
        raise InputError(f"{name} must be finite and within ±{largest:g}, but is {array.tolist()}")
    return 0


cdef int read_vector(object value, str name, int length, double largest, double* out) except -1:
    cdef cnp.ndarray array = as_doubles(value, name)
    cdef int i
    check_vector(array, name, length, largest)
    for i in range(length):
        out[i] = data(array)[i]
    return 0


cdef inline double skewness(const Pose* T) noexcept nogil:
    cdef Vec z = sub(cross(T.x, T.y), T.z)
    return (dot(T.x, T.x) - 1) ** 2 + (dot(T.y, T.y) - 1) ** 2 + dot(T.x, T.y) ** 2 + dot(z, z)


cdef void straighten(Pose* T) noexcept nogil:
    """Replace a nearly orthonormal R by the nearest rotation: R ← (R + R⁻ᵀ) / 2."""
    cdef Vec x, y, z
    cdef double k
    for _ in range(4):
        x, y, z = cross(T.y, T.z), cross(T.z, T.x), cross(T.x, T.y)
        k = 0.5 / dot(T.x, x)
        T.x = add(scale(0.5, T.x), scale(k, x))
        T.y = add(scale(0.5, T.y), scale(k, y))
        T.z = add(scale(0.5, T.z), scale(k, z))


cdef bint load_pose(const double* m, Pose* out) noexcept nogil:
    if not (all_within(m, 12, LARGEST_NUMBER) and all_within(m + 12, 3, 1e-6) and fabs(m[15] - 1) < 1e-6):
        return False
    out.x, out.y, out.z = Vec(m[0], m[4], m[8]), Vec(m[1], m[5], m[9]), Vec(m[2], m[6], m[10])
    out.p = Vec(m[3], m[7], m[11])
    cdef double off = skewness(out)
    if ORTHONORMAL < off < ROUNDED:
        straighten(out)
    return off < ROUNDED


cdef int read_pose(object value, str name, Pose* out) except -1:
    cdef cnp.ndarray array = as_doubles(value, name)
    if array.ndim != 2 or array.shape[0] != 4 or array.shape[1] != 4:
        raise InputError(f"{name} must be a 4×4 matrix, but has shape {np.shape(array)}")
    if load_pose(data(array), out):
        return 0
    if not all_within(data(array), 16, LARGEST_NUMBER):
        raise InputError(f"{name} must be finite and within ±{LARGEST_NUMBER:g}, but is {array.tolist()}")
    if not np.allclose(array[3], [0, 0, 0, 1], rtol=0, atol=1e-6):
        raise InputError(f"{name} has the last row {array[3].tolist()}, not 0 0 0 1; is it transposed?")
    raise InputError(
        f"{name} is not a rigid motion: {array[:3, :3].tolist()} must be orthonormal and right-handed"
    )


cdef void store_pose(const Pose* T, double* m) noexcept nogil:
    m[0], m[1], m[2], m[3] = T.x.x, T.y.x, T.z.x, T.p.x
    m[4], m[5], m[6], m[7] = T.x.y, T.y.y, T.z.y, T.p.y
    m[8], m[9], m[10], m[11] = T.x.z, T.y.z, T.z.z, T.p.z
    m[12], m[13], m[14], m[15] = 0, 0, 0, 1


def real_array(value, str name, bint finite=True):
    """The value as a float64 array of any shape. Unless it must be finite, it may hold NaN too."""
    cdef cnp.ndarray array = as_doubles(value, name)
    if finite and not all_within(data(array), cnp.PyArray_SIZE(array), LARGEST_NUMBER):
        raise InputError(f"{name} must be finite and within ±{LARGEST_NUMBER:g}, but is {value!r:.80}")
    return array


def rigid_pose(value, str name):
    """A checked copy of a 4×4 pose."""
    cdef Pose T
    cdef cnp.ndarray out = new_array(2, 4, 4, 0)
    read_pose(value, name, &T)
    store_pose(&T, data(out))
    return out
