"""One command after another, each within the joints' acceleration limits of the last.

`limited` gives the velocity that is wished for, with a horizon that grows with the time it takes to stop.
The last command is first turned so that it gives the same twist at the new posture, and then moved towards
the wish as far as the accelerations allow. Both give a share of the twist, so all between them does, and the
tool keeps to its line.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, ceil, expm1, sqrt

from ..algebra.svd cimport inner
from ..algebra.vectors cimport MAX_JOINTS, Pose, Twist
from ..arrays cimport LARGEST_NUMBER, data, new_array, read_pose, read_vector
from ..forward cimport BASE, Arm, pose_at
from .bend cimport Line, pace_for_bends, turn_onto
from .lag cimport Estimate, is_stuck, update
from .limited cimport limit_velocity
from .terms cimport FREE, JOINT_LIMIT, SPEED_LIMIT, Answer, Bounds, Request, twist_of
from .pursuit cimport Pursuit, pursue
from .ramp cimport Ramp, command, farthest_within_reach, pace_for_limits, part_to_shed, time_to_stop
from .setpoint cimport Setpoint, anchor, move_setpoint
from .steering cimport Course, run_on, steer
from .task cimport largest, mix, scale_twist
from .velocity cimport LimitedArm, joint_array, read_goal, read_twist

cdef double REACTION = 0.1  # seconds of horizon, beyond the time that it takes to stop
cdef double LATEST = 0.05  # seconds by which a command may be late, and the setpoint still make up for it
cdef double CREEP = 2e-4  # rad/s, under which a restrained arm rests
cdef double STAND_OFF = 1e-3  # radians from a limit or an obstacle's margin, so that noise stays short of it
cdef double MOST_SAG = 0.02  # radians
cdef double LAST_ROOM = 0.65  # of the way to rest
cdef double EASING = 2  # an arm that may go faster by one part in so many speeds up as hard as it can
cdef double STRIDE = 0.05  # radians between the rows of the way ahead
cdef int MOST_STRIDES = 16


cdef class Jogger:
    """Each period: observe, then aim_twist or aim_pose, then advance. Or observe and halt."""

    cdef Arm arm
    cdef Bounds hard_bounds, bounds  # the latter stand off from the limits
    cdef double[MAX_JOINTS] measured
    cdef Estimate estimate
    cdef Pose tip  # at the estimate
    cdef Setpoint setpoint
    cdef Ramp ramp
    cdef Line line  # has the twist that the last command gives
    cdef Course course  # has the same, less the steering

    cdef Twist asked
    cdef Request request  # has the same, with the steering
    cdef Pursuit pursuit
    cdef Answer wish
    cdef bint has_target, is_straight, is_bending

    def __init__(self, LimitedArm arm not None, speeds, accelerations, goal, double period):
        self.arm, self.hard_bounds, self.bounds = arm.arm, arm.bounds, arm.bounds
        read_vector(speeds, "speeds", self.arm.dof, INFINITY, self.bounds.speed)
        read_vector(accelerations, "accelerations", self.arm.dof, INFINITY, self.ramp.accelerations)
        for j in range(self.arm.dof):
            self.ramp.accelerations[j] = min(self.ramp.accelerations[j], 1e6)  # infinity would make NaN
        period = max(period, 1e-6)
        self.ramp.dof, self.ramp.period, self.ramp.tick = self.arm.dof, period, period
        self.bounds.horizon = self.bounds.singular_horizon = REACTION + period
        self.request.goal = self.pursuit.goal = self.line.goal = read_goal(goal)
        self.request.frame, self.line.arm, self.line.bounds = BASE, &self.arm, &self.bounds

    @property
    def restraint(self):
        """Why the latest wish is less than was asked, and the joint to blame if it is a limit."""
        return self.wish.restraint, self.wish.joint

    @property
    def is_slowed_by_bend(self):
        return self.is_bending

    @property
    def is_stuck(self):
        return is_stuck(&self.estimate)

    @property
    def positions(self):
        """None while the arm is not where the commands have left it."""
        return joint_array(self.setpoint.q, self.arm.dof) if self.setpoint.is_valid else None

    def observe(self, measured, double elapsed, double age):
        """Take in the joints' positions, read `age` seconds ago. The last command is `elapsed` old."""
        cdef Ramp* ramp = &self.ramp
        cdef double[MAX_JOINTS] present
        cdef int j, dof = self.arm.dof
        read_vector(measured, "the joint positions", dof, LARGEST_NUMBER, self.measured)
        if not self.estimate.is_known:
            anchor(&self.setpoint, dof, self.measured)
        for j in range(dof):  # a reading that serves several periods would put a ripple in the commands
            present[j] = self.measured[j] + age * self.estimate.gain * self.estimate.lagging[j]
        cdef bint is_anew = update(&self.estimate, dof, present, ramp.velocity, elapsed)
        cdef double seconds = min(elapsed, ramp.period + LATEST)
        move_setpoint(&self.setpoint, dof, &self.hard_bounds, self.measured, ramp.velocity, seconds)
        self.stand_off()

        self.tip = pose_at(&self.arm, self.estimate.q)
        # At a limit the course starts anew too: steering might need the very joint that has no room left.
        if is_anew or self.has_target or self.wish.restraint == JOINT_LIMIT or not self.is_moving():
            self.course.T = self.tip
        else:
            run_on(&self.course, elapsed)

        # Commands that come late brake less in a second. Smoothing keeps speed and horizon from see-sawing.
        cdef double weight = -expm1(-elapsed / (REACTION / 2 + ramp.period))
        ramp.tick += weight * (max(elapsed, ramp.period) - ramp.tick)
        cdef double horizon = REACTION + ramp.tick * (1 + time_to_stop(ramp, ramp.velocity) / ramp.period)
        self.bounds.horizon += weight * (horizon - self.bounds.horizon)
        self.bounds.singular_horizon = self.bounds.horizon

    def halt(self):
        """The command is zero, whatever the accelerations."""
        for j in range(self.arm.dof):
            self.ramp.velocity[j] = 0
        self.line.twist = self.course.twist = scale_twist(0, self.asked)
        self.wish.restraint, self.pursuit.is_detouring, self.is_bending = FREE, False, False

    def aim_twist(self, twist):
        """Wish for a "base" twist."""
        self.asked = self.request.twist = read_twist(twist)
        self.request.is_sequel = self.is_moving()
        if self.request.is_sequel:
            self.request.twist = steer(
                &self.course, &self.tip, &self.wish, 2 * self.bounds.least_sigma, self.asked
            )
        self.has_target = self.pursuit.is_detouring = False
        self.make_wish()

    def aim_pose(self, T_base_target):
        read_pose(T_base_target, "the pose", &self.pursuit.target)
        self.has_target = True
        self.make_wish()

    def way_ahead(self):
        """(N, n): where the wish leads within the horizon, and a little beyond. None if it is to stand."""
        cdef int i, j, dof = self.arm.dof
        if largest(self.wish.velocity, dof) < 1e-12:
            return None
        cdef double length = self.length_ahead() + STAND_OFF
        cdef int strides = <int> min(ceil(length / STRIDE), MOST_STRIDES)
        cdef cnp.ndarray rows = new_array(2, strides + 1, dof, 0)
        cdef double* q = data(rows)
        cdef Pursuit pursuit = self.pursuit
        cdef Answer there = self.wish
        cdef double stretch
        for j in range(dof):
            q[j] = self.estimate.q[j]
        for i in range(strides):
            if i:
                self.solve_at(q, &pursuit, &there)
            stretch = length / strides / max(largest(there.velocity, dof), 1e-12)
            for j in range(dof):
                q[dof + j] = q[j] + stretch * there.velocity[j]
            q += dof
        return rows

    def way_to_rest(self):
        """(2, n): twice the way in which the arm can brake. None if the way ahead covers that."""
        cdef int j, dof = self.arm.dof
        cdef double* wish = self.wish.velocity
        cdef double* velocity = self.ramp.velocity
        cdef double lengths = sqrt(inner(wish, wish, dof) * inner(velocity, velocity, dof))
        if inner(wish, velocity, dof) >= 0.99 * lengths:
            return None
        cdef cnp.ndarray rows = new_array(2, 2, dof, 0)
        for j in range(dof):
            data(rows)[j] = self.estimate.q[j]
            data(rows)[dof + j] = self.estimate.q[j] + self.bounds.horizon * velocity[j]
        return rows

    def advance(self, double free=1, double free_to_rest=1):
        """The next command, given the shares of the two ways that are clear of obstacles."""
        cdef double[MAX_JOINTS] kept, wish
        cdef int j, dof = self.arm.dof
        cdef double share = 1, keeps = 1, fastest = largest(self.wish.velocity, dof)
        if free < 1:
            share = max(free * (self.length_ahead() + STAND_OFF) - STAND_OFF, 0)
            share /= max(self.bounds.horizon * fastest, 1e-100)
        # An arm that is told to turn still drifts the old way. The less room there, the more it just brakes.
        share *= max(free_to_rest - LAST_ROOM, 0) / (1 - LAST_ROOM)
        if (free < 1 or self.wish.restraint > SPEED_LIMIT) and share * fastest < CREEP:
            share = 0

        kept, self.is_bending = self.ramp.velocity, False
        if self.is_straight:
            keeps = turn_onto(&self.line, self.estimate.q, &self.wish.tip, &self.wish.A, kept)
            share = self.slow_for_bends(kept, share)
        for j in range(dof):
            wish[j] = share * self.wish.velocity[j]
        cdef double part = farthest_within_reach(&self.ramp, kept, wish)
        if part < 0:  # the bend is too sharp for this speed, so brake
            for j in range(dof):
                wish[j] = 0
            share, part = 0, farthest_within_reach(&self.ramp, kept, wish)
        if part < 0:  # and if that is too late, leave the line
            part = part_to_shed(&self.ramp, kept)
        for j in range(dof):
            wish[j] = (1 - part) * kept[j] + part * wish[j]
        command(&self.ramp, &self.bounds, self.estimate.q, wish)

        if self.has_target:
            self.line.twist = self.course.twist = twist_of(&self.wish, self.ramp.velocity)
        else:
            keeps, share = (1 - part) * keeps, part * share * self.wish.share
            self.line.twist = mix(keeps, self.line.twist, share, self.request.twist)
            self.course.twist = mix(keeps, self.course.twist, share, self.asked)
        if self.is_moving() and not self.setpoint.is_valid:
            anchor(&self.setpoint, dof, self.measured)
        return joint_array(self.ramp.velocity, dof)

    cdef bint is_moving(self) noexcept:
        return largest(self.ramp.velocity, self.arm.dof) > 0

    cdef void stand_off(self) noexcept:
        """The setpoint of an arm that sags gets to a limit before the arm does."""
        cdef double lead
        for j in range(self.arm.dof):
            lead = self.setpoint.q[j] - self.estimate.q[j] if self.setpoint.is_valid else 0
            lead = min(max(lead, -MOST_SAG), MOST_SAG)
            self.bounds.lower[j] = self.hard_bounds.lower[j] + STAND_OFF - min(lead, 0)
            self.bounds.upper[j] = self.hard_bounds.upper[j] - STAND_OFF - max(lead, 0)

    cdef void make_wish(self) noexcept:
        """For the middle of the coming period, so that the sum of the commands has next to no error."""
        cdef double[MAX_JOINTS] q
        cdef double lead = self.estimate.gain * self.ramp.tick / 2
        for j in range(self.arm.dof):
            q[j] = self.estimate.q[j] + lead * self.ramp.velocity[j]
        self.is_straight = self.solve_at(q, &self.pursuit, &self.wish)

    cdef bint solve_at(self, const double* q, Pursuit* pursuit, Answer* answer) noexcept:
        """Returns whether the answer keeps to a line."""
        if self.has_target:
            return pursue(pursuit, &self.arm, &self.bounds, q, answer)
        limit_velocity(&self.arm, &self.bounds, q, &self.request, answer)
        return True

    cdef double length_ahead(self) noexcept:
        """Radians within the horizon, at the wish's speed or at what the arm can have a moment from now."""
        cdef double soon = time_to_stop(&self.ramp, self.ramp.velocity) + REACTION + self.ramp.period
        cdef double share = soon / max(time_to_stop(&self.ramp, self.wish.velocity), soon)
        return self.bounds.horizon * share * largest(self.wish.velocity, self.arm.dof)

    cdef double slow_for_bends(self, const double* kept, double share) noexcept:
        """This share of the wish, or the lesser one that the bends ahead allow."""
        cdef Ramp* ramp = &self.ramp
        cdef double now = time_to_stop(ramp, kept), wished = time_to_stop(ramp, self.wish.velocity)
        if now <= ramp.period or wished == 0:  # the arm can stop at once, or is to stop anyway
            return share
        cdef double pace = pace_for_bends(&self.line, ramp, self.estimate.q, kept, self.bounds.horizon)
        pace = min(pace, pace_for_limits(ramp, &self.bounds, self.estimate.q))
        pace *= sqrt(ramp.period / ramp.tick)
        # To take all the room at once would make it speed up and brake by turns.
        cdef double most = min(pace * now, now + max(pace - 1, 0) * EASING * ramp.period) / wished
        self.is_bending = most < share
        return min(most, share)
