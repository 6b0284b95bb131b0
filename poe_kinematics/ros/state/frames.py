"""Where a named frame is: from the model for the robot's own links, and from the latest TF for any other."""

from collections.abc import Mapping

import numpy as np

from poe_kinematics import InputError
from poe_kinematics.lie import inverse

from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal
from .robot_state import State


def in_base(state: State, frame_id: str) -> np.ndarray:
    """T_base_frame.

    As in MoveIt, a frame that the joints move is taken where it is now, whatever the request says:
    a target in the tool's frame is relative to where the tool is.
    """
    robot, positions = state.robot, state.positions
    frame = frame_id.lstrip("/") or robot.root
    if frame in robot.fixed_frames:  # the usual case: no joint moves it against the base
        return robot.fixed_frames[frame]
    T_root_frame = _in_root(state, frame, {**positions, **state.reported})
    if state.doubt and not np.allclose(T_root_frame, _in_root(state, frame, positions), 0, 1e-9):
        reason = f"frame '{frame}' moves with the joints, and {state.doubt}"
        raise Refusal(ErrorCode.ROBOT_STATE_STALE, reason)
    return robot.pose(robot.root, positions) @ T_root_frame


def is_on_robot(state: State, frame_id: str) -> bool:
    """Whether it is a link, or hangs from one."""
    lineage = _lineage(state, frame_id.lstrip("/") or state.robot.root)
    return not state.robot.links.keys().isdisjoint(lineage)


def _in_root(state: State, frame: str, now: Mapping[str, float]) -> np.ndarray:
    robot = state.robot
    T_root_base, ancestors = inverse(robot.pose(robot.root, now)), _ancestors(state, frame)
    for name, T_name_frame in ancestors.items():  # it hangs from the robot, as a camera does
        if name in robot.links:
            return T_root_base @ robot.pose(name, now) @ T_name_frame
    for link in robot.root, robot.base_frame:  # it shares an ancestor with the robot, such as a map
        for name, T_name_link in _ancestors(state, link).items():
            if name in ancestors:
                return T_root_base @ robot.pose(link, now) @ inverse(T_name_link) @ ancestors[name]
    raise Refusal(
        ErrorCode.FRAME_TRANSFORM_FAILURE,
        f"frame '{frame}' is not a link of the robot, and TF does not connect it to '{robot.root}'",
    )


def _ancestors(state: State, frame: str) -> dict[str, np.ndarray]:
    """T_ancestor_frame by ancestor."""
    ancestors, T_name_frame = {}, np.eye(4)
    for name in _lineage(state, frame):
        ancestors[name] = T_name_frame
        if edge := state.transforms.get(name):
            try:
                T_name_frame = to_matrix(edge.transform.translation, edge.transform.rotation) @ T_name_frame
            except InputError as error:
                raise Refusal(ErrorCode.FRAME_TRANSFORM_FAILURE, f"in the TF of '{name}', {error}") from None
    return ancestors


def _lineage(state: State, frame: str) -> list[str]:
    """From the frame itself up to the top of its tree, or once round the loop that faulty publishers make."""
    names = [frame]
    while edge := state.transforms.get(names[-1]):
        if (parent := edge.header.frame_id.lstrip("/")) in names:
            break
        names.append(parent)
    return names
