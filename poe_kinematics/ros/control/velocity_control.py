"""Twists, poses and joint jogs in; a Servo's commands out, for three kinds of ros2_control's controllers."""

import math
import threading
import time
import traceback
from typing import NamedTuple

import numpy as np
from control_msgs.msg import JointJog
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.motion import Servo, ServoStatus, ServoStep
from poe_kinematics.motion.rate_limits import known_or
from poe_kinematics.motion.servo.servo import hold, start_silent

from ..conversions import seconds_of
from ..runtime.callback_thread import CallbackThread
from ..runtime.diagnostics import ERROR, OK, WARN, Report
from ..state.serial_robot import Robot
from ..world import LiveWorld, World
from .commands import KINDS
from .live_check import LiveCheck, Wait
from .loop_clock import NEWEST_ONLY, LoopClock

QUIET = 2.0  # seconds before the log repeats a cause
PERIODS_AHEAD = 2  # of a trajectory's one point, so that a command that is a little late leaves no gap


class Received(NamedTuple):
    message: TwistStamped | PoseStamped | JointJog
    arrival: float
    age: float  # of its stamp, when it came


class VelocityControl:
    """The loop has a thread of its own, so that it keeps its rate whatever else is held up."""

    def __init__(self, node: Node, thread: CallbackThread, world: LiveWorld) -> None:
        self._node, self._world, settings = node, world, world.now.settings
        self._period, self._timeout = 1 / settings.command_rate, settings.command_timeout
        self._clock, self._check = LoopClock(node, thread, self._period), LiveCheck(world, self._period)
        self._take_robot(world.now)
        self._latest = self._expired = Received(TwistStamped(), -math.inf, 0.0)
        self._renewals: dict[str, tuple[object, float]] = {}  # each joint's last reading, and when that came
        self._last_q: np.ndarray | None = None
        self._next_middle: np.ndarray | None = None  # of the setpoint's coming period
        self._is_moving = self._is_halting = False
        self._status, self._last_stop = (OK, "idle"), ""
        self._logged_at: dict[object, float] = {}  # by the cause of a stop

        self._velocities = node.create_publisher(Float64MultiArray, "~/joint_velocities", 1)
        self._positions = node.create_publisher(Float64MultiArray, "~/joint_positions", 1)
        self._trajectories = node.create_publisher(JointTrajectory, "~/joint_trajectory", 1)
        for kind, about in KINDS.items():
            thread.subscribe(kind, about.topic, self._receive, NEWEST_ONLY)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._clock.stop()
        self._thread.join()
        self._check.stop()
        if self._node.context.ok():
            self._velocities.wait_for_all_acked(Duration(seconds=1))

    def report(self) -> Report:
        return Report("velocity_control", *self._status, {"last stop": self._last_stop})

    def _take_robot(self, world: World[Robot]) -> None:
        self._arm, settings = (arm := world.robot.arm), world.settings
        if unknown := np.compress(np.isinf(arm.acceleration_limits), arm.joint_names).tolist():
            self._node.get_logger().info(
                f"no acceleration limit is known for {', '.join(unknown)}: "
                f"jogging keeps to max_joint_acceleration, {settings.max_joint_acceleration:g}"
            )
        rest = settings.command_rest.split()
        self._servo = Servo(
            arm,
            world.q,
            self._period,
            settings.command_goal,
            rest=numbers(rest, arm.dof, "parameter 'command_rest'") if rest else None,
            speed_limits=known_or(settings.max_joint_speed, arm.speed_limits),
            acceleration_limits=known_or(settings.max_joint_acceleration, arm.acceleration_limits),
            timeout=self._timeout,
            **settings.tolerances_of("command"),
        )
        start_silent(self._servo)

    def _receive(self, message: TwistStamped | PoseStamped | JointJog) -> None:
        stamp = message.header.stamp
        age = self._clock.age_of(seconds_of(stamp))
        self._latest = Received(message, self._clock.now(), age)

    def _run(self) -> None:
        """A velocity controller keeps its last command, so that is zero however the loop ends."""
        zero = Float64MultiArray(data=[0.0] * self._arm.dof)
        try:
            while not self._clock.is_stopped:
                if not self._clock.wait():
                    self._velocities.publish(zero)
                    continue
                step = self._step(self._world.now)
                velocities = Float64MultiArray(data=step.velocities.tolist())
                self._velocities.publish(zero if self._is_halting else velocities)
                self._publish_positions(step.q)
        finally:
            if self._node.context.ok():
                self._velocities.publish(zero)

    def _publish_positions(self, q: np.ndarray | None) -> None:
        """A trajectory replaces whatever its controller runs, so none is sent while the setpoint rests."""
        before, self._last_q = self._last_q, q
        if q is None:
            self._is_moving, self._next_middle = False, None
            return
        self._is_moving = before is None or not np.array_equal(q, before)
        self._next_middle = q if before is None else q + (q - before) / 2
        self._positions.publish(Float64MultiArray(data=q.tolist()))
        if self._is_moving and self._trajectories.get_subscription_count():
            soon = Duration(seconds=PERIODS_AHEAD * self._period).to_msg()
            point = JointTrajectoryPoint(positions=q.tolist(), time_from_start=soon)
            self._trajectories.publish(JointTrajectory(joint_names=self._arm.joint_names, points=[point]))

    def _step(self, world: World[Robot]) -> ServoStep:
        if world.robot.arm is not self._arm and not self._is_moving:
            self._take_robot(world)
        message, arrival, age = heard = self._latest
        now = self._clock.now()
        self._servo.observe(world.q, self._age_of_state(world, now))
        self._is_halting &= self._is_moving
        waited, about = abs(now - arrival), KINDS[type(message)]
        if waited + (age if age <= self._timeout else 0) > self._timeout:
            self._expired = heard  # for good: a simulation that is reset comes to the same time again
        if heard is self._expired:
            self._status, self._is_halting = (OK, "idle"), True
            return self._servo.stop()
        try:
            if age > self._timeout:
                raise Wait(f"the {about.name}'s stamp is {age:.3g} s old")
            world = world.with_changes(notes=(assumed := list[str]()))
            command = about.read(message, world, self._next_middle)
            if world.settings.command_avoid_collisions and world.robot.arm is self._arm:
                self._servo.accept, assumed_for_check = self._check.latest(self._arm, now)
                assumed += [note for note in assumed_for_check if note not in assumed]
            if self._is_halting or world.robot.arm is not self._arm:
                return hold(self._servo)
            step = command.obey(self._servo)
        except Exception as error:
            *_, (frame, line) = traceback.walk_tb(error.__traceback__)
            self._halt(str(error), isinstance(error, Wait), cause=(frame.f_code, line))
            return hold(self._servo)
        if step.status in (ServoStatus.STALE_STATE, ServoStatus.BAD_COMMAND):
            self._halt(step.reason, step.status == ServoStatus.STALE_STATE, cause=step.status)
        elif step.q is None and command.is_zero:  # a joystick at its centre, while something else has the arm
            self._status = OK, "idle"
        else:
            how = "slowed" if step.velocities.any() else "stopped"
            doing = f"{how}: {step.reason}" if step.status else f"following a {about.name}"
            self._status = WARN if step.status or assumed else OK, "; ".join([doing, *assumed])
        return step

    def _age_of_state(self, world: World[Robot], now: float) -> float:
        """A message that is repeated, stamp and all, is not new. Stamps alone say little: clocks differ."""
        if world.missing_joints:
            return math.inf
        for name in self._arm.joint_names:
            stamp = world.stamps[name]
            reading = (stamp, world.reported[name]) if stamp else world.heard_at[name]
            if reading != self._renewals.get(name, (None,))[0]:
                self._renewals[name] = reading, now
        return max(abs(now - since) for _, since in self._renewals.values())

    def _halt(self, reason: str, is_waiting: bool, cause: object) -> None:
        """The velocities are zero at once, and until the positions have braked to rest.

        `cause` is the servo's status, or where an error was raised. The figures in its `reason` may vary.
        """
        log, now, self._is_halting = self._node.get_logger(), time.monotonic(), True
        self._status, self._last_stop = (WARN if is_waiting else ERROR, f"stopped: {reason}"), reason
        # The logger's own throttle would hide one cause behind another.
        if now < self._logged_at.get(cause, -math.inf) + QUIET:
            return
        self._logged_at[cause] = now
        if is_waiting:
            log.warning(f"commanding zero: {reason}")
        else:
            log.error(f"commanding zero: {reason}")
