"""The setpoint of one arm. Its tool keeps to a line, and it stops short of a singularity."""

cimport cython
from libc.math cimport INFINITY, sqrt

from ..algebra.least_squares cimport twist_dot
from ..algebra.vectors cimport MAX_JOINTS, Pose, Twist, Vec, add, norm, scale
from ..arrays cimport data, load_vec, new_array, read_pose, store_pose
from ..forward cimport BASE, Arm, pose_at, read_frame
from ..velocity.limited cimport limit_velocity
from ..velocity.solve cimport LimitedArm, joint_array, read_goal, read_twist
from ..velocity.task cimport POSE, base_twist, largest, scale_twist, task_matrix, task_vector, way_between
from ..velocity.terms cimport OBSTACLE, Answer, Request
from .hand cimport Hand, hear, pose_ahead
from .horizon cimport SMOOTHING
from .line cimport Line, attainable_turn, turn_onto, twist_on_line, walk
from .pursuit cimport pursue, slide
from .setpoint cimport JOINTS, TARGET, TWIST, Setpoint

cdef double POSITION_FIRST = 3e-3  # the weight of a radian against a metre


@cython.final
cdef class ChainSetpoint(Setpoint):
    cdef Arm arm
    cdef Line line
    cdef bint is_detouring
    cdef Twist given  # by the motion's velocity
    cdef Vec normal  # of what the target presses against
    cdef Request request  # of the tool
    cdef Hand hand
    cdef Answer wanted

    def __init__(self, LimitedArm arm not None, rates, double period, goal, bint is_position_first, rest):
        lower, upper = joint_array(arm.bounds.lower, arm.arm.dof), joint_array(arm.bounds.upper, arm.arm.dof)
        super().__init__(lower, upper, rates, period, rest)
        self.arm, self.velocity = arm.arm, self.wanted.velocity
        self.bounds.least_sigma = arm.bounds.least_sigma
        self.line = Line(&self.arm, &self.bounds, read_goal(goal), POSITION_FIRST if is_position_first else 1)
        self.request.goal, self.request.frame = self.line.goal, BASE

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

    cdef void forget_command(self) noexcept:
        self.request.twist, self.hand.is_known = scale_twist(0, self.request.twist), False

    cdef void keep_to_line(self, const double* q, double* velocity) noexcept:
        if self.has_line():
            turn_onto(&self.line, q, &self.wanted.tip, &self.wanted.A, &self.given, velocity)

    cdef double bend_way(self, const double* q, double step, int count, double* rows) noexcept:
        if not self.has_line():
            return INFINITY
        cdef Twist twist = self.twist_of(self.velocity)
        return walk(&self.line, &self.rates, q, self.velocity, twist, step, count, rows)

    cdef void note_step(self) noexcept:
        self.given = self.twist_of(self.motion.velocity)

    cdef bint has_line(self) noexcept:
        return self.command != JOINTS and not self.is_detouring

    cdef Twist twist_of(self, const double* velocity) noexcept:
        return twist_on_line(&self.wanted, velocity, &self.request.twist if self.command == TWIST else NULL)

    cdef double plan(self, const double* q, object obstacles) except -1:
        """If an obstacle is in the way, it tries again with less of what may be given up."""
        cdef double[MAX_JOINTS] spare
        cdef Request request = self.request
        cdef double pace, free, speed = sqrt(twist_dot(&request.twist, &request.twist))
        cdef double urge = self.rest_share(speed) / self.bounds.horizon
        cdef double memory = SMOOTHING / self.rates.period if self.restraint == OBSTACLE else 0
        cdef Vec normal
        request.spare = &spare[0] if self.has_rest and self.command != JOINTS else NULL
        for attempt in range(3):
            for j in range(self.arm.dof):
                spare[j] = urge * (self.rest[j] - q[j])
            self.solve(q, request)
            contact = self.look_ahead(q, obstacles, &pace, &free)
            if free >= 1 or not (request.spare or self.command == TARGET):
                break
            normal = load_vec(data(contact[1]))
            if attempt == 0:  # in a wedge, the two sides would take turns
                normal = add(scale(memory, self.normal), normal)
                normal = self.normal = scale(1 / (norm(normal) + 1e-100), normal)
            urge *= free
            if self.command == TARGET:
                request.twist = slide(request.twist, free * self.wanted.share, normal, self.bounds.horizon)
        return self.eased(pace, free, free < 1 or attempt > 0)

    cdef void solve(self, const double* q, Request request) noexcept:
        cdef Answer* wanted = &self.wanted
        self.is_detouring &= self.command == TARGET
        if self.command == JOINTS:
            wanted.tip = task_matrix(&self.arm, q, self.line.goal, &wanted.A)
            self.plan_joints(q)
            return
        if self.line.turn_weight < 1:
            request.twist.w = attainable_turn(&self.line, q, request.twist)
        if self.command == TARGET:
            self.is_detouring = pursue(&self.arm, &self.bounds, q, request, self.is_detouring, wanted)
        else:
            limit_velocity(&self.arm, &self.bounds, q, &request, wanted)
        self.request.is_sequel, self.restraint, self.joint = True, wanted.restraint, wanted.joint
