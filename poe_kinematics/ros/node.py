"""The kinematics node: finds its robot, connects the parts, and takes a new robot when told to."""

import sys
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from std_msgs.msg import String

from poe_kinematics import KinematicsError, ModelError
from poe_kinematics.errors import within
from poe_kinematics.formats.named_files import SRDF
from poe_kinematics.formats.overlays import PLANNING
from poe_kinematics.formats.srdf import Srdf
from poe_kinematics.parallel.config import PARALLEL_KEYS, describes_parallel

from .conflicts import Conflicts
from .control.velocity_control import VelocityControl
from .display.arm_markers import ArmMarkers
from .display.description import LATCHED, GeneratedDescription
from .display.dragged_target import DraggedTarget
from .display.obstacle_markers import ObstacleMarkers
from .display.workspace_markers import WorkspaceMarkers
from .health import health
from .runtime.callback_thread import CallbackThread
from .runtime.diagnostics import WARN, Report, publish_diagnostics
from .runtime.parameters import (
    LIVE_MODEL,
    LIVE_SETTINGS,
    NodeWithOverrides,
    declare_parameters,
    model_sources,
    with_changes,
)
from .runtime.process import give_up, run
from .runtime.rclpy_internals import PartlySpunNode
from .runtime.settings import NEED_OWN_ARM, Settings, arm_settings_in
from .runtime.workers import Workers
from .services.check_state_validity import CheckStateValidity
from .services.compute_cartesian_path import ComputeCartesianPath
from .services.compute_fk import ComputeFK
from .services.compute_ik import ComputeIK
from .services.plan_kinematic_path import PlanKinematicPath
from .services.planning_scene import PlanningSceneServices
from .services.service import Service
from .state.mechanism import Mechanism
from .state.parallel_robot import ParallelRobot
from .state.pose_publisher import PosePublisher
from .state.serial_robot import Robot
from .world import LiveWorld


class KinematicsNode(NodeWithOverrides, PartlySpunNode):
    def __init__(self) -> None:
        super().__init__("poe_kinematics")
        settings, self._model_parameters, model_file, self._overlays = declare_parameters(self)
        self._settings = settings
        self._world: LiveWorld | None = None  # until there is a robot
        self._served: list[Service] = []
        self._control: VelocityControl | None = None
        self._on_exit: list[Callable[[], object]] = []
        self._refused_description = ""  # why the robot on the topic is not the one that is served
        publish_diagnostics(self, self._health)
        if settings.workspace_map:
            WorkspaceMarkers(self, settings.workspace_map)
        if model_sources(self._model_parameters):
            with within(model_file):
                self._serve(self._model_parameters, settings)
        else:
            topic = self.create_subscription(String, "robot_description", self._receive_description, LATCHED)
            self.get_logger().info(f"no model among the parameters: waiting for a URDF on {topic.topic_name}")
        self.add_on_set_parameters_callback(self._change)

    def stop(self) -> None:
        for stop in self._on_exit:
            stop()

    def _health(self) -> Iterator[Report]:
        if self._world is None:
            yield Report("joint_states", WARN, "waiting for robot_description")
            return
        yield from health(self._world, self._served, self._conflicts, self._refused_description)
        if self._control:
            yield self._control.report()

    def _serve(self, parameters: dict[str, Any], settings: Settings) -> None:
        """Serve this robot from now on; or raise a KinematicsError, with nothing changed."""
        old = self._world.now.robot if self._world else None
        if isinstance(old, ParallelRobot):
            raise ModelError("a parallel mechanism cannot change while the node runs")
        robot: Mechanism
        if describes_parallel(parameters):
            robot = ParallelRobot(parameters, settings.end_effector_frame)
            unused, owner = [*arm_settings_in(settings), *parameters.keys() & {PLANNING, "jerks"}], "arms"
        else:
            robot = Robot(
                parameters, settings.end_effector_frame, self._overlays, settings.robot_description_semantic
            )
            _check(settings, parameters, robot)
            unused, owner = sorted(parameters.keys() & PARALLEL_KEYS), "parallel mechanisms"
        if old and settings.velocity_control and robot.joint_names != old.joint_names:
            raise ModelError("with velocity_control the joints cannot change: its commands go by their order")
        if self._world:  # topics and services stay, so no caller loses its connection
            self._world.replace_robot(robot, settings)
        else:
            self._connect(robot, settings)
            for name in unused:
                self.get_logger().warning(f"{name} has no effect: it is for {owner} only")
        own_arm = f"{robot.base_frame} → {robot.tip_frame}: {robot.family}"
        groups = f"the groups {settings.group_name or ', '.join(robot.groups)}"
        self.get_logger().info(f"serving {own_arm if robot.is_own_arm else groups}")

    def _connect(self, robot: Mechanism, settings: Settings) -> None:
        poses = PosePublisher(self, settings.publish_links)
        # A large request is slow even to unpack, so each service that takes them has a thread to itself.
        threads = states, short, paths, batches, scenes = [CallbackThread(self) for _ in range(5)]
        world = LiveWorld(self, states, scenes, poses, settings, robot)
        services: dict[type[Service], CallbackThread] = {ComputeIK: short, ComputeFK: short}
        if _has_own_messages():
            from .services.solve_ik import SolveIKService

            services[SolveIKService] = batches
        else:
            self.get_logger().warning(
                "~/solve_ik is off, as poe_kinematics_msgs is not built. To get it: "
                "colcon build --base-paths src src/poe_kinematics/poe_kinematics_msgs"
            )
        if isinstance(robot, Robot):
            services[ComputeCartesianPath] = paths
            if settings.serve_planning:
                services |= {PlanKinematicPath: paths, CheckStateValidity: short}
            ArmMarkers(self, world)
            ObstacleMarkers(self, world)
            DraggedTarget(self, world)
            if settings.velocity_control:
                threads.append(commands := CallbackThread(self))
                self._control = VelocityControl(self, commands, world)
                self._on_exit.append(self._control.stop)
            if settings.publish_description:
                GeneratedDescription(self, world, poses)
        workers, names = Workers(), [service.name for service in services]
        self._served = [service(self, thread, world, workers) for service, thread in services.items()]
        if settings.serve_planning_scene:
            names += PlanningSceneServices(scenes, world).names
        self._world, self._conflicts = world, Conflicts(self, world, poses, names)
        world.feed.inbox.start()
        for thread in threads:
            thread.start()
            self._on_exit.append(thread.stop)
        self._on_exit += [world.feed.stop, workers.stop]

    def _change(self, changes: list[Parameter]) -> SetParametersResult:
        """All of them take effect at once, or none does."""
        changed = {
            change.name: change.value for change in changes if change.name in LIVE_MODEL | LIVE_SETTINGS
        }
        parameters = self._model_parameters | {name: changed[name] for name in changed.keys() & LIVE_MODEL}
        try:
            if unset := [name for name, value in changed.items() if value is None]:
                raise ModelError(f"{unset[0]} cannot be deleted")
            settings = with_changes(self._settings, changed)
            if changed.get(SRDF):
                Srdf(changed[SRDF])  # a faulty one must not replace one that works
            if model_sources(self._model_parameters) and not model_sources(parameters):
                raise ModelError("robot_description is empty")
            if parameters != self._model_parameters and model_sources(parameters):
                self._serve(parameters, settings)
            elif self._world and settings != self._settings:
                if not isinstance(robot := self._world.now.robot, Robot):
                    raise ModelError(f"{min(changed.keys() & LIVE_SETTINGS)} is for arms only")
                _check(settings, parameters, robot)
                self._world.replace_settings(settings)
        except KinematicsError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._model_parameters, self._settings = parameters, settings
        if "robot_description" in changed:
            self._refused_description = ""
        return SetParametersResult(successful=True)

    def _receive_description(self, message: String) -> None:
        (result,) = self.set_parameters([Parameter("robot_description", value=message.data)])
        if result.successful:
            return
        if model_sources(self._model_parameters):
            self._refused_description = result.reason
            self.get_logger().error(f"refused a new robot_description, and kept the old one: {result.reason}")
        else:
            give_up(ModelError(result.reason))


def _check(settings: Settings, parameters: dict[str, Any], robot: Robot) -> None:
    for name in () if robot.is_own_arm else (*NEED_OWN_ARM, "tool_offset"):
        if getattr(settings, name, None) or name in parameters:
            raise ModelError(f"{name} is for the node's own arm: say which with tip_frame")
    settings.check_for(robot.arm)


def _has_own_messages() -> bool:
    # From a checkout, the folder of the messages' sources looks like a package too, but has no __init__.py.
    spec = find_spec("poe_kinematics_msgs")
    return spec is not None and spec.origin is not None


def main() -> int:
    return run(KinematicsNode, on_exit=KinematicsNode.stop)


if __name__ == "__main__":
    sys.exit(main())
