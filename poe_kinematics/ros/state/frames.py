"""Where a named frame is: from the model for the robot's own links, and from the latest TF for any other."""

import numpy as np
from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from poe_kinematics import InputError
from poe_kinematics.lie import inverse

from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal
from ..runtime.listener import Listener
from .mechanism import Mechanism
from .posture import Posture


class Frames:
    """Keeps each frame's latest transform. Requests are about now, so there is no history."""

    def __init__(self, listener: Listener, robot: Mechanism) -> None:
        self._latest: dict[str, TransformStamped] = {}
        self._own_frames: set[str] = set()  # their echo is of no use, and would outlive a replaced robot
        self.adopt(robot)
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        listener.subscribe(TFMessage, "/tf", self._receive, 100)
        listener.subscribe(TFMessage, "/tf_static", self._receive, latched)

    def adopt(self, robot: Mechanism) -> None:
        self._robot = robot
        self._own_frames.update(robot.tf_frames.values())

    def in_base(self, frame_id: str, positions: Posture) -> np.ndarray:
        """T_base_frame, for a robot whose joints are at `positions`.

        As in MoveIt, a frame that the joints move is taken where it is now, whatever the request says:
        a target in the tool's frame is relative to where the tool is.
        """
        robot = self._robot
        frame = frame_id.lstrip("/") or robot.root
        if frame in robot.fixed_frames:  # the usual case: no joint moves it against the base
            return robot.fixed_frames[frame]
        T_root_frame = self._in_root(frame, positions | positions.reported)
        if positions.staleness and not np.allclose(T_root_frame, self._in_root(frame, positions), 0, 1e-9):
            reason = f"frame '{frame}' moves with the joints, and {positions.staleness}"
            raise Refusal(ErrorCode.ROBOT_STATE_STALE, reason)
        return robot.pose(robot.root, positions) @ T_root_frame

    def is_on_robot(self, frame_id: str) -> bool:
        """Whether it is a link, or hangs from one."""
        frame = frame_id.lstrip("/") or self._robot.root
        return frame in self._robot.links or not self._robot.links.keys().isdisjoint(self._ancestors(frame))

    def _in_root(self, frame: str, now: dict[str, float]) -> np.ndarray:
        robot = self._robot
        T_root_base, ancestors = inverse(robot.pose(robot.root, now)), self._ancestors(frame)
        for name, T_name_frame in ancestors.items():  # it hangs from the robot, as a camera does
            if name in robot.links:
                return T_root_base @ robot.pose(name, now) @ T_name_frame
        for link in robot.root, robot.base_frame:  # it shares an ancestor with the robot, such as a map
            for name, T_name_link in self._ancestors(link).items():
                if name in ancestors:
                    return T_root_base @ robot.pose(link, now) @ inverse(T_name_link) @ ancestors[name]
        raise Refusal(
            ErrorCode.FRAME_TRANSFORM_FAILURE,
            f"frame '{frame}' is not a link of the robot, and TF does not connect it to '{robot.root}'",
        )

    def _ancestors(self, frame: str) -> dict[str, np.ndarray]:
        """T_ancestor_frame by ancestor, from the frame itself up to the top of its tree."""
        ancestors: dict[str, np.ndarray] = {}
        name, T_name_frame = frame, np.eye(4)
        while name not in ancestors:  # faulty publishers can make a loop
            ancestors[name] = T_name_frame
            if (edge := self._latest.get(name)) is None:
                break
            try:
                T_name_frame = to_matrix(edge.transform.translation, edge.transform.rotation) @ T_name_frame
            except InputError as error:
                raise Refusal(ErrorCode.FRAME_TRANSFORM_FAILURE, f"in the TF of '{name}', {error}") from None
            name = edge.header.frame_id.lstrip("/")
        return ancestors

    def _receive(self, message: TFMessage) -> None:
        for transform in message.transforms:
            if (frame := transform.child_frame_id.lstrip("/")) not in self._own_frames:
                self._latest[frame] = transform
