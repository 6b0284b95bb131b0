"""Other nodes that serve our services' names or publish our frames. ROS allows both, and tells nobody."""

import math
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from rclpy.node import Node

from .state.pose_publisher import PosePublisher
from .world import LiveWorld

SCAN_PERIOD = 5.0  # seconds; to ask each node for its services takes a while
SILENCE = 5.0  # seconds after which another publisher of a frame on /tf counts as gone

RENAME_TIP = "Give ours another name with end_effector_frame"
DROP_LINKS = "Set publish_links and publish_description to false"
MOVE_GROUPS_OWN = {
    "compute_ik": "move_group/MoveGroupKinematicsService",
    "compute_fk": "move_group/MoveGroupKinematicsService",
    "compute_cartesian_path": "move_group/MoveGroupCartesianPathService",
    "plan_kinematic_path": "move_group/MoveGroupPlanService",
    "check_state_validity": "move_group/MoveGroupStateValidationService",
}


class Conflicts:
    def __init__(self, node: Node, world: LiveWorld, poses: PosePublisher, services: Sequence[str]) -> None:
        self._node, self._world, self._poses = node, world, poses
        self._services = {node.resolve_service_name(name): name for name in services}
        self._scanned: tuple[object, list[str]] = None, []  # what the graph was like, and what was found
        self._surplus: Counter[tuple[str, str, bool]] = Counter()
        self._heard_at: dict[tuple[str, str], float] = {}  # by parent and child
        self._logged: set[str] = set()

    def find(self) -> list[str]:
        """Each with its way out. One that is new goes to the log as well."""
        conflicts = [*self._of_services(), *self._of_frames()]
        for conflict in conflicts:
            if conflict not in self._logged:
                self._node.get_logger().warning(conflict)
        self._logged = {*conflicts}
        return conflicts

    def _of_services(self) -> list[str]:
        counts = None  # Humble cannot count a service's servers
        if hasattr(self._node, "count_services"):
            counts = [self._node.count_services(name) for name in self._services]
            if max(counts) <= 1:
                return []
        if (graph := (counts, time.monotonic() // SCAN_PERIOD)) != self._scanned[0]:
            self._scanned = graph, self._scan()
        return self._scanned[1]

    def _scan(self) -> list[str]:
        node, conflicts = self._node, []
        others = Counter(node.get_node_names_and_namespaces()) - Counter(
            [(node.get_name(), node.get_namespace())]
        )
        for name, namespace in sorted(others):
            with suppress(RuntimeError):  # it has just gone
                theirs = {service for service, _ in node.get_service_names_and_types_by_node(name, namespace)}
                if shared := [service for service in self._services if service in theirs]:
                    other = f"{namespace.rstrip('/')}/{name}"
                    conflicts.append(
                        f"{other} serves {', '.join(shared)} too, and the faster node's answer wins. "
                        f"{_way_out([self._services[service] for service in shared])}"
                    )
        return conflicts

    def _of_frames(self) -> list[str]:
        """The node hears its own transforms too, so another publisher shows as more than were sent."""
        robot, now = self._world.now.robot, time.monotonic()
        for key, count in self._world.tf.counts().items():
            parent, child, is_static = key
            surplus = count - (0 if is_static else self._poses.sent[parent, child])
            if surplus > self._surplus[key]:
                self._surplus[key] = surplus
                self._heard_at[parent, child] = math.inf if is_static else now
        links, tip = self._poses.links_by_frame(robot), robot.tf_frames[robot.tip_frame]
        return [
            f"another node publishes the frame '{child}' too, as a child of '{parent}', "
            f"and a frame can have only one source. {RENAME_TIP if child == tip else DROP_LINKS}"
            for (parent, child), heard_at in self._heard_at.items()
            if child in links and now - heard_at < SILENCE
        ]


def _way_out(services: list[str]) -> str:
    advice = "Remap our names, or start this node in a namespace"
    if capabilities := dict.fromkeys(MOVE_GROUPS_OWN[name] for name in services if name in MOVE_GROUPS_OWN):
        advice += f". Or set move_group's disable_capabilities to '{' '.join(capabilities)}'"
    if any(name.endswith("planning_scene") for name in services):
        advice += ". Beside move_group, leave serve_planning_scene false"
    return advice
