"""The tool's straight line is a curve in joint space. This follows it, and sees how sharply it bends."""

from libc.math cimport INFINITY, sqrt

from ..algebra.least_squares cimport Normal, factorise, substitute, twist_dot
from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS, add, dot, scale, sub
from ..forward cimport BASE
from ..velocity.task cimport AXIS, scale_twist, task_matrix, task_vector
from ..velocity.terms cimport twist_of, weak_sigma
from .ramp cimport ratio

# The shares of the limits that are planned with. The rest is for what the walk misses.
cdef double FOR_BENDS = 0.5
cdef double FOR_BRAKING = 0.4
cdef double SHORTEST_BEND = 0.08  # seconds in which the jerk must let the planned acceleration build up
cdef double WEAKEST_TURN = 0.02  # radians of the tool for each of the joints: less is not worth moving for
cdef double NEAR_LIMIT = 0.05  # radians
cdef double LEAST_EASE = 1e-6


cdef void give_twist(
    const Line* line, const double* q, const Pose* T, const Wide* A, Twist twist, double weak,
    double* velocity
) noexcept nogil:
    """Where there are joints to spare, one that is near its limit takes less of the change."""
    cdef Twist[MAX_JOINTS] J
    cdef double[MAX_JOINTS] stiffness, change
    cdef double[6] b
    cdef Normal system
    cdef int i, j, dof = A.columns
    cdef double ease, weight = line.turn_weight
    task_vector(T, twist, BASE, line.goal, b)
    for i in range(6):
        b[i] -= inner(A.at[i], velocity, dof)
    cdef Twist miss = Twist(scale(weight, Vec(b[3], b[4], b[5])), Vec(b[0], b[1], b[2]))
    for j in range(dof):
        J[j].w = scale(weight, Vec(A.at[3][j], A.at[4][j], A.at[5][j]))
        J[j].v = Vec(A.at[0][j], A.at[1][j], A.at[2][j])
        ease = min(line.bounds.upper[j] - q[j], q[j] - line.bounds.lower[j]) / NEAR_LIMIT
        ease = min(max(ease, LEAST_EASE), 1) if dof > A.rows else 1
        change[j], stiffness[j] = twist_dot(&J[j], &miss), 1 / (ease * ease)
    factorise(&system, J, dof, 0, (weight * weak) * (weight * weak), stiffness, NULL)
    substitute(&system, dof, change, change)
    for j in range(dof):
        velocity[j] += change[j]


cdef void turn_onto(
    const Line* line, const double* q, const Pose* T, const Wide* A, Twist* twist, double* velocity
) noexcept nogil:
    cdef int j, dof = A.columns
    cdef double before = inner(velocity, velocity, dof)
    give_twist(line, q, T, A, twist[0], weak_sigma(line.bounds), velocity)
    cdef double stretch = min(sqrt(before / max(inner(velocity, velocity, dof), 1e-100)), 2)
    for j in range(dof):
        velocity[j] *= stretch
    twist[0] = scale_twist(stretch, twist[0])


cdef Vec attainable_turn(const Line* line, const double* q, Twist twist) noexcept nogil:
    cdef Answer fit
    cdef int j
    fit.tip = task_matrix(line.arm, q, line.goal, &fit.A)
    for j in range(line.arm.dof):
        fit.velocity[j] = 0
    for _ in range(2):  # the second makes up for the damping of the first
        give_twist(line, q, &fit.tip, &fit.A, twist, WEAKEST_TURN, fit.velocity)
    return twist_of(&fit, fit.velocity).w


cdef Twist twist_on_line(const Answer* at, const double* velocity, const Twist* asked) noexcept nogil:
    """A roll that the goal frees still decides which way the axis sweeps, so it keeps its share of that."""
    cdef Twist twist = twist_of(at, velocity)
    if at.A.rows != AXIS or asked == NULL:
        return twist
    cdef Vec roll = scale(dot(asked.w, at.tip.z), at.tip.z)
    cdef Twist rest = Twist(sub(asked.w, roll), asked.v)
    twist.w = add(twist.w, scale(twist_dot(&twist, &rest) / (twist_dot(&rest, &rest) + 1e-12), roll))
    return twist


cdef double walk(
    const Line* line, const Rates* rates, const double* q, const double* velocity, Twist twist, double step,
    int count, double* rows
) noexcept nogil:
    """A bend's acceleration grows with the square of the pace."""
    cdef double[MAX_JOINTS] middle, heading, last, bend, most
    cdef double stretch, pace_squared = INFINITY, braked = 0
    cdef int i, j, dof = rates.dof
    cdef Wide A
    cdef Pose T
    for j in range(dof):
        heading[j], bend[j] = velocity[j], 0
        most[j] = min(rates.change[j], rates.jerk[j] * SHORTEST_BEND / rates.period)
    for i in range(count):
        stretch = rates.period / (step if i else step / 2)  # from the last heading to the next
        for j in range(dof):
            last[j], middle[j] = heading[j], q[j] + step / 2 * (heading[j] + 0.75 * bend[j] / stretch)
        T = task_matrix(line.arm, middle, line.goal, &A)
        turn_onto(line, middle, &T, &A, &twist, heading)
        for j in range(dof):
            bend[j], rows[j] = (heading[j] - last[j]) * stretch, q[j] + step * heading[j]
        pace_squared = min(pace_squared, braked + FOR_BENDS / ratio(bend, most, dof))
        braked += 2 * FOR_BRAKING * step / (rates.period * ratio(heading, most, dof))
        q, rows = rows, rows + dof
    return sqrt(pace_squared)
