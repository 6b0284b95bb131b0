"""~/markers: the arm where it is, and the last target with its solutions."""

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import Marker

from poe_kinematics import Chain
from poe_kinematics.chain import model_of
from poe_kinematics.model.drawing import Drawing
from poe_kinematics.model.lines import Line, length_along

from ..state.serial_robot import Query, Robot
from ..world import LiveWorld
from .marker_shapes import arrow, balls, label, polyline, triad
from .marker_topic import MarkerTopic, Picture

LINK = 0.85, 0.87, 0.9, 1.0
TURNING = 1.0, 0.7, 0.1, 1.0
SLIDING = 0.2, 0.8, 1.0, 1.0
FAINT = 0.6, 0.7, 1.0, 0.3
SOLVED = 0.2, 0.9, 0.4, 0.9
FAILED = 1.0, 0.25, 0.2, 0.9


def size_of(arm: Chain) -> float:
    """The arm's length, to which everything drawn is scaled."""
    return max(length_along(Drawing(model_of(arm)).points(np.zeros(arm.dof))), 0.1)


class ArmMarkers:
    def __init__(self, node: Node, world: LiveWorld) -> None:
        self._world = world
        self._topic = MarkerTopic(node, "~/markers", "", [self._arm, self._last_query])
        self._start_over(world.now.robot)

    def _start_over(self, robot: Robot) -> None:
        self._robot, self._topic.frame = robot, robot.base_frame
        self._drawing, self._size = Drawing(model_of(robot.arm)), size_of(robot.arm)
        self._q: list[float] = []
        self._query: Query | None = None
        self._arm_picture: Picture = {}
        self._query_picture: Picture = {}

    def _arm(self) -> Picture:
        world = self._world.now
        if world.robot is not self._robot:
            self._start_over(world.robot)
        if (q := world.q) != self._q:
            points, size = self._drawing.points(np.array(q)), self._size
            self._q = q
            self._arm_picture = {
                "arm": [polyline(points, 0.015 * size, LINK), balls(points, 0.03 * size, LINK)],
                "screw_axes": [_screw_axis(line, size) for line in self._drawing.axes(np.array(q))],
            }
        return self._arm_picture

    def _last_query(self) -> Picture:
        if (query := self._robot.last_query) and query is not self._query:
            self._query, self._query_picture = query, _solutions(query, self._size)
        return self._query_picture


def _screw_axis(line: Line, size: float) -> Marker:
    half = 0.08 * size * line.direction
    return arrow(line.point - half, line.point + half, 0.005 * size, SLIDING if line.slides else TURNING)


def _solutions(query: Query, size: float) -> Picture:
    arm, T_base_target, seed, options, result = query
    drawing, position = Drawing(model_of(arm)), T_base_target[:3, 3]
    rows = arm.ik_all(T_base_target, seed, **options) if result.success else np.empty((0, arm.dof))
    colour, name = (SOLVED, "chosen") if result.success else (FAILED, "closest")
    target = [balls([position], 0.035 * size, colour)]
    if options.get("goal") != "position":
        target += triad(T_base_target, 0.1 * size)
    if not result.success:
        cause = result.status.name.lower().replace("_", " ")
        target.append(label(cause, position + np.array([0, 0, 0.13 * size]), 0.04 * size, colour))
    return {
        "target": target,
        "solutions": [polyline(drawing.points(q), 0.008 * size, FAINT) for q in rows],
        name: [polyline(drawing.points(result.q), 0.02 * size, colour)],
    }
