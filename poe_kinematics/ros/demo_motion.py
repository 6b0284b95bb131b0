"""A make-believe arm: publishes `joint_states` that sway, follow the dragged target, or run trajectories."""

import sys
from typing import Any

import numpy as np
from rcl_interfaces.msg import ParameterDescriptor
from sensor_msgs.msg import JointState

from poe_kinematics import ModelError
from poe_kinematics.formats.text.numbers import numbers, truth
from poe_kinematics.model.articulated import model_of

from .demo.obstacle import offer_obstacle
from .demo.sway import Sway, standing
from .demo.target_moves import TargetMoves
from .demo.trajectory_controller import TrajectoryController
from .demo.whole_robot import WholeRobot
from .execution.settings import controller_name
from .runtime.parameters import Declared, NodeWithOverrides, declare_parameters
from .runtime.process import run
from .state.serial_robot import Robot

RATE = 30.0  # Hz
SPEED = 4.0  # rad/s or m/s, on the way to the target
OWN_PARAMETERS = {
    "controller": "Stand still, and serve <controller>/follow_joint_trajectory.",
    "initial_positions": "Stand still here at first: one position for each of the arm's joints.",
    "plan_to_target": "With a controller: add an obstacle, and send move_action to the dragged target.",
}


class DemoMotion(NodeWithOverrides):
    """Takes the kinematics node's parameters too. Here publish_description is for a URDF or an MJCF."""

    def __init__(self) -> None:
        super().__init__("demo_motion")
        declared, own = self._declare()
        settings = declared.settings
        robot = Robot(declared.model, overlays=declared.overlays, srdf=settings.robot_description_semantic)
        arm, group = robot.arm, settings.group_name or next(iter(robot.arms), "")
        self._names, self._other_joints = list(arm.joint_names), standing(arm)
        self._sway, self._ticks = Sway(arm), 0
        self._q, self._is_swaying = self._sway.rest, "controller" not in own
        self._goal: np.ndarray | None = None
        self._controller: TrajectoryController | None = None
        self._moves: TargetMoves | None = None
        if truth(own.get("plan_to_target", False), "parameter 'plan_to_target'"):
            if "controller" not in own:
                raise ModelError("parameter 'plan_to_target' needs a controller")
            self._moves, self._is_swaying = TargetMoves(self, arm, group), True
            offer_obstacle(self, arm, self._sway, settings)
        if "initial_positions" in own:
            self._q = numbers(own["initial_positions"], arm.dof, "parameter 'initial_positions'")
            self._is_swaying = False
        if "controller" in own:
            self._controller = TrajectoryController(
                self, controller_name(own["controller"]), self._names, self._q
            )
        self._whole_robot: WholeRobot | None = None
        if (model := model_of(arm)).tree.foreign_links and settings.publish_description:
            self._whole_robot = WholeRobot(self, model, declared.model)
        self.create_subscription(JointState, "poe_kinematics/target/preview", self._follow, 1)
        self._publisher = self.create_publisher(JointState, "joint_states", 10)
        self.create_timer(1 / RATE, self._publish)

    def _declare(self) -> tuple[Declared, dict[str, Any]]:
        """The kinematics node's parameters, and those of our own that were given."""
        for name in filter(self.has_parameter, OWN_PARAMETERS):
            self.undeclare_parameter(name)  # or they would be warned of as unknown
        declared, own = declare_parameters(self), {}
        for name, description in OWN_PARAMETERS.items():
            descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
            own[name] = self.declare_parameter(name, None, descriptor).value
        return declared, {name: value for name, value in own.items() if value not in (None, "")}

    def _follow(self, preview: JointState) -> None:
        if list(preview.name) != self._names or len(preview.position) != len(self._names):
            self.get_logger().warning("dropped a preview: its joints are not this arm's", once=True)
            return
        self._is_swaying = False
        if self._moves:
            self._moves.aim_at(np.array(preview.position))
        elif not self._controller:
            self._goal = np.array(preview.position)

    def _publish(self) -> None:
        self._ticks += 1
        if self._is_swaying:
            self._q = self._sway.at(self._ticks / RATE)
        if self._controller:
            self._is_swaying &= not self._controller.is_active
            self._q = self._controller.update(self._q)
        elif self._goal is not None:
            self._q = np.clip(self._goal, self._q - SPEED / RATE, self._q + SPEED / RATE)
        positions = dict(zip(self._names, self._q.tolist(), strict=True)) | self._other_joints
        state = JointState(name=list(positions), position=list(positions.values()))
        state.header.stamp = self.get_clock().now().to_msg()
        self._publisher.publish(state)
        if self._whole_robot:
            self._whole_robot.show(state)


def main() -> int:
    return run(DemoMotion, has_actions=True)


if __name__ == "__main__":
    sys.exit(main())
