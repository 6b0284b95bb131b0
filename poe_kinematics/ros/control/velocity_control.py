"""Twists in, joint velocities out, for ros2_control's velocity controller."""

import math
import threading
import time

import numpy as np
from geometry_msgs.msg import TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Float64MultiArray

from poe_kinematics.motion import joint_velocity
from poe_kinematics.motion.rate_limits import known_or

from ..runtime.listener import Listener
from ..state.frames import in_base
from ..state.serial_robot import Robot
from ..world import LiveWorld, World


class VelocityControl:
    """The controller keeps its last command, so every doubt commands zero.

    The loop has a thread of its own, so that it keeps its rate, and stops the arm, whatever else is held up.
    """

    def __init__(self, node: Node, listener: Listener, world: LiveWorld) -> None:
        self._node, self._world, settings = node, world, world.now.settings
        self._period, self._timeout = 1 / settings.command_rate, settings.command_timeout
        self._at_rest = np.zeros(len(world.now.q))  # a new robot must have the same joints
        self._latest = TwistStamped(), -math.inf  # with the time at which it came
        self._publisher = node.create_publisher(Float64MultiArray, "~/joint_velocities", 1)
        newest_only = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        listener.subscribe(TwistStamped, "~/twist", self._receive, newest_only)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        self._publish(self._at_rest)
        self._publisher.wait_for_all_acked(Duration(seconds=1))

    def _receive(self, twist: TwistStamped) -> None:
        stamp = Time.from_msg(twist.header.stamp).nanoseconds
        age = (self._node.get_clock().now().nanoseconds - stamp) * 1e-9 if stamp else 0.0
        if age > self._timeout:
            self._warn(f"the twist's stamp is {age:.3g} s old")
        self._latest = twist, time.monotonic() - max(age, 0.0)

    def _run(self) -> None:
        due = time.monotonic()
        while not self._stopping.wait(due - time.monotonic()):
            due = max(due + self._period, time.monotonic())
            try:
                velocities = self._command(self._world.now)
            except Exception as error:
                self._warn(str(error))
                velocities = self._at_rest
            self._publish(velocities)

    def _command(self, world: World[Robot]) -> np.ndarray:
        (message, arrival), arm = self._latest, world.robot.arm
        if time.monotonic() - arrival > self._timeout:
            return self._at_rest
        if world.age(arm.joint_names) > self._timeout:
            self._warn("the joint state is stale")
            return self._at_rest
        # As in MoveIt Servo, the frame gives only the axes: the linear velocity is that of the tip.
        R_base_frame = in_base(world, message.header.frame_id)[:3, :3]
        twist = [R_base_frame @ (v.x, v.y, v.z) for v in (message.twist.angular, message.twist.linear)]
        speeds, horizon = (
            known_or(world.settings.max_joint_speed, arm.speed_limits),
            self._timeout + self._period,
        )
        return joint_velocity(arm, world.q, np.ravel(twist), "base", speed_limits=speeds, horizon=horizon)

    def _publish(self, velocities: np.ndarray) -> None:
        self._publisher.publish(Float64MultiArray(data=velocities.tolist()))

    def _warn(self, cause: str) -> None:
        self._node.get_logger().warning(f"commanding zero: {cause}", throttle_duration_sec=2.0)
