"""A marker to drag in RViz: the server's side of the interactive marker protocol, for one marker."""

import math
from collections.abc import Callable

import numpy as np
from geometry_msgs.msg import Quaternion
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import InteractiveMarker, InteractiveMarkerPose, InteractiveMarkerUpdate, Marker
from visualization_msgs.msg import InteractiveMarkerControl as Control
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.srv import GetInteractiveMarkers

from poe_kinematics import InputError

from ..conversions import to_matrix, to_pose
from ..refusal import Refusal
from ..runtime.timers import steady_timer
from .marker_shapes import solid

HALF = math.sqrt(0.5)
# A control works along, or about, its own x axis. These turn that onto each of the frame's.
AXES = {"x": Quaternion(w=1.0), "y": Quaternion(z=HALF, w=HALF), "z": Quaternion(y=-HALF, w=HALF)}
GRIP = 1.0, 1.0, 1.0, 0.3
FOLLOW_PERIOD = 0.2  # seconds. RViz takes one update a frame and skips none, so more would queue up


class DraggableMarker:
    """Serves ~/<name>. Until it is first dragged, it keeps to `start()`, wherever that goes."""

    def __init__(
        self,
        node: Node,
        name: str,
        start: Callable[[], np.ndarray],
        on_drag: Callable[[str, np.ndarray], np.ndarray],  # a frame and a pose in it → the pose in ours
    ) -> None:
        self._node, self._name = node, name
        self._start, self._on_drag = start, on_drag
        self._sequence_number = 0  # a client starts over if one is skipped
        self._updates = node.create_publisher(InteractiveMarkerUpdate, f"~/{name}/update", 100)
        node.create_subscription(Feedback, f"~/{name}/feedback", self._receive, 5)
        node.create_service(GetInteractiveMarkers, f"~/{name}/get_interactive_markers", self._describe)
        self._follow_timer = steady_timer(node, FOLLOW_PERIOD, self._follow)
        self._follow_timer.cancel()  # until a client has asked for the marker

    def start_over(self, frame: str, size: float, plane_normal: np.ndarray | None) -> None:
        """With a normal, the ball moves in that plane, and otherwise across the screen."""
        self._header = Header(frame_id=frame)  # with no stamp, RViz moves the marker with the frame
        self._size, self._plane_normal = size, plane_normal
        self._T_frame_marker, self._was_dragged = self._start(), False
        self._update(markers=[self._marker()])

    def _describe(
        self, _request: GetInteractiveMarkers.Request, response: GetInteractiveMarkers.Response
    ) -> GetInteractiveMarkers.Response:
        if not self._follow_timer.is_canceled():
            self._follow()  # the clients that came earlier hear of the move too
        if not self._was_dragged:
            self._T_frame_marker = self._start()
        self._follow_timer.reset()
        response.sequence_number, response.markers = self._sequence_number, [self._marker()]
        return response

    def _follow(self) -> None:
        if self._was_dragged or self._updates.get_subscription_count() == 0:
            return
        if not np.array_equal(T_frame_marker := self._start(), self._T_frame_marker):
            self._move_to(T_frame_marker)

    def _marker(self) -> InteractiveMarker:
        pose = to_pose(self._T_frame_marker)
        return InteractiveMarker(
            header=self._header, name=self._name, pose=pose, scale=self._size, controls=self._controls()
        )

    def _controls(self) -> list[Control]:
        """A ball, and arrows and rings, which RViz draws by itself."""
        ball = Control(
            name="move",
            interaction_mode=Control.MOVE_PLANE,
            orientation_mode=Control.VIEW_FACING,
            always_visible=True,
            # RViz cannot pick a SPHERE_LIST, and the wrist would cover a smaller ball.
            markers=[solid(Marker.SPHERE, [0.9 * self._size] * 3, GRIP)],
        )
        if self._plane_normal is not None:
            ball.orientation_mode, ball.orientation = Control.FIXED, _turning_x_onto(self._plane_normal)
        return [ball] + [
            Control(
                name=f"{verb}_{axis}", interaction_mode=mode, orientation=turn, orientation_mode=Control.FIXED
            )
            for axis, turn in AXES.items()
            for verb, mode in (("move", Control.MOVE_AXIS), ("rotate", Control.ROTATE_AXIS))
        ]

    def _receive(self, feedback: Feedback) -> None:
        if feedback.event_type != Feedback.POSE_UPDATE:  # clicks move nothing
            return
        try:
            if feedback.marker_name != self._name:
                raise InputError(f"the marker is named '{self._name}', not '{feedback.marker_name}'")
            dragged = to_matrix(feedback.pose.position, feedback.pose.orientation)
            T_frame_marker = self._on_drag(feedback.header.frame_id, dragged)
        except (InputError, Refusal) as error:
            self._node.get_logger().warning(f"dropped a drag: {error}", throttle_duration_sec=1.0)
            return
        self._was_dragged = True
        self._move_to(T_frame_marker)

    def _move_to(self, T_frame_marker: np.ndarray) -> None:
        self._T_frame_marker = T_frame_marker
        moved = InteractiveMarkerPose(header=self._header, name=self._name, pose=to_pose(T_frame_marker))
        self._update(poses=[moved])

    def _update(self, **changes: list) -> None:
        self._sequence_number += 1
        self._updates.publish(
            InteractiveMarkerUpdate(
                server_id=self._node.get_fully_qualified_name(),
                seq_num=self._sequence_number,
                type=InteractiveMarkerUpdate.UPDATE,
                **changes,
            )
        )


def _turning_x_onto(line: np.ndarray) -> Quaternion:
    """The shortest turn onto a unit vector, or onto its opposite if that is nearer."""
    x, y, z = (line if line[0] >= 0 else -line).tolist()
    length = math.hypot(1 + x, y, z)
    return Quaternion(w=(1 + x) / length, y=-z / length, z=y / length)
