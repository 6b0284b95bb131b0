"""The gap from one pose to another: the shortest turn, then the shift of the origin, in the base's axes.

Unlike a twist, a share of a gap moves the origin along a straight line.
"""

cimport numpy as cnp
from libc.math cimport M_PI, atan2

from ..algebra.se3 cimport exp_twist, log_rotation
from ..algebra.vectors cimport (
    Pose, Twist, Vec, across, add, between, compose, cross, dot, norm, rotate, scale, sub
)
from ..arrays cimport as_doubles, data, is_matrix_array, load_pose, load_vec, new_array, store_pose, store_vec
from ..gil cimport Release, release_for, take_back
from ..solver cimport Solver


cdef inline Pose trusted_pose(const double* m) noexcept nogil:
    return Pose(Vec(m[0], m[4], m[8]), Vec(m[1], m[5], m[9]), Vec(m[2], m[6], m[10]), Vec(m[3], m[7], m[11]))


cdef inline Vec turn_between(Vec a, Vec b) noexcept nogil:
    cdef Vec axis = cross(a, b)
    cdef double sine = norm(axis), cosine = dot(a, b)
    if sine < 1e-12:
        return Vec(0, 0, 0) if cosine > 0 else scale(M_PI, across(a))
    return scale(atan2(sine, cosine) / sine, axis)


cdef Py_ssize_t copy_sound_poses(targets, double* poses) except -1:
    """How many were copied: those up to the first that is faulty, if they are an array of matrices."""
    if not is_matrix_array(targets):
        return 0
    cdef cnp.ndarray matrices = as_doubles(targets, "waypoints")
    cdef Py_ssize_t done = 0, count = len(matrices)
    cdef Pose T
    cdef Release release = release_for(count)
    while done < count and load_pose(data(matrices) + 16 * done, &T):
        store_pose(&T, poses + 16 * done)
        done += 1
    take_back(release)
    return done


def checked_poses(Solver solver not None, targets):
    """(N, 4, 4), from whatever the solver takes as targets."""
    cdef cnp.ndarray poses = new_array(3, len(targets), 4, 4)
    cdef Pose T
    cdef Py_ssize_t i, done = copy_sound_poses(targets, data(poses))
    for i in range(done, len(targets)):
        solver.read_target(targets[i], f"waypoint {i}", &T)
        store_pose(&T, data(poses) + 16 * i)
    return poses


def gaps(origins, targets, str goal):
    """(N, 6), in what the goal constrains: no roll about z for "axis", and no turn for "position"."""
    cdef cnp.ndarray first = as_doubles(origins, "origins").reshape(len(origins), 16)
    cdef cnp.ndarray second = as_doubles(targets, "targets").reshape(len(origins), 16)
    cdef cnp.ndarray out = new_array(2, len(first), 6, 0)
    cdef bint is_pose = goal == "pose", is_axis = goal == "axis"
    cdef Pose A, B, T_a_b
    cdef Vec turn = Vec(0, 0, 0)
    cdef Py_ssize_t i, count = len(first)
    cdef Release release = release_for(count)
    for i in range(count):
        A, B = trusted_pose(data(first) + 16 * i), trusted_pose(data(second) + 16 * i)
        if is_pose:
            T_a_b = between(&A, &B)
            turn = rotate(&A, log_rotation(&T_a_b))
        elif is_axis:
            turn = turn_between(A.z, B.z)
        store_vec(turn, data(out) + 6 * i)
        store_vec(sub(B.p, A.p), data(out) + 6 * i + 3)
    take_back(release)
    return out


def moved_by(poses, gaps):
    """(N, 4, 4): each pose at the far end of its gap."""
    cdef cnp.ndarray before = as_doubles(poses, "poses").reshape(len(poses), 16)
    cdef cnp.ndarray moves = as_doubles(gaps, "gaps").reshape(len(poses), 6)
    cdef cnp.ndarray out = new_array(3, len(before), 4, 4)
    cdef Pose T, turn, after
    cdef Py_ssize_t i, count = len(before)
    cdef Release release = release_for(count)
    for i in range(count):
        T = trusted_pose(data(before) + 16 * i)
        turn = exp_twist(Twist(load_vec(data(moves) + 6 * i), Vec(0, 0, 0)))
        after = compose(&turn, &T)
        after.p = add(T.p, load_vec(data(moves) + 6 * i + 3))
        store_pose(&after, data(out) + 16 * i)
    take_back(release)
    return out
