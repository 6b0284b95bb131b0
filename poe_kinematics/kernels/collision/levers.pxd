# How far a part can move against another, for each unit that a joint moves. Every figure is a safe bound.

from libc.math cimport fabs

from ..algebra.vectors cimport Axis, Vec, add, dot, norm, scale, sub
from ..forward cimport Arm
from .boxes cimport Ball, Capsule

# Of one axis.
ctypedef struct Lever:
    int joint
    double length  # the most that any point of the part goes
    double turn  # the most that the part turns


cdef inline Vec foot(const Axis* axis, Vec point) noexcept nogil:
    return add(axis.point, scale(dot(sub(point, axis.point), axis.w), axis.w))


cdef inline double swing(Ball* ball, const Axis* axis, double first, double last) noexcept nogil:
    """Grow the ball to hold itself at every value from first to last. Return its top speed per unit."""
    cdef double advance = 1 if axis.slides else axis.pitch, lever = fabs(advance)
    cdef Vec centre
    if not axis.slides:
        centre = foot(axis, ball.centre)
        ball[0] = Ball(centre, ball.radius + norm(sub(ball.centre, centre)))
        lever += ball.radius
    ball.centre = add(ball.centre, scale(advance * (first + last) / 2, axis.w))
    ball.radius += fabs(advance * (last - first)) / 2
    return lever


cdef inline int find_levers(
    const Capsule* capsule, const Arm* down, const Arm* up, int shared, const double* lowest,
    const double* highest, Lever* levers
) noexcept nogil:
    """From a capsule that `down` carries to the axes that it shares with `up`, and on to the end of that.

    They hold while each joint stays between its lowest and its highest. Return their number.
    """
    cdef const Arm* arm
    cdef double multiplier, first, last, length
    cdef int step, i, joint, steps_down = down.axis_count - shared
    # No point of a capsule is faster than both of its round ends.
    cdef Ball one = Ball(capsule.start, capsule.radius)
    cdef Ball other = Ball(add(capsule.start, capsule.span), capsule.radius)
    for step in range(steps_down + up.axis_count - shared):
        arm = down if step < steps_down else up
        i = down.axis_count - 1 - step if step < steps_down else shared + step - steps_down
        joint, multiplier = arm.driver[i], arm.multiplier[i] if step < steps_down else -arm.multiplier[i]
        first, last = multiplier * lowest[joint], multiplier * highest[joint]
        length = swing(&one, &arm.axes[i], first, last)
        length = max(length, swing(&other, &arm.axes[i], first, last))
        levers[step] = Lever(joint, 0, 0)
        if first != last:
            levers[step].length = fabs(multiplier) * length
            levers[step].turn = 0 if arm.axes[i].slides else fabs(multiplier)
    return steps_down + up.axis_count - shared
