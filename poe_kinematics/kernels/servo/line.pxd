from ..algebra.svd cimport Wide
from ..algebra.vectors cimport Pose, Twist, Vec
from ..forward cimport Arm
from ..velocity.task cimport Goal
from ..velocity.terms cimport Answer, Bounds
from .ramp cimport Rates

ctypedef struct Line:  # what a motion of the tool keeps to
    const Arm* arm
    const Bounds* bounds
    Goal goal
    double turn_weight  # of a radian against a metre, where the arm cannot give both

# Change the joint velocities as little as gives this BASE twist, for a tip at T, and keep their speed: the
# twist is scaled instead. A is the task's matrix.
cdef void turn_onto(
    const Line* line, const double* q, const Pose* T, const Wide* A, Twist* twist, double* velocity
) noexcept nogil
# The angular velocity nearest to the BASE twist's that goes with its linear one.
cdef Vec attainable_turn(const Line* line, const double* q, Twist twist) noexcept nogil
# The BASE twist that the velocities give. `asked` may be NULL.
cdef Twist twist_on_line(const Answer* at, const double* velocity, const Twist* asked) noexcept nogil
# Follow the twist that `velocity` gives, for `count` steps of so many seconds, and fill a row for each.
# Returns the factor by which that speed may be multiplied, if the arm is to take the bends on the way.
cdef double walk(
    const Line* line, const Rates* rates, const double* q, const double* velocity, Twist twist, double step,
    int count, double* rows
) noexcept nogil
