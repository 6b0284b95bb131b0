"""exp and log, as Python sees them."""

cimport numpy as cnp

from .algebra.se3 cimport exp_twist, log_pose
from .algebra.vectors cimport Pose, Twist
from .arrays cimport LARGEST_NUMBER, data, load_vec, new_array, read_pose, read_vector, store_pose, store_vec


def exp(twist):
    cdef double[6] V
    read_vector(twist, "the twist", 6, LARGEST_NUMBER, V)
    cdef Pose T = exp_twist(Twist(load_vec(V), load_vec(&V[3])))
    cdef cnp.ndarray out = new_array(2, 4, 4, 0)
    store_pose(&T, data(out))
    return out


def log(T):
    cdef Pose pose
    read_pose(T, "the pose", &pose)
    cdef Twist V = log_pose(&pose)
    cdef cnp.ndarray out = new_array(1, 6, 0, 0)
    store_vec(V.w, data(out))
    store_vec(V.v, data(out) + 3)
    return out
