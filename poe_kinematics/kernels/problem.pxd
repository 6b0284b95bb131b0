# What a solver is asked: a Setup that lasts, and a Problem for each call.

from libc.math cimport sqrt
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from .algebra.vectors cimport MAX_JOINTS, Axis, Mask, Pose, Vec
from .filter cimport Filter
from .forward cimport Arm
from .scratch cimport Arena

cdef enum Goal:
    POSE, POSITION, AXIS  # AXIS is the position, and the direction of one axis of the tip

cdef enum Method:
    AUTO, ANALYTIC, NEWTON  # ANALYTIC never falls back on restarts; NEWTON starts only from the seed

cdef enum:
    MAX_CUTS = 4
    MAX_PLANS = 2
    MAX_SWEPT = 8

# Neighbouring joints that all leave one point in place (their axes meet) or one plane (they are parallel).
ctypedef struct Group:
    int first, size  # counted along the loop, which leaves out fixed and swept joints
    bint planar

# One of the 24 ways to write the same loop for the elimination.
ctypedef struct Cut:
    int last  # the joint that comes last
    bint backwards  # the loop is inverted, and its joints reversed
    bint multiply_by_fifth  # rather than by the fourth joint's x

# How to find the analytic candidates. Plan in arguments.py explains the fields.
ctypedef struct Plan:
    Group group
    int cut_count, swept_count, added_count
    Cut cuts[MAX_CUTS]
    int swept[MAX_SWEPT]
    Axis added[2]
    double deviation

# How far the tip may be shifted along, or turned about, the target's axes.
ctypedef struct Tolerance:
    Vec each  # infinite for a free axis
    bint is_round  # the length of the error counts, and all three are the same
    double widest  # the longest error within it, the free axes aside

cdef struct Setup:
    Arm arm
    Goal goal
    int roll  # for AXIS: the tip's axis about which it may turn, 0 to 2
    Mask ignored  # other free entries of the error: bits 0 to 2 for the turn, 3 to 5 for the shift
    const Setup* position_only  # if the position comes first: the same arm, asked for nothing else
    Method method
    bint explains  # a failure gets the closest attainable configuration, and its reason
    int plan_count
    Plan plans[MAX_PLANS]  # the first `plan_count`; none if the arm has no analytic solution
    int freedom  # the dimension of the self-motion, at an ordinary pose
    bint is_short  # the arm has fewer freedoms than the goal has conditions
    bint is_srs  # spherical at shoulder and wrist, or nearly: each self-motion is a circle of the elbow
    bint has_right_angles  # each axis is at one to the next, or parallel, or nearly
    Mask fixed  # locked, or of no effect on the goal
    Mask periodic  # a whole turn changes nothing
    Mask sliding  # prismatic
    double size, reach  # a typical length, and a bound on the tip's distance from the first axis' point
    double lower[MAX_JOINTS]
    double upper[MAX_JOINTS]
    double weights[MAX_JOINTS]  # of each joint's squared motion, in `distance`
    bint has_rest_posture
    double rest_posture[MAX_JOINTS]  # to which spare joints go as near as they can
    Tolerance shift, turn  # metres, radians
    double timeout  # seconds, or 0 for none

ctypedef struct Problem:
    const Setup* setup
    Pose target  # in the base frame
    Filter* filter  # or NULL
    Arena* scratch
    double seed[MAX_JOINTS]  # what "nearest" is measured from; it may be outside the limits
    double rest[MAX_JOINTS]  # the seed, clipped to the limits
    double centre[MAX_JOINTS]  # turn_centre of the seed, in limits.pxd
    double loose_centre[MAX_JOINTS]  # the same, were the limits wider by NEAR_LIMIT
    bint wants_all  # or else only the nearest
    double deadline  # on the clock of `now`

cdef extern from *:
    """
    /* Residuals, in radians and fractions of the arm's size. */
    #define CONVERGED 1e-12  /* nothing is left to gain */
    #define EXACT 1e-7       /* a solution, as opposed to a near miss */
    #define NEAR_MISS 1e-3
    #define LEVER 0.4        /* in a residual, a radian counts as much as this share of the size */
    """
    const double CONVERGED, EXACT, NEAR_MISS, LEVER


cdef inline Mask bit(int joint) noexcept nogil:
    return (<Mask> 1) << joint


cdef inline void copy(const Problem* problem, const double* source, double* destination) noexcept nogil:
    """One value for each joint."""
    cdef int j
    for j in range(problem.setup.arm.dof):
        destination[j] = source[j]


cdef inline double distance(const Problem* problem, const double* q) noexcept nogil:
    """The weighted distance from the seed: what "nearest" means."""
    cdef double total = 0
    cdef int j
    for j in range(problem.setup.arm.dof):
        total += problem.setup.weights[j] * (q[j] - problem.seed[j]) ** 2
    return sqrt(total)


cdef inline double now() noexcept nogil:
    """Seconds, on the monotonic clock."""
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef inline bint out_of_time(const Problem* problem) noexcept nogil:
    """Or the filter has raised an error, which ends the search as well."""
    if problem.filter and problem.filter.has_failed:
        return True
    return problem.setup.timeout > 0 and now() > problem.deadline
