from ..algebra.svd cimport Wide
from ..algebra.vectors cimport Pose, Twist
from ..forward cimport Arm
from ..velocity.task cimport Goal
from ..velocity.terms cimport Bounds
from .ramp cimport Rates

ctypedef struct Line:  # what a motion of the tool keeps to
    const Arm* arm
    const Bounds* bounds
    Goal goal
    double turn_weight  # of a radian against a metre, where the arm cannot give both

# Change the joint velocities as little as gives this BASE twist, for a tip at T. A is the task's matrix.
# Where there are joints to spare, one that is near its limit takes less of the change.
cdef void give_twist(
    const Line* line, const double* q, const Pose* T, const Wide* A, Twist twist, double weak, double* velocity
) noexcept nogil
# The same, but at the joint speed that they have: the twist is scaled instead.
cdef void turn_onto(
    const Line* line, const double* q, const Pose* T, const Wide* A, Twist* twist, double* velocity
) noexcept nogil
# Follow the twist that `velocity` gives, for `count` steps of so many seconds, and fill a row for each.
# Returns the factor by which that speed may be multiplied, if the arm is to take the bends on the way.
cdef double walk(
    const Line* line, const Rates* rates, const double* q, const double* velocity, Twist twist, double step,
    int count, double* rows
) noexcept nogil
