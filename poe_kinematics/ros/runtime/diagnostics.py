"""/diagnostics, once a second."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from .timers import steady_timer

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


class Report(NamedTuple):
    subject: str
    level: bytes
    summary: str
    values: Mapping[str, str] = {}


def publish_diagnostics(node: Node, reports: Callable[[], Iterable[Report]]) -> None:
    publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
    name = node.get_fully_qualified_name().lstrip("/")

    def publish() -> None:
        array = DiagnosticArray()
        for subject, level, summary, values in reports():
            pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
            status = DiagnosticStatus(name=f"{name}: {subject}", level=level, message=summary, values=pairs)
            array.status.append(status)
        array.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(array)

    steady_timer(node, 1.0, publish)
