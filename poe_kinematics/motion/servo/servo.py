"""Servo: a twist, a pose or joint velocities in, and one safe command out, each period."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.chain import Chain
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.errors import InputError
from poe_kinematics.ik.goals import TOLERANCES
from poe_kinematics.ik.options import check_keywords, positive
from poe_kinematics.kernels.filter import check_accept
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.motion.rate_limits import rate_limits
from poe_kinematics.motion.servo.governor import Governor
from poe_kinematics.motion.servo.obstacles import Filter, Obstacles
from poe_kinematics.motion.servo.steering import ChainSteering, TreeSteering
from poe_kinematics.motion.servo.step import REASONS, Fault, ServoStatus, ServoStep
from poe_kinematics.tree import Tree
from poe_kinematics.types import Accept, Array, Joints

Command = ArrayLike | Mapping[str, ArrayLike]
OK = ServoStatus.OK


class Servo:
    """It starts at rest at q. Call one of `follow`, `jog`, `jog_joints` and `stop` each period.

    Every position is within the limits and passes `accept`, and so does the way in which it could brake.
    A command that cannot be used makes it brake, and the step says why.
    A Tree takes its poses and twists by tip, and a tip that is left out is free.

    accept: a scene's checker, or any other filter. It may be replaced between two periods.
    rest: a posture, to which spare joints go as near as they can.
    speed_limits, acceleration_limits, jerk_limits: "model", or one number, or one for each joint.
    An unknown speed or acceleration is 1, and an unknown jerk is infinite.
    timeout: seconds after which the last reading given to `observe` is stale.
    The other keywords are the two tolerances of the arm's ik, for `follow`.

    >>> servo = Servo(Chain.load("ur5e"), [0, -1.2, 1.6, -1.97, -1.57, 0], acceleration_limits=5)
    >>> servo.jog_joints([1, 0, 0, 0, 0, 0]).velocities
    array([0.05, 0.  , 0.  , 0.  , 0.  , 0.  ])
    """

    def __init__(
        self,
        arm: Chain | Tree,
        q: Joints,
        period: float = 0.01,
        goal: str | Mapping[str, str] = "pose",
        accept: Accept | None = None,
        rest: Joints | None = None,
        speed_limits: ArrayLike = "model",
        acceleration_limits: ArrayLike = "model",
        jerk_limits: ArrayLike = "model",
        *,
        timeout: float = 0.1,
        **tolerances: Any,
    ) -> None:
        check_keywords(tolerances, TOLERANCES)
        self._arm, self._goal = arm, goal
        self._period, self._timeout = positive(period, "period", 1e3), positive(timeout, "timeout")
        rates = rate_limits(arm, speed_limits, acceleration_limits, jerk_limits)
        posture = None if rest is None else one_configuration(arm, rest, "rest")
        steering = rates, self._period, goal, tolerances, posture
        self._steering = (
            TreeSteering(arm, *steering) if isinstance(arm, Tree) else ChainSteering(arm, *steering)
        )
        self._setpoint = self._steering.setpoint
        self._setpoint.start_at(one_configuration(arm, q, "q"))
        self._governor: Governor | None = None
        self.accept = accept

    @property
    def accept(self) -> Accept | None:
        return self._accept

    @accept.setter
    def accept(self, accept: Accept | None) -> None:
        obstacles: Obstacles | Filter | None = None
        if accept is not None:
            check_accept(accept)
            obstacles = Obstacles(accept) if isinstance(accept, Contacts) else Filter(accept)
        self._accept, self._obstacles = accept, obstacles

    def follow(self, T_base_target: Command, feed_forward: bool = True) -> ServoStep:
        """Go to a pose, and keep up with it as it moves.

        A target that is given from where the arm is would run away with it: turn `feed_forward` off for that.
        """
        if not feed_forward:
            self._setpoint.aim_rest()  # which forgets the target's past
        return self._obey(self._steering.aim_pose, T_base_target)

    def jog(self, twist: Command, frame: str = "base") -> ServoStep:
        """Give the tip a twist (ω, v) in one of the Jacobian's frames, or a share of it."""
        return self._obey(self._steering.aim_twist, twist, frame)

    def jog_joints(self, velocities: ArrayLike) -> ServoStep:
        """Give the joints these velocities, or the same share of each."""
        return self._obey(self._setpoint.aim_joints, velocities)

    def stop(self) -> ServoStep:
        """Brake along the line, and stay."""
        return self._step(False)

    def observe(self, q: Joints, age: float = 0.0) -> None:
        """Where the arm was measured, `age` seconds ago. Once this is called, it must keep being called."""
        (self._governor or self._govern()).observe(q, age)

    def _govern(self) -> Governor:
        timeout = max(self._timeout, 1.5 * self._period)
        self._governor = Governor(self._arm, self._setpoint.q, self._period, timeout)
        return self._governor

    def _obey(self, aim: Callable[..., bool], *command: object) -> ServoStep:
        try:
            is_commanded = aim(*command)
        except InputError as error:
            return self._step(False, (ServoStatus.BAD_COMMAND, str(error)))
        return self._step(is_commanded)

    def _step(self, is_commanded: bool, fault: Fault | None = None) -> ServoStep:
        setpoint = self._setpoint
        if not is_commanded:
            setpoint.aim_rest()
        if self._governor:
            return self._governed_step(self._governor, is_commanded, fault)
        velocities = setpoint.advance(self._obstacles, math.inf, None, True)
        return self._report(setpoint.q, velocities, fault)

    def _governed_step(self, governor: Governor, is_commanded: bool, fault: Fault | None) -> ServoStep:
        setpoint, is_released = self._setpoint, not (is_commanded or fault)
        if is_commanded and governor.may_start_anew:
            setpoint.start_at(governor.start_anew())
        most_speed, pull = math.inf, np.zeros(self._arm.dof)
        if doubt := governor.fault:
            setpoint.aim_rest()
            fault, is_commanded = fault or doubt, False
        elif (back := governor.retreat(setpoint.horizon, is_commanded)) is not None:
            setpoint.aim_joints(back)
            fault, is_commanded = fault or (ServoStatus.ARM_BEHIND, REASONS[ServoStatus.ARM_BEHIND]), False
        elif is_commanded:
            most_speed, pull = governor.most_speed(setpoint.horizon), governor.pull()
        # The arm of a velocity controller is already where the setpoint retreats to.
        velocities = setpoint.advance(self._obstacles, most_speed, pull, not governor.is_retreating)
        governor.tick(setpoint.q, is_commanded, is_released)
        return self._report(None if governor.is_silent else setpoint.q, velocities, fault)

    def _report(self, q: Array | None, velocities: Array, fault: Fault | None) -> ServoStep:
        if fault:
            return ServoStep(q, velocities, *fault)
        if not self._setpoint.restraint:
            return ServoStep(q, velocities, OK, "")
        status, joint = ServoStatus(self._setpoint.restraint), self._arm.joint_names[self._setpoint.joint]
        obstacle = self._obstacles and self._obstacles.reason
        reason = REASONS[status].format(
            joint=joint, goal=self._goal, obstacle=obstacle, target=self._steering.target
        )
        return ServoStep(q, velocities, status, reason)


def hold(servo: Servo) -> ServoStep:
    """Brake for a cause of the caller's. Unlike `stop`, it does not count as the operator's letting go."""
    return servo._step(False, (ServoStatus.BAD_COMMAND, "the command was held back"))


def start_silent(servo: Servo) -> None:
    """For a caller who does not know where the arm is: it sends nothing until a command finds it at rest."""
    servo._govern().lose_the_arm()
