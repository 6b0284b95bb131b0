"""The setpoint of a tree. It solves inverse kinematics for where the tips are to be after the horizon.

That solution is within the limits, and says how far the tips can get. The way to it is then straightened,
so that the tips set out along their lines. A twist is given whole, or else the same share of every twist.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from ..algebra.least_squares cimport twist_dot
from ..algebra.sequence cimport evenly
from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS, Mask, Pose, Twist, Vec, rotate, scale
from ..arrays cimport data, load_vec
from ..forward cimport pose_at, read_frame
from ..problem cimport Problem, bit
from ..scratch cimport Scratch
from ..search.residual cimport error_at
from ..tree.limbs cimport MAX_TIPS, Limb, Stack, TreeProblem, TreeSetup, clamp, copy, distance, of_limb
from ..tree.newton cimport stack_up, take_step
from ..tree.solver cimport TreeSolver
from ..tree.tolerances cimport find_rooms
from ..velocity.solve cimport read_twist
from ..velocity.task cimport POSE, base_twist, largest, scale_twist, task_vector, way_between
from ..velocity.terms cimport (
    ACCELERATION_LIMIT, FREE, JOINT_LIMIT, OUT_OF_REACH, SINGULARITY, SPEED_LIMIT, TOO_FEW_JOINTS
)
from .hand cimport Hand, hear, moved, pose_ahead
from .pursuit cimport slide
from .ramp cimport ratio
from .setpoint cimport JOINTS, TARGET, TWIST, Setpoint

# A way's length is in units of its limb's size, and a radian of the tip's turn counts as TURN.
cdef double TURN = 0.3
cdef double LONGEST_WAY = 0.4  # that is looked along, since a farther solution may be on another branch
cdef double SHORTEST_WAY = 0.05  # even for a gentle twist, or it could not leave a singularity
cdef double FARTHEST = 1.5  # radians that a joint is looked ahead for
cdef double WHIRL = 20  # radians of a joint for each unit of the way, at which a twist is stopped
cdef double SLACK = 2e-3  # by which the end of a way may be missed: for a twist, as a share of that way
cdef double LIGHTEST = 0.03  # the weight of an error that has ample room
cdef double DAMPING = 1e-3  # σ², under which a way is not straightened
cdef double CURVATURE = 2.5  # the most that a Jacobian changes for each radian, in the units of the stack
cdef double FOR_BENDS = 0.5  # of the limits of acceleration
cdef double NUDGE = 0.1  # radians
cdef int STEPS = 24, HALVINGS = 16, SLIDES = 2


cdef int count_bits(Mask joints) noexcept:
    cdef int count = 0
    while joints:
        joints, count = joints & joints - 1, count + 1
    return count


@cython.final
cdef class TreeSetpoint(Setpoint):
    cdef TreeSolver solver  # of the tips that were last commanded
    cdef Scratch scratch
    cdef TreeSetup setup  # the solver's, with limits that move along
    cdef TreeProblem problem
    cdef double[6 * MAX_TIPS] rooms  # for each row of its error
    cdef int worst  # the limb that is farthest from a target that it cannot reach

    cdef Hand[MAX_TIPS] hands
    cdef Pose[MAX_TIPS] targets  # after the horizon
    cdef Twist[MAX_TIPS] twists  # in the frame BASE
    cdef Pose[MAX_TIPS] tips  # in the middle of the period

    cdef double[MAX_TREE_JOINTS] wanted
    cdef double[MAX_TREE_JOINTS] curving  # the acceleration with which that velocity keeps the tips on course

    def __init__(self, lower, upper, rates, double period, rest):
        super().__init__(lower, upper, rates, period, rest)
        self.velocity = self.wanted

    @property
    def tip(self):
        """The one to blame, if a target is out of reach."""
        return "" if self.solver is None else self.solver.tips[self.worst]

    def aim_twists(self, TreeSolver solver not None, twists, frame):
        cdef double[MAX_TREE_JOINTS] q
        cdef double[6] body
        cdef bint asks_for_motion = False
        cdef Pose tip
        self.forget_command()
        self.take_up(solver)
        for i in range(self.setup.limb_count):
            tip = self.tip_at(i, self.middle(q))
            task_vector(&tip, read_twist(twists[solver.tips[i]]), read_frame(frame), POSE, body)
            self.twists[i] = base_twist(&tip, body)
            asks_for_motion |= largest(body, 6) > 0
        self.command = TWIST
        return asks_for_motion

    def aim_poses(self, TreeSolver solver not None, targets):
        """It steers for where each target will be after the horizon, which feeds its velocity forward."""
        self.take_up(solver)
        solver.read_targets(targets, &self.problem)
        for i in range(self.setup.limb_count):
            hear(&self.hands[i], &self.problem.limbs[i].target, self.rates.period)
            self.targets[i] = pose_ahead(&self.hands[i], self.bounds.horizon - self.rates.period / 2)
        self.command = TARGET
        return True

    cdef int take_up(self, TreeSolver solver) except -1:
        if solver is not self.solver:
            if solver.compiled.dof != self.rates.dof:
                raise ValueError(f"the solver is for {solver.compiled.dof} joints, not {self.rates.dof}")
            self.forget_command()
            self.scratch = Scratch.__new__(Scratch)
            solver.begin(&self.problem, &self.scratch.arena)
            self.solver, self.setup, self.problem.setup, self.worst = solver, solver.compiled, &self.setup, 0
        return 0

    cdef void forget_command(self) noexcept:
        for i in range(MAX_TIPS):
            self.twists[i], self.hands[i].is_known = Twist(Vec(0, 0, 0), Vec(0, 0, 0)), False

    cdef Pose tip_at(self, int number, const double* q) noexcept:
        cdef double[MAX_JOINTS] values
        cdef const Limb* limb = &self.setup.limbs[number]
        return pose_at(&limb.setup.arm, of_limb(limb, q, values))

    cdef double length_of(self, int number, Twist way) noexcept:
        way = Twist(scale(TURN, way.w), scale(1 / self.setup.limbs[number].setup.size, way.v))
        return sqrt(twist_dot(&way, &way))

    cdef Twist way_to_target(self, int number, const double* q) noexcept:
        """The BASE twist, in what the goal cares about."""
        cdef double[MAX_JOINTS] values
        cdef const Problem* limb = &self.problem.limbs[number]
        cdef Twist error = error_at(limb, of_limb(&self.setup.limbs[number], q, values))
        return Twist(rotate(&limb.target, error.w), rotate(&limb.target, error.v))

    cdef double plan(self, const double* q, object obstacles) except -1:
        """If an obstacle is in the way, the tips that it stops slide along it, and the others go on."""
        cdef Twist[MAX_TIPS] ways
        cdef double pace, free, achieved, longest = 0, horizon = self.bounds.horizon
        cdef bint is_obstructed = False
        cdef int i, j
        if self.command == JOINTS or self.solver is None:
            self.plan_joints(q)
            self.look_ahead(q, obstacles, &pace, &free)
            return self.eased(pace, free, free < 1)

        for j in range(self.rates.dof):  # a joint that is outside its limits may still come back
            self.setup.lower[j] = max(min(self.bounds.lower[j], q[j]), q[j] - FARTHEST)
            self.setup.upper[j] = min(max(self.bounds.upper[j], q[j]), q[j] + FARTHEST)
        for i in range(self.setup.limb_count):
            self.tips[i], self.problem.limbs[i].target = self.tip_at(i, q), self.targets[i]
            ways[i] = scale_twist(horizon, self.twists[i])
            if self.command == TARGET:
                ways[i] = self.way_to_target(i, q)
                ways[i] = scale_twist(LONGEST_WAY / max(self.length_of(i, ways[i]), LONGEST_WAY), ways[i])
            longest = max(longest, self.length_of(i, ways[i]))
        self.weigh_errors()
        cdef double urge = self.has_rest * self.rest_share(longest / horizon)
        for attempt in range(SLIDES + 2):
            if self.command == TARGET:
                achieved = self.pursue(q, ways, urge)
            else:
                achieved = self.jog(q, ways, longest, urge)
            contact = self.look_ahead(q, obstacles, &pace, &free)
            is_obstructed |= free < 1
            if free >= 1 or not (urge or self.command == TARGET):
                break
            urge *= free
            if self.command == TARGET and attempt == SLIDES:
                self.confine(q, contact[2] | contact[3], free)
            elif self.command == TARGET:
                self.slide_limbs(ways, contact[2], load_vec(data(contact[1])), free * achieved)
                self.slide_limbs(ways, contact[3], scale(-1, load_vec(data(contact[1]))), free * achieved)
        return self.eased(pace, free, is_obstructed)

    cdef void weigh_errors(self) noexcept:
        """Where a pose cannot be had, those that have room give way."""
        cdef double tightest = INFINITY
        cdef int row
        find_rooms(&self.problem, self.rooms)
        for row in range(self.setup.row_count):
            self.rooms[row] = max(self.rooms[row], SLACK) if self.command == TARGET else SLACK
            tightest = min(tightest, self.rooms[row], 1)
        for row in range(self.setup.row_count):
            self.problem.row_weights[row] = max(tightest / self.rooms[row], LIGHTEST)

    cdef void slide_limbs(self, Twist* ways, Mask carriers, Vec normal, double share) noexcept:
        """Those that have the most of the joints which carry a part against the other of its pair."""
        cdef int[MAX_TIPS] counts
        cdef Mask joints
        cdef int i, j, most = 1
        for i in range(self.setup.limb_count):
            joints = 0
            for j in range(self.setup.limbs[i].setup.arm.dof):
                joints |= bit(self.setup.limbs[i].joints[j])
            counts[i] = count_bits(joints & carriers)
            most = max(most, counts[i])
        for i in range(self.setup.limb_count):
            if counts[i] == most:
                ways[i] = slide(ways[i], share, normal, 1)

    cdef void confine(self, const double* q, Mask joints, double share) noexcept:
        """These joints get this share of their velocities at the most, and the others make up for them."""
        cdef double end
        cdef int j
        for j in range(self.rates.dof):
            if joints & bit(j):
                end = q[j] + share * self.wanted[j] * self.bounds.horizon
                self.setup.lower[j], self.setup.upper[j] = min(q[j], end), max(q[j], end)

    cdef double pursue(self, const double* q, const Twist* ways, double urge) noexcept:
        """The tips go as near to the ends of their ways as they can. Returns the share of that."""
        cdef double[MAX_TREE_JOINTS] end
        cdef double share, most = 1
        cdef const Limb* limb
        cdef int i, row
        cdef Twist left
        for i in range(self.setup.limb_count):  # from the target back, whose axes the tolerances are along
            self.problem.limbs[i].target = self.targets[i]
            left = self.way_to_target(i, q)
            self.problem.limbs[i].target = moved(&self.targets[i], scale_twist(-1, left))
            self.problem.limbs[i].target = moved(&self.problem.limbs[i].target, ways[i])
        self.solve(q, urge, end)
        self.restraint = FREE
        for i in range(self.setup.limb_count):
            limb = &self.setup.limbs[i]
            for row in range(limb.first_row, limb.first_row + limb.row_count):
                share = fabs(self.problem.here.error[row]) / (self.problem.row_weights[row] * self.rooms[row])
                if share > most:
                    most, self.worst, self.restraint = share, i, OUT_OF_REACH
        return self.set_out(q, end, self.bounds.horizon)

    cdef double jog(self, const double* q, const Twist* ways, double longest, double urge) noexcept:
        """The tips go the largest share of their ways that they all can."""
        cdef double[MAX_TREE_JOINTS] end, trial
        cdef double share = 0, step = min(max(longest, SHORTEST_WAY), LONGEST_WAY) / max(longest, 1e-100)
        cdef int halving
        copy(&self.problem, q, end)
        self.restraint = FREE
        for halving in range(HALVINGS if longest > 0 else 0):
            if self.can_go(q, ways, share + step, longest, urge, trial):
                share += step
                copy(&self.problem, trial, end)
                if halving == 0:
                    break
            elif share < 1:
                self.blame(trial)
            step /= 2
        if share >= 1:
            self.restraint = FREE
        elif self.restraint == FREE and longest > 0:
            self.restraint = ACCELERATION_LIMIT  # it could not stop within the way that was looked along
        return self.set_out(q, end, max(share, 1) * self.bounds.horizon)

    cdef bint can_go(
        self, const double* q, const Twist* ways, double share, double longest, double urge, double* end
    ) noexcept:
        cdef double length = share * longest
        cdef int j
        for i in range(self.setup.limb_count):
            self.problem.limbs[i].target = moved(&self.tips[i], scale_twist(share, ways[i]))
        if self.solve(q, min(urge * share, 1, WHIRL / 2 * length), end) > SLACK * length:
            return False
        for j in range(self.rates.dof):
            if fabs(end[j] - q[j]) > WHIRL * length:
                return False
        return True

    cdef void blame(self, const double* failed) noexcept:
        cdef int j, movable = count_bits(~(self.setup.idle | self.setup.locked))
        self.restraint = TOO_FEW_JOINTS if movable < self.setup.row_count else SINGULARITY
        for j in range(self.rates.dof):
            if not self.setup.idle & bit(j) and not self.bounds.lower[j] < failed[j] < self.bounds.upper[j]:
                self.restraint, self.joint = JOINT_LIMIT, j

    cdef double solve(self, const double* q, double urge, double* end) noexcept:
        """For the problem's targets, from a share of the way to the rest posture. Returns the residual."""
        cdef double[MAX_TREE_JOINTS] bent
        cdef double nudge
        cdef int j
        for j in range(self.rates.dof):
            end[j] = q[j] + urge * min(max(self.rest[j] - q[j], -1), 1)
        cdef double residual = self.converge(end)
        if residual < SLACK or distance(&self.problem, q, end) > NUDGE / 50:
            return residual
        for j in range(self.rates.dof):  # an elbow that is exactly straight does not know which way to bend
            nudge = 0 if self.setup.idle & bit(j) else NUDGE * evenly(j + 1, 0)
            bent[j] = end[j] + (nudge if end[j] - nudge < self.setup.lower[j] else -nudge)
        if self.converge(bent) < (1 - SLACK) * residual:
            copy(&self.problem, bent, end)
        stack_up(&self.problem, end, &self.problem.here)
        return self.problem.here.residual

    cdef double converge(self, double* q) noexcept:
        """The steps take no decisions, so that the answer changes smoothly from period to period.

        A damping in proportion to the residual keeps a limb steady that stretches for what it cannot reach.
        """
        cdef Stack* stack = &self.problem.here
        clamp(&self.problem, q, q)
        stack_up(&self.problem, q, stack)
        for _ in range(STEPS):
            if stack.residual < 1e-10:
                break
            take_step(&self.problem, stack, q, NULL, CURVATURE * stack.residual, q)
            stack_up(&self.problem, q, stack)
        return stack.residual

    cdef double set_out(self, const double* q, const double* end, double seconds) noexcept:
        """Want the velocity that takes the tips straight to where `end` has them, within so many seconds.

        Returns the share of that which the speed limits allow.
        """
        cdef double[MAX_TREE_JOINTS] chord, tangent
        cdef double share = 1
        cdef int j, dof = self.rates.dof
        for i in range(self.setup.limb_count):
            self.problem.limbs[i].target = self.tip_at(i, end)
        for j in range(dof):
            chord[j] = end[j] - q[j]
        stack_up(&self.problem, q, &self.problem.here)
        take_step(&self.problem, &self.problem.here, q, chord, DAMPING, tangent)
        for j in range(dof):
            if share * fabs(tangent[j] - q[j]) > seconds * self.bounds.speed[j]:
                share = seconds * self.bounds.speed[j] / fabs(tangent[j] - q[j])
                if self.restraint <= SPEED_LIMIT:
                    self.restraint, self.joint = SPEED_LIMIT, j
        for j in range(dof):
            self.wanted[j] = share / seconds * (tangent[j] - q[j])
            self.curving[j] = 2 * (share / seconds) ** 2 * (end[j] - tangent[j])
        return share

    cdef double bend_way(self, const double* q, double step, int count, double* rows) noexcept:
        cdef int row, j, dof = self.rates.dof
        if self.command == JOINTS or self.solver is None:
            return INFINITY
        for row in range(count):
            for j in range(dof):
                rows[row * dof + j] += self.curving[j] * min((row + 1) * step, self.bounds.horizon) ** 2 / 2
        return sqrt(FOR_BENDS / (self.rates.period * ratio(self.curving, self.rates.change, dof)))

    cdef void keep_to_line(self, const double* q, double* velocity) noexcept:
        """Each tip is to repeat its last step."""
        cdef double[MAX_TREE_JOINTS] before, after
        cdef double period = self.rates.period
        cdef Pose last, now
        cdef int j, dof = self.rates.dof
        if self.command == JOINTS or self.solver is None:
            return
        for j in range(dof):
            before[j] = self.motion.q[j] - period * velocity[j]
            after[j] = self.motion.q[j] + period * velocity[j]
        for i in range(self.setup.limb_count):
            last, now = self.tip_at(i, before), self.tip_at(i, self.motion.q)
            self.problem.limbs[i].target = moved(&now, way_between(&last, &now, POSE))
        clamp(&self.problem, after, before)
        stack_up(&self.problem, before, &self.problem.here)
        take_step(&self.problem, &self.problem.here, before, NULL, DAMPING, after)
        for j in range(dof):
            velocity[j] += (after[j] - before[j]) / period
