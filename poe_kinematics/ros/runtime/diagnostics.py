"""/diagnostics, once a second: the joint state, the services, the model and its collision geometry."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from ..scene.collisions import Collisions
from ..services.service import Service
from ..state.joint_states import CurrentState
from .settings import Settings


class Diagnostics:
    def __init__(self, node: Node, settings: Settings) -> None:
        self.refused_description = ""  # why the robot on the topic is not the one that is served
        self._node = node
        self._stale_level = DiagnosticStatus.ERROR if settings.stale_is_error else DiagnosticStatus.WARN
        self._state: CurrentState | None = None
        self._collisions: Collisions | None = None
        self._services: list[Service] = []
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        # A steady clock keeps reporting while simulated time stands still.
        node.create_timer(1.0, self._publish, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def watch(self, state: CurrentState, collisions: Collisions | None, services: list[Service]) -> None:
        self._state, self._collisions, self._services = state, collisions, services

    def _publish(self) -> None:
        report = DiagnosticArray(status=[self._state_status(), *map(self._service_status, self._services)])
        if self._collisions:
            report.status.append(self._collision_status(self._collisions))
        if self._state:
            report.status.append(self._model_status(self._state.robot.family))
        report.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(report)

    def _state_status(self) -> DiagnosticStatus:
        if self._state is None:
            return self._status("joint_states", DiagnosticStatus.WARN, "waiting for robot_description", {})
        state, joints = self._state, self._state.robot.joint_names
        values = {"age (s)": f"{state.age(joints):.3f}", "missing joints": ", ".join(state.missing_joints)}
        if staleness := state.staleness(joints):
            return self._status("joint_states", self._stale_level, staleness, values)
        return self._status("joint_states", DiagnosticStatus.OK, "up to date", values)

    def _model_status(self, family: str) -> DiagnosticStatus:
        if self.refused_description:
            summary = f"a new robot_description was refused: {self.refused_description}"
            return self._status("model", DiagnosticStatus.ERROR, summary, {})
        return self._status("model", DiagnosticStatus.OK, family, {})

    def _collision_status(self, collisions: Collisions) -> DiagnosticStatus:
        obstacles, attached = collisions.obstacles, collisions.attachments
        faults = "; ".join(filter(None, [collisions.shortcoming, *obstacles.faults(), *attached.faults()]))
        if faults:  # with something to avoid, requests are being refused
            level = DiagnosticStatus.ERROR if obstacles or attached else DiagnosticStatus.WARN
            summary = faults
        else:
            level, summary = DiagnosticStatus.OK, "loading the geometry" if collisions.is_loading else "ready"
        counts = {"obstacles": str(len(obstacles)), "attached objects": str(len(attached))}
        return self._status("collisions", level, summary, counts)

    def _service_status(self, service: Service) -> DiagnosticStatus:
        values = {
            "calls": str(service.calls),
            "failures": str(service.failures),
            "mean time (ms)": f"{1e3 * service.total_seconds / max(service.calls, 1):.3f}",
            "longest time (ms)": f"{1e3 * service.longest_seconds:.3f}",
        }
        return self._status(service.name.removeprefix("~/"), DiagnosticStatus.OK, "serving", values)

    def _status(self, subject: str, level: bytes, summary: str, values: dict[str, str]) -> DiagnosticStatus:
        return DiagnosticStatus(
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: {subject}",
            level=level,
            message=summary,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
