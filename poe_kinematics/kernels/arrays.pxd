# Between NumPy and C. What raises here raises InputError, whose message calls the value `name`.

cimport numpy as cnp

from .algebra.vectors cimport Pose, Vec

# The value as a contiguous float64 array: itself where it already is one. Raises unless it holds reals.
cdef cnp.ndarray as_doubles(object value, str name)
# The same, for joint values, which may also be a mapping by these names.
cdef cnp.ndarray as_joints(object value, str name, tuple joint_names)
# Raises if there are more rows than LARGEST_BATCH.
cpdef int check_count(Py_ssize_t rows, str name) except -1
# An uninitialised float64 array, shaped by the first `ndim` of the three sizes.
cdef cnp.ndarray new_array(int ndim, Py_ssize_t first, Py_ssize_t second, Py_ssize_t third)
# Raises unless an array from as_doubles has the shape (length,) and lies within ±largest.
cdef int check_vector(cnp.ndarray array, str name, int length, double largest) except -1
# Convert, check as check_vector does, and copy to `out`.
cdef int read_vector(object value, str name, int length, double largest, double* out) except -1
# Convert a 4×4 matrix as load_pose does, and raise with the cause if it is not a rigid motion.
cdef int read_pose(object value, str name, Pose* out) except -1
# Whether all lie within ±largest. False for NaN too.
cdef bint all_within(const double* values, Py_ssize_t count, double largest) noexcept nogil
# Read 16 numbers, row by row. False if they are not a rigid motion; one that is merely rounded is mended.
cdef bint load_pose(const double* matrix, Pose* out) noexcept nogil
# Write the 4×4 matrix, row by row.
cdef void store_pose(const Pose* T, double* matrix) noexcept nogil

cdef extern from *:
    """
    #define LARGEST_NUMBER 1e100  /* its square is still finite */
    #define LARGEST_SEED 1e6      /* beyond it, an angle near the seed has too few digits to be an answer */
    #define LARGEST_BATCH 100000000
    """
    const double LARGEST_NUMBER, LARGEST_SEED
    const Py_ssize_t LARGEST_BATCH


cdef inline double* data(cnp.ndarray array) noexcept:
    return <double*> cnp.PyArray_DATA(array)


cdef inline bint is_matrix_array(object value) except -1:
    """Whether it is an (N, 4, 4) array of float64, which load_pose can read after as_doubles."""
    return isinstance(value, cnp.ndarray) and value.dtype == float and value.shape[1:] == (4, 4)


cdef inline Vec load_vec(const double* values) noexcept nogil:
    return Vec(values[0], values[1], values[2])


cdef inline void store_vec(Vec v, double* values) noexcept nogil:
    values[0], values[1], values[2] = v.x, v.y, v.z
