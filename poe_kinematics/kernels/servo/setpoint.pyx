"""The positions that a servo sends. From each, braking leads to rest by a way that is legal and free.

A period has three parts. `plan` finds the velocity that is wanted, slowed for all that lies within the
horizon. `ramp` goes towards it. The step is taken only if `check_step` allows it, and otherwise the setpoint
brakes as was checked before. Safety rests on that last part alone. The first makes the motion smooth.
"""

from libc.math cimport INFINITY, expm1, fabs

from ..arrays cimport LARGEST_NUMBER, read_vector
from ..velocity.solve cimport joint_array
from ..velocity.task cimport largest
from ..velocity.terms cimport ACCELERATION_LIMIT, ARM_BEHIND, FREE, JOINT_LIMIT, OBSTACLE, SPEED_LIMIT
from .braking cimport check_step
from .horizon cimport SMOOTHING, eased_share, horizon_of, time_to_stop
from .ramp cimport brake, keep_pace, ramp

cdef double CREEP = 2e-4  # rad/s, under which a restrained arm rests
cdef double STAND_OFF = 1e-3  # radians from a limit or an obstacle's margin
cdef double REST_GAIN = 0.3  # of the way to the rest posture, for each horizon
cdef double GENTLE = 0.02  # m/s and rad/s: a smaller twist draws less towards the rest posture

cdef enum:
    STRIDES = 8  # of the way ahead. Half as many do where there are no obstacles


cdef class Setpoint:
    """Each period: one of the `aim` methods, which tells whether it asks for motion, and then `advance`."""

    def __init__(self, lower, upper, rates, double period, rest):
        """`rates` has the limits of speed, of acceleration and of jerk."""
        cdef double[MAX_TREE_JOINTS] accelerations, jerks
        cdef int j, dof = len(lower)
        if dof > MAX_TREE_JOINTS:
            raise ValueError(f"{dof} joints are too many")
        read_vector(lower, "lower", dof, INFINITY, self.limits.lower)
        read_vector(upper, "upper", dof, INFINITY, self.limits.upper)
        self.bounds = self.limits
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

    def start_at(self, q):
        """Only while it rests."""
        read_vector(q, "q", self.rates.dof, LARGEST_NUMBER, self.motion.q)
        self.bounds.horizon = self.bounds.singular_horizon = horizon_of(&self.rates, &self.motion)
        self.aim_rest()

    @property
    def q(self):
        return joint_array(self.motion.q, self.rates.dof)

    @property
    def horizon(self):
        return self.bounds.horizon

    def aim_rest(self):
        """It brakes along the line that it is on, be that the tool's or the joints'."""
        for j in range(self.rates.dof):
            self.asked[j] = 0
        self.forget_command()
        self.command = JOINTS if self.command == JOINTS else TWIST

    def aim_joints(self, velocities):
        read_vector(velocities, "the joint velocities", self.rates.dof, LARGEST_NUMBER, self.asked)
        self.forget_command()
        self.command = JOINTS
        return largest(self.asked, self.rates.dof) > 0

    def advance(self, obstacles, double most_speed, pull, bint keeps_pace):
        """One period on. Returns a velocity controller's command: the setpoint's velocity, plus any pull.

        `obstacles` is None, or has `ahead(rows)` and `is_free(rows)`. Without `keeps_pace`, it is zero.
        """
        cdef double[MAX_TREE_JOINTS] middle, wanted, bend, extra
        cdef Motion stepped = self.motion
        cdef int j, dof = self.rates.dof
        cdef double share = self.plan(self.middle(middle), obstacles)
        cdef double speed = largest(self.velocity, dof)
        if share * speed > most_speed + CREEP:
            share, self.restraint = most_speed / speed, ARM_BEHIND
        if self.restraint > ACCELERATION_LIMIT and share * speed < CREEP:
            share = 0
        bend = stepped.velocity
        self.keep_to_line(middle, bend)
        for j in range(dof):
            wanted[j], bend[j], extra[j] = share * self.velocity[j], bend[j] - stepped.velocity[j], 0

        ramp(&self.rates, &stepped, wanted, bend)
        if (veto := check_step(&self.rates, &self.limits, self.motion.q, &stepped, obstacles, &self.joint)):
            self.restraint, stepped = veto, self.motion
            brake(&self.rates, &stepped)
        self.motion = stepped
        self.note_step()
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
        for j in range(self.rates.dof):
            q[j] = now.q[j] + self.rates.period / 2 * (now.velocity[j] + now.change[j])
        return q

    cdef void plan_joints(self, const double* q) noexcept:
        cdef double room, speed, share = 1
        self.restraint = FREE
        for j in range(self.rates.dof):
            room = self.bounds.upper[j] - q[j] if self.asked[j] > 0 else q[j] - self.bounds.lower[j]
            speed = min(self.rates.speed[j], max(room, 0) / self.bounds.horizon)
            if share * fabs(self.asked[j]) > speed:
                share, self.joint = speed / fabs(self.asked[j]), j
                self.restraint = SPEED_LIMIT if speed == self.rates.speed[j] else JOINT_LIMIT
        for j in range(self.rates.dof):
            self.velocity[j] = share * self.asked[j]

    cdef double rest_share(self, double speed) noexcept:
        return REST_GAIN * (min(speed / GENTLE, 1) if self.command == TWIST else 1)

    cdef object look_ahead(self, const double* q, object obstacles, double* pace, double* free):
        cdef double[(STRIDES + 1) * MAX_TREE_JOINTS] way
        cdef double* velocity = self.velocity
        cdef int row, j, dof = self.rates.dof, strides = STRIDES // 2 if obstacles is None else STRIDES
        cdef double speed = largest(velocity, dof), horizon = self.bounds.horizon
        pace[0], free[0] = INFINITY, 1
        if speed < 1e-12:
            return None
        # As far as the horizon reaches, at the speed that the arm can have by then.
        cdef double seconds = horizon * min(horizon / time_to_stop(&self.rates, velocity), 1)
        cdef double step = (seconds + STAND_OFF / speed) / strides
        for row in range(strides + 1):
            for j in range(dof):
                way[row * dof + j] = q[j] + row * step * velocity[j] if row else self.motion.q[j]
        pace[0] = self.bend_way(q, step, strides, way + dof)
        if obstacles is None:
            return None
        if (contact := obstacles.ahead(joint_array(way, (strides + 1) * dof).reshape(-1, dof))) is not None:
            free[0] = max(contact[0] * step - STAND_OFF / speed, 0) / horizon
        return contact

    cdef double eased(self, double pace, double free, bint is_obstructed) noexcept:
        cdef double share = eased_share(&self.rates, &self.bounds, &self.motion, self.velocity, pace)
        if is_obstructed:
            self.restraint = OBSTACLE
        elif share < 1 and self.restraint <= SPEED_LIMIT:
            self.restraint = ACCELERATION_LIMIT
        return min(share, free)

    cdef double plan(self, const double* q, object obstacles) except -1:
        raise NotImplementedError

    cdef void keep_to_line(self, const double* q, double* velocity) noexcept:
        pass

    cdef double bend_way(self, const double* q, double step, int count, double* rows) noexcept:
        return INFINITY

    cdef void note_step(self) noexcept:
        pass

    cdef void forget_command(self) noexcept:
        pass
