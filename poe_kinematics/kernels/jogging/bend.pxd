# A straight line of the tool is a bend to the joints, and a bend takes acceleration as the speed squared.

from ..algebra.svd cimport Wide
from ..algebra.vectors cimport Pose, Twist
from ..forward cimport Arm
from .ramp cimport Ramp
from .task cimport Goal
from .terms cimport Bounds

ctypedef struct Line:
    const Arm* arm
    const Bounds* bounds
    Goal goal
    Twist twist  # in the BASE frame

# Turn the velocity as little as will make it give a share of the twist, and return that share.
# T and A describe the arm at q.
cdef double turn_onto(
    const Line* line, const double* q, const Pose* T, const Wide* A, double* velocity
) noexcept nogil
# How many times as fast as `velocity` the arm may go, and still brake for the bends of the next `seconds`.
# `velocity` is the ramp's last command, turned onto the line at q.
cdef double pace_for_bends(
    const Line* line, const Ramp* ramp, const double* q, const double* velocity, double seconds
) noexcept nogil
