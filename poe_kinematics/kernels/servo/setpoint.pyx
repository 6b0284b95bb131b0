"""The positions that a servo sends. From each, braking leads to rest by a way that is legal and free.

A period has three parts. `plan` finds the velocity that is wanted, slowed for all that lies within the
horizon. `ramp` goes towards it. The step is taken only if braking from there is safe; if not, the setpoint
brakes as was checked before. Safety rests on that last part alone. The first makes the motion smooth.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY, expm1, fabs, sqrt

from ..algebra.least_squares cimport twist_dot
from ..algebra.svd cimport Wide
from ..algebra.vectors cimport MAX_JOINTS, Pose, Twist, Vec, add, dot, norm, scale, sub
from ..arrays cimport LARGEST_NUMBER, data, load_vec, new_array, read_pose, read_vector, store_pose
from ..forward cimport BASE, Arm, pose_at, read_frame
from ..velocity.limited cimport limit_velocity
from ..velocity.solve cimport LimitedArm, joint_array, read_goal, read_twist
from ..velocity.task cimport AXIS, POSE, base_twist, largest, scale_twist, task_matrix, task_vector, way_between
from ..velocity.terms cimport (
    ACCELERATION_LIMIT, ARM_BEHIND, FREE, JOINT_LIMIT, OBSTACLE, SPEED_LIMIT, Answer, Bounds, Request,
    Restraint, twist_of
)
from .hand cimport Hand, hear, pose_ahead
from .line cimport Line, give_twist, turn_onto, walk
from .pursuit cimport pursue
from .ramp cimport Motion, Rates, brake, is_at_rest, keep_pace, ramp, ratio

cdef double REACTION = 0.1  # seconds of horizon, beyond the time that it takes to stop
cdef double CREEP = 2e-4  # rad/s, under which a restrained arm rests
cdef double STAND_OFF = 1e-3  # radians from a limit or an obstacle's margin
cdef double SLIDING_GAP = 6e-4  # metres from an obstacle's margin
cdef double STEADYING = 8  # periods
cdef double HEADROOM = 0.05
cdef double MOST_ROOM = 0.7
cdef double REST_GAIN = 0.3  # of the way to the rest posture, for each horizon
cdef double POSITION_FIRST = 3e-3  # the weight of a radian against a metre
cdef double WEAKEST_TURN = 0.02  # radians of the tool for each of the joints: less is not worth moving for
cdef Py_ssize_t LONGEST_BRAKING = 100_000  # periods

cdef enum:
    STRIDES = 8  # of the way ahead. Half as many do where there are no obstacles

cdef enum Command:
    JOINTS, TWIST, TARGET


@cython.final
cdef class Setpoint:
    """Each period: one of the `aim` methods, and then `advance`."""

    cdef Arm arm
    cdef Bounds limits, bounds  # the latter stand off from the limits
    cdef Rates rates
    cdef Line line
    cdef Hand hand
    cdef double[MAX_JOINTS] rest
    cdef bint has_rest, has_stepped, has_own_output
    cdef Motion motion, output  # the latter is a velocity controller's
    cdef Twist given  # by the motion's velocity

    cdef Command command
    cdef Request request  # of a twist
    cdef Pose target
    cdef double[MAX_JOINTS] asked  # of the joints
    cdef Answer wanted
    cdef bint is_detouring
    cdef Vec normal  # of what the target presses against
    cdef readonly Restraint restraint  # why the last step was less than was asked
    cdef readonly int joint  # to blame, if that is a limit

    def __init__(self, LimitedArm arm not None, rates, double period, goal, bint is_position_first, rest):
        """`rates` has the limits of speed, of acceleration and of jerk."""
        cdef int j, dof = arm.arm.dof
        cdef double[MAX_JOINTS] accelerations, jerks
        self.arm, self.limits, self.bounds = arm.arm, arm.bounds, arm.bounds
        self.rates.dof, self.rates.period, self.has_rest = dof, period, rest is not None
        read_vector(rates[0], "speed_limits", dof, LARGEST_NUMBER, self.bounds.speed)
        read_vector(rates[1], "acceleration_limits", dof, LARGEST_NUMBER, accelerations)
        read_vector(rates[2], "jerk_limits", dof, INFINITY, jerks)
        for j in range(dof):
            self.rates.speed[j], self.rates.change[j] = self.bounds.speed[j], accelerations[j] * period
            self.rates.jerk[j] = min(jerks[j] * period * period, 1e6 * self.rates.change[j])
            # A joint that jerk keeps from levelling off at its speed limit would take the tool off its line.
            self.bounds.speed[j] -= min(accelerations[j] ** 2 / jerks[j] / 2, HEADROOM * self.bounds.speed[j])
            self.bounds.lower[j] += STAND_OFF
            self.bounds.upper[j] -= STAND_OFF
        if self.has_rest:
            read_vector(rest, "rest", dof, LARGEST_NUMBER, self.rest)
        self.line = Line(&self.arm, &self.bounds, read_goal(goal), POSITION_FIRST if is_position_first else 1)
        self.request.goal, self.request.frame = self.line.goal, BASE

    def start_at(self, q):
        """At rest."""
        read_vector(q, "q", self.arm.dof, LARGEST_NUMBER, self.motion.q)
        for j in range(self.arm.dof):
            self.motion.velocity[j] = self.motion.change[j] = self.motion.bend[j] = 0
        self.output, self.given = self.motion, scale_twist(0, self.given)
        self.bounds.horizon = self.bounds.singular_horizon = self.horizon_now()
        self.aim_rest()

    @property
    def q(self):
        return joint_array(self.motion.q, self.arm.dof)

    @property
    def velocity(self):
        return joint_array(self.motion.velocity, self.arm.dof)

    @property
    def horizon(self):
        return self.bounds.horizon

    @property
    def is_moving(self):
        return not is_at_rest(&self.rates, &self.motion)

    def aim_rest(self):
        """It brakes along the line that it is on, be that the tool's or the joints'."""
        for j in range(self.arm.dof):
            self.asked[j] = 0
        self.request.twist, self.hand.is_known = scale_twist(0, self.request.twist), False
        self.command = JOINTS if self.command == JOINTS else TWIST

    def aim_joints(self, velocities):
        """Returns whether they ask for any motion."""
        read_vector(velocities, "the joint velocities", self.arm.dof, LARGEST_NUMBER, self.asked)
        self.command, self.hand.is_known = JOINTS, False
        return largest(self.asked, self.arm.dof) > 0

    def aim_twist(self, twist, frame):
        """Returns whether it asks for any motion."""
        cdef double[MAX_JOINTS] q
        cdef double[6] body
        self.find_middle(q)
        cdef Pose tip = pose_at(&self.arm, q)
        task_vector(&tip, read_twist(twist), read_frame(frame), POSE, body)
        self.request.twist = base_twist(&tip, body)
        self.command, self.hand.is_known = TWIST, False
        return largest(body, 6) > 0

    def aim_pose(self, T_base_target, replace):
        """It steers for where the target will be after the horizon, which feeds its velocity forward.

        `replace(pose, q)`, unless None, gives the pose to steer for instead.
        """
        read_pose(T_base_target, "the pose", &self.target)
        hear(&self.hand, &self.target, self.rates.period)
        self.target = pose_ahead(&self.hand, self.bounds.horizon - self.rates.period / 2)
        if replace is not None:
            matrix = new_array(2, 4, 4, 0)
            store_pose(&self.target, data(matrix))
            read_pose(replace(matrix, self.q), "the pose", &self.target)
        self.command = TARGET
        return True

    def advance(self, obstacles, double most_speed):
        """`obstacles` is None, or has `ahead(rows)` and `is_free(rows)`. No joint wants to pass `most_speed`."""
        cdef double[MAX_JOINTS] middle, wanted, bend
        cdef int j, dof = self.arm.dof
        cdef Motion trial
        self.find_middle(middle)
        cdef double share = self.plan(middle, obstacles)
        cdef double speed = largest(self.wanted.velocity, dof)
        if share * speed > most_speed + CREEP:
            share, self.restraint = most_speed / speed, ARM_BEHIND
        if self.restraint > ACCELERATION_LIMIT and share * speed < CREEP:
            share = 0
        bend = self.motion.velocity
        if self.has_line():
            turn_onto(&self.line, middle, &self.wanted.tip, &self.wanted.A, &self.given, bend)
        for j in range(dof):
            wanted[j], bend[j] = share * self.wanted.velocity[j], bend[j] - self.motion.velocity[j]

        trial = self.motion
        if not self.has_own_output:
            self.output = self.motion
        ramp(&self.rates, &trial, wanted, bend)
        if self.can_brake(&trial, obstacles):
            self.motion = trial
        else:
            brake(&self.rates, &self.motion)
        self.given = self.twist_on_line(self.motion.velocity)
        # Smoothing keeps the speed and the horizon from see-sawing.
        cdef double weight = -expm1(-self.rates.period / (REACTION / 2 + self.rates.period))
        self.bounds.horizon += weight * (self.horizon_now() - self.bounds.horizon)
        self.bounds.singular_horizon = self.bounds.horizon

    def output_with(self, pull):
        """After `advance`: the setpoint's velocity plus this pull, within the limits. For None, it is zero."""
        cdef double[MAX_JOINTS] extra
        cdef Motion leader = self.motion
        if pull is None:
            for j in range(self.arm.dof):
                leader.velocity[j] = leader.change[j] = extra[j] = 0
        else:
            read_vector(pull, "the pull", self.arm.dof, LARGEST_NUMBER, extra)
        keep_pace(&self.rates, &self.output, &leader, extra)
        self.has_own_output = True
        return joint_array(self.output.velocity, self.arm.dof)

    cdef bint has_line(self) noexcept:
        return self.command != JOINTS and not self.is_detouring

    cdef void find_middle(self, double* q) noexcept:
        """Of the coming period. With velocities that suit it, their sum stays on the line."""
        for j in range(self.arm.dof):
            q[j] = self.motion.q[j] + self.rates.period / 2 * (self.motion.velocity[j] + self.motion.change[j])

    cdef double periods_to_stop(self, const double* velocity) noexcept:
        cdef int dof = self.arm.dof
        cdef double steady = ratio(velocity, self.rates.change, dof), soft = ratio(velocity, self.rates.jerk, dof)
        return steady + soft / steady if steady * steady > soft else 2 * sqrt(soft)

    cdef double horizon_now(self) noexcept:
        """An acceleration that speeds the arm up must first be undone."""
        cdef Motion* motion = &self.motion
        cdef double[MAX_JOINTS] peak
        for j in range(self.arm.dof):
            peak[j] = motion.velocity[j] + motion.change[j] * fabs(motion.change[j]) / self.rates.jerk[j]
            peak[j] = max(fabs(peak[j]), fabs(motion.velocity[j]))
        return REACTION + self.rates.period * (1 + self.periods_to_stop(peak))

    cdef double plan(self, const double* q, object obstacles) except -1:
        """Fill `wanted`, and return the share of it that the way ahead allows."""
        cdef double[MAX_JOINTS] spare
        cdef Request request = self.request
        cdef double share = 1, free = 1, urge = REST_GAIN / self.bounds.horizon
        cdef int j, dof = self.arm.dof
        cdef Vec normal
        if self.command == TARGET:
            tip = pose_at(&self.arm, q)
            request.twist = scale_twist(1 / self.bounds.horizon, way_between(&tip, &self.target, request.goal))
            self.request.twist = request.twist
        else:  # with no command there is no motion
            urge *= min(sqrt(twist_dot(&request.twist, &request.twist)) / 0.02, 1)
        request.spare = &spare[0] if self.has_rest and self.command != JOINTS else NULL
        cdef bint was_pressing = self.restraint == OBSTACLE
        self.restraint = FREE
        for attempt in range(3):
            for j in range(dof):
                spare[j] = urge * (self.rest[j] - q[j])
            self.solve(q, request)
            share = self.look_ahead(q, obstacles, &free, &normal)
            if free >= 1 or not (request.spare or self.command == TARGET):
                break
            self.restraint, urge = OBSTACLE, free * urge
            if attempt == 0:  # in a wedge, the two sides would take turns
                normal = add(scale(STEADYING * was_pressing, self.normal), normal)
                normal = self.normal = scale(1 / (norm(normal) + 1e-100), normal)
            if self.command == TARGET:
                request.twist = self.slide(request.twist, free, normal)
        if self.restraint != OBSTACLE:
            self.restraint, self.joint = self.wanted.restraint, self.wanted.joint
        share = self.ease_in(share)
        if share < 1 and self.restraint <= SPEED_LIMIT:
            self.restraint = ACCELERATION_LIMIT
        if free < 1:
            self.restraint = OBSTACLE
        return min(share, free)

    cdef void solve(self, const double* q, Request request) noexcept:
        cdef Answer* wanted = &self.wanted
        if self.command == JOINTS:
            self.solve_joints(q)
            return
        if self.line.turn_weight < 1:
            request.twist.w = self.attainable_turn(q, request.twist)
        request.is_sequel, self.has_stepped = self.has_stepped, True
        if self.command == TARGET:
            self.is_detouring = pursue(&self.arm, &self.bounds, q, request, self.is_detouring, wanted)
        else:
            self.is_detouring = False
            limit_velocity(&self.arm, &self.bounds, q, &request, wanted)

    cdef void solve_joints(self, const double* q) noexcept:
        """The same share for all joints, so that they keep their proportions."""
        cdef Answer* wanted = &self.wanted
        cdef double room, speed, share = 1
        cdef int j, dof = self.arm.dof
        wanted.tip, wanted.restraint = task_matrix(&self.arm, q, self.line.goal, &wanted.A), FREE
        for j in range(dof):
            room = self.bounds.upper[j] - q[j] if self.asked[j] > 0 else q[j] - self.bounds.lower[j]
            speed = min(self.rates.speed[j], max(room, 0) / self.bounds.horizon)
            if share * fabs(self.asked[j]) > speed:
                share, wanted.joint = speed / fabs(self.asked[j]), j
                wanted.restraint = SPEED_LIMIT if speed == self.rates.speed[j] else JOINT_LIMIT
        for j in range(dof):
            wanted.velocity[j] = share * self.asked[j]

    cdef Vec attainable_turn(self, const double* q, Twist twist) noexcept:
        """The angular velocity nearest to the twist's that goes with its linear one."""
        cdef Answer fit
        fit.tip = task_matrix(&self.arm, q, self.line.goal, &fit.A)
        for j in range(self.arm.dof):
            fit.velocity[j] = 0
        for _ in range(2):  # the second makes up for the damping of the first
            give_twist(&self.line, q, &fit.tip, &fit.A, twist, WEAKEST_TURN, fit.velocity)
        return twist_of(&fit, fit.velocity).w

    cdef Twist twist_on_line(self, const double* velocity) noexcept:
        """What these velocities give. A roll that the goal frees still decides which way the axis sweeps."""
        cdef Twist twist = twist_of(&self.wanted, velocity), asked = self.request.twist
        cdef Vec axis = self.wanted.tip.z
        cdef double roll = dot(asked.w, axis)
        if self.line.goal == AXIS and self.command == TWIST:
            asked.w = sub(asked.w, scale(roll, axis))
            roll *= twist_dot(&twist, &asked) / (twist_dot(&asked, &asked) + 1e-12)
            twist.w = add(twist.w, scale(roll, axis))
        return twist

    cdef double look_ahead(self, const double* q, object obstacles, double* free, Vec* normal) except -1:
        """The shares of the wanted velocity that the bends allow, which is returned, and that obstacles do."""
        cdef double[(STRIDES + 1) * MAX_JOINTS] way
        cdef double* velocity = self.wanted.velocity
        cdef int i, j, dof = self.arm.dof, strides = STRIDES // 2 if obstacles is None else STRIDES
        cdef double pace = INFINITY, speed = largest(velocity, dof)
        free[0] = 1
        if speed < 1e-12:
            return INFINITY
        # As far as the horizon reaches, at the speed that the arm can have a moment from now.
        cdef double soon = self.bounds.horizon / self.rates.period
        cdef double seconds = self.bounds.horizon * soon / max(self.periods_to_stop(velocity), soon)
        seconds += STAND_OFF / speed
        for j in range(dof):
            way[j] = self.motion.q[j]
        if not self.has_line():
            strides = 1
            for j in range(dof):
                way[dof + j] = q[j] + seconds * velocity[j]
        else:
            twist = self.twist_on_line(velocity)
            pace = walk(&self.line, &self.rates, q, velocity, twist, seconds / strides, strides, way + dof)
        if obstacles is not None:
            rows = new_array(2, strides + 1, dof, 0)
            for i in range((strides + 1) * dof):
                data(rows)[i] = way[i]
            if (contact := obstacles.ahead(rows)) is not None:
                free[0] = max(contact[0] / strides * seconds - STAND_OFF / speed, 0) / self.bounds.horizon
                normal[0] = load_vec(data(contact[1]))
        return pace

    cdef double ease_in(self, double share) noexcept:
        """Of the wanted velocity: this share, or less while a joint nears its limit faster than planned.

        The others may be too slow to take over from it, and then all must brake.
        """
        cdef int dof = self.arm.dof
        cdef double now = ratio(self.motion.velocity, self.rates.change, dof)  # in periods of braking
        cdef double wanted = ratio(self.wanted.velocity, self.rates.change, dof)
        cdef double room, used = 1e-9, seconds = self.rates.period * self.periods_to_stop(self.motion.velocity)
        for j in range(dof):
            q, velocity = self.motion.q[j], self.motion.velocity[j]
            room = self.bounds.upper[j] - q if velocity > 0 else q - self.bounds.lower[j]
            used = max(used, seconds / 2 * fabs(velocity) / (max(room, 0) + 1e-4))
        cdef double pace = min(max(MOST_ROOM / used - 1, 0) * 2.5, share * wanted / now)
        # To take all the room at once would make it speed up and brake by turns.
        return 1 if now <= 1 else min(min(pace * now, now + max(pace - 1, 0) * self.easing()) / wanted, 1)

    cdef double easing(self) noexcept:
        return 2 + 2 * ratio(self.rates.change, self.rates.jerk, self.arm.dof)

    cdef Twist slide(self, Twist twist, double free, Vec normal) noexcept:
        """The tool's motion along the obstacle is kept. The rest gets the share that is free."""
        cdef double rise = dot(twist.v, normal), share = free * self.wanted.share
        cdef Vec along = sub(twist.v, scale(rise, normal))
        if rise < 0:  # errors would wear the gap away, so it climbs back gently as it slides
            rise = min(share * rise + SLIDING_GAP / self.bounds.horizon, 0.02 * norm(along))
        return Twist(scale(share, twist.w), add(along, scale(rise, normal)))

    cdef bint can_brake(self, const Motion* start, object obstacles) except -1:
        """A joint that is outside its limits may come back, but go no farther."""
        cdef Motion motion = start[0]
        cdef Py_ssize_t row, count = 1
        cdef int j, dof = self.arm.dof
        cdef double* here = self.motion.q
        while True:
            for j in range(dof):
                if not min(self.limits.lower[j], here[j]) <= motion.q[j] <= max(self.limits.upper[j], here[j]):
                    self.restraint, self.joint = JOINT_LIMIT, j
                    return False
            if is_at_rest(&self.rates, &motion):
                break
            if (count := count + 1) > LONGEST_BRAKING:
                self.restraint = ACCELERATION_LIMIT
                return False
            brake(&self.rates, &motion)
        if obstacles is None or count == 1:
            return True

        cdef cnp.ndarray rows = new_array(2, count, dof, 0)
        motion = start[0]
        for row in range(count):
            for j in range(dof):
                data(rows)[row * dof + j] = motion.q[j] if row else here[j]
            if row:
                brake(&self.rates, &motion)
        if obstacles.is_free(rows):
            return True
        self.restraint = OBSTACLE
        return False
