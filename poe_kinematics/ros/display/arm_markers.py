"""~/markers: the arm where it is, the last target with its solutions, and the last path."""

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import Marker

from poe_kinematics import Chain
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.drawing import Drawing
from poe_kinematics.model.lines import Line, length_along

from ..state.answers import PlannedPath, Query
from ..state.serial_robot import Robot
from ..world import LiveWorld
from .marker_shapes import arrow, balls, label, polyline, triad
from .marker_topic import MarkerTopic, Picture

LINK = 0.85, 0.87, 0.9, 1.0
TURNING = 1.0, 0.7, 0.1, 1.0
SLIDING = 0.2, 0.8, 1.0, 1.0
FAINT = 0.6, 0.7, 1.0, 0.3
SOLVED = 0.2, 0.9, 0.4, 0.9
FAILED = 1.0, 0.25, 0.2, 0.9
PATH = 1.0, 0.9, 0.2, 1.0
TEXT = 1.0, 1.0, 1.0, 1.0
MOST_SOLUTIONS, MOST_PATH_POINTS = 16, 400  # too few to be heavy, so every message has them


def size_of(arm: Chain) -> float:
    """The arm's length, to which everything drawn is scaled."""
    return max(length_along(Drawing(model_of(arm)).points(np.zeros(arm.dof))), 0.1)


class ArmMarkers:
    def __init__(self, node: Node, world: LiveWorld) -> None:
        self._world = world
        self._topic = MarkerTopic(node, "~/markers", "", [self._arm, self._last_query, self._last_path])
        self._start_over(world.now.robot)

    def _start_over(self, robot: Robot) -> None:
        self._robot, self._topic.frame = robot, robot.base_frame
        self._drawing, self._size = Drawing(model_of(robot.arm)), size_of(robot.arm)
        self._q: list[float] = []
        self._query: Query | None = None
        self._arm_picture: Picture = {}
        self._query_picture: Picture = {}
        self._path: PlannedPath | None = None
        self._path_picture: Picture = {}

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
        query = self._world.last_answers.query
        if query and query is not self._query and query.robot is self._robot:
            arm = self._robot.arm_to(query.tip)
            self._query, self._query_picture = query, _solutions(arm, query, self._size)
        return self._query_picture

    def _last_path(self) -> Picture:
        path = self._world.last_answers.path
        if path and path is not self._path and path.robot is self._robot:
            arm = self._robot.arm_to(path.tip)
            self._path, self._path_picture = path, {"path": _path(arm, path, self._size)}
        return self._path_picture


def _screw_axis(line: Line, size: float) -> Marker:
    half = 0.08 * size * line.direction
    return arrow(line.point - half, line.point + half, 0.005 * size, SLIDING if line.slides else TURNING)


def _solutions(arm: Chain, query: Query, size: float) -> Picture:
    _robot, _tip, T_base_target, seed, options, result = query
    drawing, position = Drawing(model_of(arm)), T_base_target[:3, 3]
    rows = arm.ik_all(T_base_target, seed, **options) if result.success else np.empty((0, arm.dof))
    colour, name = (SOLVED, "chosen") if result.success else (FAILED, "closest")
    target = [balls([position], 0.035 * size, colour)]
    if options.get("goal") != "position":
        target += triad(T_base_target, 0.1 * size)
    if not result.success:
        cause = result.status.name.lower().replace("_", " ")
        target.append(label(cause, position + np.array([0, 0, 0.18 * size]), 0.045 * size, TEXT))
    return {
        "target": target,
        "solutions": [
            polyline(drawing.points(q), 0.008 * size, FAINT) for q in _spread(rows, MOST_SOLUTIONS)
        ],
        name: [polyline(drawing.points(result.q), 0.02 * size, colour)],
    }


def _path(arm: Chain, path: PlannedPath, size: float) -> list[Marker]:
    """Where the tool goes, and in red the lines that it could not follow."""
    _robot, _tip, T_base_waypoints, trajectory = path
    waypoints, followed = T_base_waypoints[:, :3, 3], arm.fk(_spread(trajectory.q))[:, :3, 3]
    markers = [balls(_spread(waypoints), 0.015 * size, PATH)]
    if len(followed) > 1:
        markers.append(polyline(followed, 0.006 * size, PATH))
    if trajectory.fraction < 1:
        ahead = waypoints[int(trajectory.fraction * len(waypoints)) :]
        markers.append(polyline(np.vstack([followed[-1], _spread(ahead)]), 0.006 * size, FAILED))
        text = f"stops at {int(100 * trajectory.fraction)}%"
        markers.append(label(text, followed[-1] + [0, 0, 0.08 * size], 0.045 * size, TEXT))
    return markers


def _spread(rows: np.ndarray, most: int = MOST_PATH_POINTS) -> np.ndarray:
    """As many as are worth drawing, with the first and the last."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]
