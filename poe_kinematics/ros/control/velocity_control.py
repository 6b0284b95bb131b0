"""Twists and poses in; joint velocities and positions out, for ros2_control's forward controllers."""

import math
import re
import threading
import time
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Float64MultiArray

from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.motion.jogging import Jog
from poe_kinematics.motion.rate_limits import known_or

from ..runtime.diagnostics import ERROR, OK, WARN, Report
from ..runtime.lanes import Lane
from ..state.serial_robot import Robot
from ..world import UNANSWERED, LiveWorld, World
from .aims import read_pose, read_twist

QUIET = 2.0  # seconds before the log repeats a cause


class Heard(NamedTuple):
    message: TwistStamped | PoseStamped
    arrival: float  # on the monotonic clock
    age: float  # of its stamp, when it came


class Wait(Exception):
    """The arm must not move yet, though there is nothing wrong with the command."""


class VelocityControl:
    """A velocity controller keeps its last command, so every doubt commands zero.

    The loop has a thread of its own, so that it keeps its rate, and stops the arm, whatever else is held up.
    """

    def __init__(self, node: Node, lane: Lane, world: LiveWorld) -> None:
        self._node, self._world, settings = node, world, world.now.settings
        self._period, self._timeout = 1 / settings.command_rate, settings.command_timeout
        self._at_rest = np.zeros(len(world.now.q))  # a new robot must have the same joints
        self._jog = self._new_jog(world.now)
        self._latest = Heard(TwistStamped(), -math.inf, 0.0)
        self._status, self._last_stop, self._logged = (OK, "idle"), "", ("", -math.inf)

        self._velocities = node.create_publisher(Float64MultiArray, "~/joint_velocities", 1)
        self._positions = node.create_publisher(Float64MultiArray, "~/joint_positions", 1)
        newest_only = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        lane.subscribe(TwistStamped, "~/twist", self._receive, newest_only)
        lane.subscribe(PoseStamped, "~/pose_command", self._receive, newest_only)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        if self._node.context.ok():
            self._velocities.publish(Float64MultiArray(data=self._at_rest.tolist()))
            self._velocities.wait_for_all_acked(Duration(seconds=1))

    def report(self) -> Report:
        return Report("velocity_control", *self._status, {"last stop": self._last_stop})

    def _new_jog(self, world: World[Robot]) -> Jog:
        arm, settings = world.robot.arm, world.settings
        if unknown := np.compress(np.isinf(arm.acceleration_limits), arm.joint_names).tolist():
            self._node.get_logger().info(
                f"no acceleration limit is known for {', '.join(unknown)}: "
                f"jogging keeps to max_joint_acceleration, {settings.max_joint_acceleration:g}"
            )
        speeds = known_or(settings.max_joint_speed, arm.speed_limits)
        accelerations = known_or(settings.max_joint_acceleration, arm.acceleration_limits)
        return Jog(
            arm, speeds, accelerations, self._period, settings.command_goal, settings.tolerances_of("command")
        )

    def _receive(self, message: TwistStamped | PoseStamped) -> None:
        stamp = Time.from_msg(message.header.stamp).nanoseconds
        age = (self._node.get_clock().now().nanoseconds - stamp) * 1e-9 if stamp else 0.0
        self._latest = Heard(message, time.monotonic(), max(age, 0.0))

    def _run(self) -> None:
        due = last = time.monotonic()
        while not self._stopping.wait(due - time.monotonic()):
            now = time.monotonic()
            elapsed, last, due = now - last, now, max(due + self._period, now)
            try:
                velocities = self._command(self._world.now, elapsed)
            except Exception as error:
                self._jog.halt()
                self._note_stop(error)
                velocities = self._at_rest
            self._velocities.publish(Float64MultiArray(data=velocities.tolist()))
            if (positions := self._jog.positions) is not None:
                self._positions.publish(Float64MultiArray(data=positions.tolist()))

    def _command(self, world: World[Robot], elapsed: float) -> np.ndarray:
        if world.robot.arm is not self._jog.arm:
            self._jog = self._new_jog(world)
        jog, (message, arrival, age) = self._jog, self._latest
        state_age = math.inf if world.missing_joints else world.age(jog.arm.joint_names)
        if state_age < math.inf:
            jog.observe(world.q, elapsed, min(state_age, self._timeout))
        waited, is_twist = time.monotonic() - arrival, isinstance(message, TwistStamped)
        if age > self._timeout >= waited:
            raise Wait(f"the {'twist' if is_twist else 'pose'}'s stamp is {age:.3g} s old")
        if age + waited > self._timeout:
            jog.halt()
            self._status = OK, "idle"
            return self._at_rest

        world = world.with_news(notes=(assumed := list[str]()))
        aim = read_twist(message, world) if is_twist else read_pose(message, world)
        if state_age > self._timeout:
            raise Wait("the joint state is stale")
        velocities = (jog.follow_twist if is_twist else jog.follow_pose)(aim, self._check_in(world))
        if reason := jog.reason:
            doing = f"{'slowed' if velocities.any() else 'stopped'}: {reason}"
        else:
            doing = "following a twist" if is_twist else "following a pose"
        self._status = WARN if reason or assumed else OK, "; ".join([doing, *assumed])
        return velocities

    def _note_stop(self, error: Exception) -> None:
        is_waiting, log = isinstance(error, Wait), self._node.get_logger()
        self._status, self._last_stop = (WARN if is_waiting else ERROR, f"stopped: {error}"), str(error)
        # The logger's own throttle would hide one cause behind another.
        cause, now = re.sub(r"[-\d.]", "", str(error)), time.monotonic()
        if cause == self._logged[0] and now < self._logged[1] + QUIET:
            return
        self._logged = cause, now
        if is_waiting:
            log.warning(f"commanding zero: {error}")
        else:
            log.error(f"commanding zero: {error}")

    def _check_in(self, world: World[Robot]) -> Contacts | None:
        if not world.settings.command_avoid_collisions:
            return None
        assert world.collisions is not None
        if world.collisions.is_loading:  # to wait for it here would hold up the loop
            raise Wait("the collision geometry is still loading")
        if self._world.feed.awaits_move_group:
            raise Wait(UNANSWERED)
        return world.collisions.checker(world, world.scene, (), [])
