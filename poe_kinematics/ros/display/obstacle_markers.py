"""~/obstacles: what the arm must avoid, and what it holds."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from poe_kinematics.collision.shapes import Shape
from poe_kinematics.lie import inverse
from poe_kinematics.model.articulated import model_of

from ..conversions import to_pose
from ..world import LiveWorld, World
from .marker_topic import MarkerTopic, Picture
from .solid_markers import Piece, pieces_of

COLOURS = {"obstacles": (0.95, 0.55, 0.25, 0.75), "attached": (0.7, 0.35, 0.9, 1.0)}  # by namespace
MOST_SHAPES = 1000
MOST_POINTS = 15_000  # of one mesh or octomap. Beyond four of them, they share four times as many
REPEAT_EVERY = 5  # seconds


class Body(NamedTuple):
    """An obstacle or an attached object, where it is now."""

    namespace: str
    name: str
    parts: list[tuple[Shape, np.ndarray]]
    frame: str
    T_frame_object: np.ndarray


class Drawn:
    """A body's markers. Their points are made once, however often the body moves."""

    def __init__(self, body: Body, shape_count: int, most_points: int) -> None:
        self._parts, self._detail = body.parts, (shape_count, most_points)
        self._pieces = [
            Piece(marker, T_object_shape @ T_shape_marker)
            for shape, T_object_shape in body.parts[:shape_count]
            for marker, T_shape_marker in pieces_of(shape, COLOURS[body.namespace], most_points)
        ]
        self._place(body)

    def shows(self, body: Body, shape_count: int, most_points: int) -> bool:
        return body.parts is self._parts and (shape_count, most_points) == self._detail

    def markers_at(self, body: Body) -> list[Marker]:
        """The same markers as before, unless it has moved."""
        if body.frame != self._frame or np.abs(body.T_frame_object - self._T_frame_object).max() > 1e-9:
            self._place(body)
        return self._markers

    def _place(self, body: Body) -> None:
        self._frame, self._T_frame_object = body.frame, body.T_frame_object
        self._markers = [copy(piece.marker) for piece in self._pieces]
        for marker, piece in zip(self._markers, self._pieces, strict=True):
            marker.header = Header(frame_id=body.frame)
            marker.pose = to_pose(body.T_frame_object @ piece.pose)


class ObstacleMarkers:
    def __init__(self, node: Node, world: LiveWorld) -> None:
        self._log, self._world = node.get_logger(), world
        self._drawn: dict[tuple[str, str], Drawn] = {}
        self._picture: Picture = {namespace: [] for namespace in COLOURS}
        MarkerTopic(node, "~/obstacles", world.now.robot.base_frame, [self._draw], REPEAT_EVERY)

    def _draw(self) -> Picture:
        world = self._world.now
        bodies = [*_attached(world), *_obstacles(world)]
        detailed = sum(shape.vertices is not None for body in bodies for shape, _ in body.parts)
        most_points = 4 * MOST_POINTS // min(max(detailed, 4), MOST_SHAPES)
        before, self._drawn, room = self._drawn, {}, MOST_SHAPES
        picture: Picture = {namespace: [] for namespace in COLOURS}
        for body in bodies:
            key, shape_count = (body.namespace, body.name), min(len(body.parts), room)
            drawn = before.get(key)
            if not (drawn and drawn.shows(body, shape_count, most_points)):
                drawn = Drawn(body, shape_count, most_points)
            self._drawn[key] = drawn
            picture[body.namespace] += drawn.markers_at(body)
            if (room := room - len(body.parts)) < 0:
                self._log.warning(f"~/obstacles shows only the first {MOST_SHAPES} shapes", once=True)
                break
        if _identities(picture) != _identities(self._picture):
            self._picture = picture
        return self._picture


def _obstacles(world: World) -> Iterator[Body]:
    located, _faults = world.obstacles.locate(world)  # the diagnostics report the faults
    T_base_chassis = world.robot.pose(world.robot.chassis, world.positions)
    for name, (parts, T_chassis_object) in located.items():
        yield Body("obstacles", name, parts, world.robot.base_frame, T_base_chassis @ T_chassis_object)


def _attached(world: World) -> Iterator[Body]:
    """What moves with the tip is given in the tip's frame, so that RViz carries it along by itself."""
    robot, model = world.robot, model_of(world.robot.arm)
    for name, held in world.attachments.known.items():
        if (link := robot.links.get(held.body.frame)) is None:  # it was a link of an earlier robot
            continue
        frame, T_frame_link = robot.base_frame, robot.pose(link, world.positions)
        if model.links[link].drives == model.tip.drives and not world.missing_joints:
            frame = robot.tf_frames[robot.tip_frame]
            T_frame_link = inverse(robot.pose(robot.tip_frame, world.positions)) @ T_frame_link
        yield Body("attached", name, held.body.parts, frame, T_frame_link @ held.body.T_frame_object)


def _identities(picture: Picture) -> list[int]:
    return [id(marker) for markers in picture.values() for marker in markers]
