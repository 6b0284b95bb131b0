"""Back to the line, for an arm that does not move quite as it is told: aim at a point a little way ahead."""

from libc.math cimport sqrt

from ..algebra.se3 cimport exp_twist
from ..algebra.svd cimport inner
from ..algebra.vectors cimport Vec, add, compose, scale
from ..forward cimport BASE
from .task cimport Goal, base_twist, mix, task_vector, way_between

# Distances are in metres and radians alike.
cdef double AIM_AHEAD = 0.25  # seconds
cdef double NEAREST_AIM = 0.01
cdef double ON_THE_LINE = 1e-4
cdef double LOST = 0.02  # farther off than this, the line starts anew
cdef double STEEPEST = 0.2  # the slope of the way back


cdef void run_on(Course* course, double seconds) noexcept nogil:
    """The tip turns about its own origin, which goes straight."""
    cdef Pose turn = exp_twist(Twist(scale(seconds, course.twist.w), Vec(0, 0, 0)))
    cdef Vec origin = add(course.T.p, scale(seconds, course.twist.v))
    course.T = compose(&turn, &course.T)
    course.T.p = origin


cdef Twist steer(Course* course, const Pose* T, const Answer* near, double weak, Twist twist) noexcept nogil:
    cdef double[6] error, along, asked, back
    cdef Goal goal = <Goal> near.A.rows
    cdef int i, k
    task_vector(T, way_between(T, &course.T, goal), BASE, goal, error)
    task_vector(T, course.twist, BASE, goal, along)
    task_vector(T, twist, BASE, goal, asked)

    # An arm that falls behind is not to hurry, so the course waits for it.
    cdef double behind = inner(error, along, 6) / max(inner(along, along, 6), 1e-100)
    run_on(course, -behind)
    for k in range(6):
        error[k], back[k] = error[k] - behind * along[k], 0
    cdef double distance = sqrt(inner(error, error, 6))
    if distance > LOST:
        course.T = T[0]
    if not ON_THE_LINE < distance <= LOST:
        return twist

    cdef double part, sigma
    for i in range(goal):  # only in the directions in which the arm moves with ease
        sigma = near.svd.sigma[i]
        part = inner(near.svd.u[i], error, goal) * sigma * sigma / (sigma * sigma + weak * weak)
        for k in range(goal):
            back[k] += part * near.svd.u[i][k]
    cdef double aim = max(AIM_AHEAD * sqrt(inner(along, along, 6)), NEAREST_AIM)
    cdef double slope = min((distance - ON_THE_LINE) / aim, STEEPEST)
    return mix(1, twist, slope * sqrt(inner(asked, asked, 6)) / distance, base_twist(T, back))
