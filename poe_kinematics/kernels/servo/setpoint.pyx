"""The positions that a servo sends. From each, braking leads to rest by a way that is legal and free.

A period has three parts. `plan` finds the velocity that is wanted, slowed for all that lies within the
horizon. `ramp` goes towards it. The step is taken only if `check_step` allows it, and otherwise the setpoint
brakes as was checked before. Safety rests on that last part alone. The first makes the motion smooth.
"""

cimport cython
from libc.math cimport INFINITY, expm1, fabs, sqrt

from ..algebra.least_squares cimport twist_dot
from ..algebra.vectors cimport MAX_JOINTS, Pose, Twist, Vec, add, norm, scale
from ..arrays cimport LARGEST_NUMBER, data, load_vec, new_array, read_pose, read_vector, store_pose
from ..forward cimport BASE, Arm, pose_at, read_frame
from ..velocity.limited cimport limit_velocity
from ..velocity.solve cimport LimitedArm, joint_array, read_goal, read_twist
from ..velocity.task cimport POSE, base_twist, largest, scale_twist, task_matrix, task_vector, way_between
from ..velocity.terms cimport (
    ACCELERATION_LIMIT, ARM_BEHIND, FREE, JOINT_LIMIT, OBSTACLE, SPEED_LIMIT, Answer, Bounds, Request,
    Restraint
)
from .braking cimport check_step
from .hand cimport Hand, hear, pose_ahead
from .horizon cimport eased_share, horizon_of, time_to_stop
from .line cimport Line, attainable_turn, turn_onto, twist_on_line, walk
from .pursuit cimport pursue, slide
from .ramp cimport Motion, Rates, brake, keep_pace, ramp

cdef double CREEP = 2e-4  # rad/s, under which a restrained arm rests
cdef double STAND_OFF = 1e-3  # radians from a limit or an obstacle's margin
cdef double SMOOTHING = 0.06  # seconds, of the horizon and of a normal: either could see-saw with the speed
cdef double REST_GAIN = 0.3  # of the way to the rest posture, for each horizon
cdef double GENTLE = 0.02  # m/s and rad/s: a smaller twist draws less towards the rest posture
cdef double POSITION_FIRST = 3e-3  # the weight of a radian against a metre

cdef enum:
    STRIDES = 8  # of the way ahead. Half as many do where there are no obstacles

cdef enum Command:
    JOINTS, TWIST, TARGET


@cython.final
cdef class Setpoint:
    """Each period: one of the `aim` methods, which tells whether it asks for motion, and then `advance`."""

    cdef Arm arm
    cdef Bounds limits, bounds  # the latter stand off from the limits
    cdef Rates rates
    cdef Line line
    cdef double[MAX_JOINTS] rest
    cdef bint has_rest, is_detouring
    cdef Motion motion, output  # the latter is a velocity controller's
    cdef Twist given  # by the motion's velocity
    cdef Vec normal  # of what the target presses against

    cdef Command command
    cdef double[MAX_JOINTS] asked  # of the joints
    cdef Request request  # of the tool
    cdef Hand hand
    cdef Answer wanted
    cdef readonly Restraint restraint  # why the last step was less than was asked
    cdef readonly int joint  # to blame, if that is a limit

    def __init__(self, LimitedArm arm not None, rates, double period, goal, bint is_position_first, rest):
        """`rates` has the limits of speed, of acceleration and of jerk."""
        cdef double[MAX_JOINTS] accelerations, jerks
        cdef int j, dof = arm.arm.dof
        self.arm, self.limits, self.bounds = arm.arm, arm.bounds, arm.bounds
        self.rates.dof, self.rates.period, self.has_rest = dof, period, rest is not None
        read_vector(rates[0], "speed_limits", dof, LARGEST_NUMBER, self.rates.speed)
        read_vector(rates[1], "acceleration_limits", dof, LARGEST_NUMBER, accelerations)
        read_vector(rates[2], "jerk_limits", dof, INFINITY, jerks)
        for j in range(dof):
            self.rates.change[j] = accelerations[j] * period
            self.rates.jerk[j] = min(jerks[j] * period * period, 1e6 * self.rates.change[j])
            # A joint that has no room to level off below its speed limit would take the tool off its line.
            self.bounds.speed[j] = self.rates.speed[j] - accelerations[j] * accelerations[j] / jerks[j] / 2
            self.bounds.speed[j] = max(self.bounds.speed[j], 0.95 * self.rates.speed[j])
            self.bounds.lower[j] += STAND_OFF
            self.bounds.upper[j] -= STAND_OFF
        if self.has_rest:
            read_vector(rest, "rest", dof, LARGEST_NUMBER, self.rest)
        self.line = Line(&self.arm, &self.bounds, read_goal(goal), POSITION_FIRST if is_position_first else 1)
        self.request.goal, self.request.frame = self.line.goal, BASE

    def start_at(self, q):
        """Only while it rests."""
        read_vector(q, "q", self.arm.dof, LARGEST_NUMBER, self.motion.q)
        self.bounds.horizon = self.bounds.singular_horizon = horizon_of(&self.rates, &self.motion)
        self.aim_rest()

    @property
    def q(self):
        return joint_array(self.motion.q, self.arm.dof)

    @property
    def horizon(self):
        return self.bounds.horizon

    def aim_rest(self):
        """It brakes along the line that it is on, be that the tool's or the joints'."""
        for j in range(self.arm.dof):
            self.asked[j] = 0
        self.request.twist, self.hand.is_known = scale_twist(0, self.request.twist), False
        self.command = JOINTS if self.command == JOINTS else TWIST

    def aim_joints(self, velocities):
        read_vector(velocities, "the joint velocities", self.arm.dof, LARGEST_NUMBER, self.asked)
        self.command, self.hand.is_known = JOINTS, False
        return largest(self.asked, self.arm.dof) > 0

    def aim_twist(self, twist, frame):
        cdef double[MAX_JOINTS] q
        cdef double[6] body
        cdef Pose tip = pose_at(&self.arm, self.middle(q))
        task_vector(&tip, read_twist(twist), read_frame(frame), POSE, body)
        self.command, self.request.twist, self.hand.is_known = TWIST, base_twist(&tip, body), False
        return largest(body, 6) > 0

    def aim_pose(self, T_base_target, replace):
        """It steers for where the target will be after the horizon, which feeds its velocity forward.

        `replace(pose, q)`, unless None, gives the pose to steer for instead.
        """
        cdef double[MAX_JOINTS] q
        cdef Pose target, tip = pose_at(&self.arm, self.middle(q))
        read_pose(T_base_target, "the pose", &target)
        hear(&self.hand, &target, self.rates.period)
        target = pose_ahead(&self.hand, self.bounds.horizon - self.rates.period / 2)
        if replace is not None:
            matrix = new_array(2, 4, 4, 0)
            store_pose(&target, data(matrix))
            read_pose(replace(matrix, self.q), "the pose", &target)
        self.request.twist = scale_twist(1 / self.bounds.horizon, way_between(&tip, &target, self.line.goal))
        self.command = TARGET
        return True

    def advance(self, obstacles, double most_speed, pull, bint keeps_pace):
        """One period on. Returns a velocity controller's command: the setpoint's velocity, plus any pull.

        `obstacles` is None, or has `ahead(rows)` and `is_free(rows)`. Without `keeps_pace`, it is zero.
        """
        cdef double[MAX_JOINTS] middle, wanted, bend, extra
        cdef Motion stepped = self.motion
        cdef int j, dof = self.arm.dof
        cdef double share = self.plan(self.middle(middle), obstacles)
        cdef double speed = largest(self.wanted.velocity, dof)
        if share * speed > most_speed + CREEP:
            share, self.restraint = most_speed / speed, ARM_BEHIND
        if self.restraint > ACCELERATION_LIMIT and share * speed < CREEP:
            share = 0
        bend = stepped.velocity
        if self.has_line():
            turn_onto(&self.line, middle, &self.wanted.tip, &self.wanted.A, &self.given, bend)
        for j in range(dof):
            wanted[j], bend[j], extra[j] = share * self.wanted.velocity[j], bend[j] - stepped.velocity[j], 0

        ramp(&self.rates, &stepped, wanted, bend)
        if (veto := check_step(&self.rates, &self.limits, self.motion.q, &stepped, obstacles, &self.joint)):
            self.restraint, stepped = veto, self.motion
            brake(&self.rates, &stepped)
        self.motion, self.given = stepped, self.twist_of(stepped.velocity)
        cdef double weight = -expm1(-self.rates.period / SMOOTHING)
        self.bounds.horizon += weight * (horizon_of(&self.rates, &stepped) - self.bounds.horizon)
        self.bounds.singular_horizon = self.bounds.horizon

        if pull is None:
            self.output = stepped
        else:
            read_vector(pull, "the pull", dof, LARGEST_NUMBER, extra)
            keep_pace(&self.rates, &self.output, &stepped if keeps_pace else NULL, extra)
        return joint_array(self.output.velocity, dof)

    cdef double* middle(self, double* q) noexcept:
        """Of the coming period. With velocities that suit it, their sum stays on the line."""
        cdef Motion* now = &self.motion
        for j in range(self.arm.dof):
            q[j] = now.q[j] + self.rates.period / 2 * (now.velocity[j] + now.change[j])
        return q

    cdef bint has_line(self) noexcept:
        return self.command != JOINTS and not self.is_detouring

    cdef Twist twist_of(self, const double* velocity) noexcept:
        return twist_on_line(&self.wanted, velocity, &self.request.twist if self.command == TWIST else NULL)

    cdef double plan(self, const double* q, object obstacles) except -1:
        """Fill `wanted`, and return the share of it that the way ahead allows.

        If an obstacle is in the way, it tries again with less of what may be given up.
        """
        cdef double[MAX_JOINTS] spare
        cdef Request request = self.request
        cdef double share, free, urge = REST_GAIN / self.bounds.horizon
        cdef double memory = SMOOTHING / self.rates.period if self.restraint == OBSTACLE else 0
        cdef Vec normal
        if self.command == TWIST:
            urge *= min(sqrt(twist_dot(&request.twist, &request.twist)) / GENTLE, 1)
        request.spare = &spare[0] if self.has_rest and self.command != JOINTS else NULL
        for attempt in range(3):
            for j in range(self.arm.dof):
                spare[j] = urge * (self.rest[j] - q[j])
            self.solve(q, request)
            share = self.look_ahead(q, obstacles, &free, &normal)
            if free >= 1 or not (request.spare or self.command == TARGET):
                break
            if attempt == 0:  # in a wedge, the two sides would take turns
                normal = add(scale(memory, self.normal), normal)
                normal = self.normal = scale(1 / (norm(normal) + 1e-100), normal)
            urge *= free
            if self.command == TARGET:
                request.twist = slide(request.twist, free * self.wanted.share, normal, self.bounds.horizon)

        share = eased_share(&self.rates, &self.bounds, &self.motion, self.wanted.velocity, share)
        self.restraint, self.joint = self.wanted.restraint, self.wanted.joint
        if free < 1 or attempt:
            self.restraint = OBSTACLE
        elif share < 1 and self.restraint <= SPEED_LIMIT:
            self.restraint = ACCELERATION_LIMIT
        return min(share, free)

    cdef void solve(self, const double* q, Request request) noexcept:
        cdef Answer* wanted = &self.wanted
        self.is_detouring &= self.command == TARGET
        if self.command == JOINTS:
            self.solve_joints(q)
            return
        if self.line.turn_weight < 1:
            request.twist.w = attainable_turn(&self.line, q, request.twist)
        if self.command == TARGET:
            self.is_detouring = pursue(&self.arm, &self.bounds, q, request, self.is_detouring, wanted)
        else:
            limit_velocity(&self.arm, &self.bounds, q, &request, wanted)
        self.request.is_sequel = True

    cdef void solve_joints(self, const double* q) noexcept:
        """The same share for all joints, so that they keep their proportions."""
        cdef Answer* wanted = &self.wanted
        cdef double room, speed, share = 1
        wanted.tip, wanted.restraint = task_matrix(&self.arm, q, self.line.goal, &wanted.A), FREE
        for j in range(self.arm.dof):
            room = self.bounds.upper[j] - q[j] if self.asked[j] > 0 else q[j] - self.bounds.lower[j]
            speed = min(self.rates.speed[j], max(room, 0) / self.bounds.horizon)
            if share * fabs(self.asked[j]) > speed:
                share, wanted.joint = speed / fabs(self.asked[j]), j
                wanted.restraint = SPEED_LIMIT if speed == self.rates.speed[j] else JOINT_LIMIT
        for j in range(self.arm.dof):
            wanted.velocity[j] = share * self.asked[j]

    cdef double look_ahead(self, const double* q, object obstacles, double* free, Vec* normal) except -1:
        """Returns the share of the wanted velocity that the bends allow. `free` is that of obstacles."""
        cdef double[(STRIDES + 1) * MAX_JOINTS] way
        cdef double* velocity = self.wanted.velocity
        cdef int row, j, dof = self.arm.dof, strides = STRIDES // 2 if obstacles is None else STRIDES
        cdef double pace = INFINITY, speed = largest(velocity, dof), horizon = self.bounds.horizon
        free[0] = 1
        if speed < 1e-12:
            return pace
        # As far as the horizon reaches, at the speed that the arm can have by then.
        cdef double seconds = horizon * min(horizon / time_to_stop(&self.rates, velocity), 1)
        cdef double step = (seconds + STAND_OFF / speed) / strides
        for row in range(strides + 1):
            for j in range(dof):
                way[row * dof + j] = q[j] + row * step * velocity[j] if row else self.motion.q[j]
        if self.has_line():
            twist = self.twist_of(velocity)
            pace = walk(&self.line, &self.rates, q, velocity, twist, step, strides, way + dof)
        if obstacles is None:
            return pace
        if (contact := obstacles.ahead(joint_array(way, (strides + 1) * dof).reshape(-1, dof))) is not None:
            free[0] = max(contact[0] * step - STAND_OFF / speed, 0) / horizon
            normal[0] = load_vec(data(contact[1]))
        return pace
