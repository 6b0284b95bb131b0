"""/diagnostics, once a second: the joint state, the collision model, and how the services are doing."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from .collisions import Collisions
from .joint_states import CurrentState
from .service import Service


class Diagnostics:
    def __init__(self, node: Node, stale_after: float) -> None:
        self._node, self._stale_after = node, stale_after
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
        report.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(report)

    def _state_status(self) -> DiagnosticStatus:
        if self._state is None:
            return self._status("joint_states", DiagnosticStatus.WARN, "waiting for robot_description", {})
        age, missing = self._state.age(), ", ".join(self._state.missing_joints)
        if missing:
            level, summary = DiagnosticStatus.WARN, f"no state has arrived for {missing}"
        elif age > self._stale_after:
            level, summary = DiagnosticStatus.WARN, f"the state is stale: {age:.1f} s old"
        else:
            level, summary = DiagnosticStatus.OK, "up to date"
        return self._status(
            "joint_states", level, summary, {"age (s)": f"{age:.3f}", "missing joints": missing}
        )

    def _collision_status(self, collisions: Collisions) -> DiagnosticStatus:
        faults = "; ".join(filter(None, [collisions.shortcoming, *collisions.obstacles.faults()]))
        if faults:  # with obstacles, requests are being refused
            level, summary = DiagnosticStatus.ERROR if collisions.obstacles else DiagnosticStatus.WARN, faults
        else:
            level, summary = DiagnosticStatus.OK, "loading the geometry" if collisions.is_loading else "ready"
        return self._status("collisions", level, summary, {"obstacles": str(len(collisions.obstacles))})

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
