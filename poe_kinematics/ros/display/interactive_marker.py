"""A marker to drag in RViz: the server's side of the interactive marker protocol, for one marker."""

import math
from collections.abc import Callable

import numpy as np
from geometry_msgs.msg import Quaternion
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import InteractiveMarker, InteractiveMarkerPose, InteractiveMarkerUpdate
from visualization_msgs.msg import InteractiveMarkerControl as Control
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.srv import GetInteractiveMarkers

from poe_kinematics import InputError

from ..conversions import to_matrix, to_pose
from ..refusal import Refusal
from .marker_shapes import balls

HALF = math.sqrt(0.5)
# A control works along, or about, its own x axis. These turn that onto each of the frame's.
AXES = {"x": Quaternion(w=1.0), "y": Quaternion(z=HALF, w=HALF), "z": Quaternion(y=-HALF, w=HALF)}
GRIP = 1.0, 1.0, 1.0, 0.4


class DraggableMarker:
    """Serves ~/<name>. Until it is first dragged, a new client finds it at `start()`."""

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

    def start_over(self, frame: str, size: float) -> None:
        self._header = Header(frame_id=frame)  # with no stamp, RViz moves the marker with the frame
        self._size = size
        self._T_frame_marker: np.ndarray | None = None
        self._update(markers=[self._marker()])

    def _describe(
        self, _request: GetInteractiveMarkers.Request, response: GetInteractiveMarkers.Response
    ) -> GetInteractiveMarkers.Response:
        response.sequence_number, response.markers = self._sequence_number, [self._marker()]
        return response

    def _marker(self) -> InteractiveMarker:
        pose = to_pose(self._start() if self._T_frame_marker is None else self._T_frame_marker)
        return InteractiveMarker(
            header=self._header, name=self._name, pose=pose, scale=self._size, controls=self._controls()
        )

    def _controls(self) -> list[Control]:
        """A ball that moves across the screen, and arrows and rings, which RViz draws by itself."""
        ball = Control(
            name="move",
            interaction_mode=Control.MOVE_PLANE,
            orientation_mode=Control.VIEW_FACING,
            always_visible=True,
            markers=[balls([np.zeros(3)], 0.4 * self._size, GRIP)],
        )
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
