from ...algebra.lanes cimport LANES, Lanes
from .lane_arm cimport LaneArm

ctypedef struct Trials:  # eight points, each to be brought nearer to the curve
    Lanes at[LANES]
    Lanes tangent[LANES]
    # These have a lane for each point.
    Lanes damping  # for each unit of the squared residual
    Lanes residual  # before the step
    Lanes miss  # the length of the step, had it not been damped
    Lanes sensitivity  # roughly 1 / the least singular value

# Move each point by Newton's shortest step. Reads `at` and `damping`, and writes all but `damping`.
cdef void correct(const LaneArm* arm, Trials* trials) noexcept nogil
