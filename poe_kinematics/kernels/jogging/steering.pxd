from ..algebra.vectors cimport Pose, Twist
from .terms cimport Answer

ctypedef struct Course:  # twists are in the BASE frame
    Pose T  # where the tip should be
    Twist twist  # with which it should be moving

# Move the course on by so many seconds.
cdef void run_on(Course* course, double seconds) noexcept nogil
# The twist, turned a little to lead a tip at T back to the course. `near` describes the arm close to T.
cdef Twist steer(Course* course, const Pose* T, const Answer* near, double weak, Twist twist) noexcept nogil
