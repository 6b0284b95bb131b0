"""Where a named frame is: from the model for the robot's own links, and from TF for any other."""

import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from poe_kinematics.lie import inverse

from ..conversions import matrix_of
from ..refusal import ErrorCode, Refusal
from .robot_state import State

Positions = Mapping[str, float]


class Anchor(NamedTuple):
    """A frame, as the link that it is fixed to and its pose there."""

    link: str
    T_link_frame: np.ndarray


def anchor(state: State, frame_id: str) -> Anchor:
    robot = state.robot
    frame = frame_id.lstrip("/") or robot.root
    if frame in robot.links:
        return Anchor(robot.links[frame], np.eye(4))
    names = ancestors(state, frame)
    holders = [name for name in names if name in robot.links][:1]  # it hangs from the robot, as a camera does
    for name in holders or (robot.root, robot.chassis, robot.base_frame, robot.virtual_parent):
        if (T_link_frame := _through_tf(state, name, frame)) is not None:
            return Anchor(robot.links.get(name, robot.root), T_link_frame)
    raise Refusal(
        ErrorCode.FRAME_TRANSFORM_FAILURE,
        f"frame '{frame}' is not a link of the robot, and TF does not connect it to '{robot.root}'"
        f"{_dropped(state, names[-1]) or _dropped(state, ancestors(state, robot.root)[-1])}",
    )


def in_base(state: State, frame: str | Anchor) -> np.ndarray:
    """T_base_frame.

    As in MoveIt, a frame that the joints move is taken where it is now, whatever the request says:
    a target in the tool's frame is relative to where the tool is.
    """
    robot = state.robot
    if isinstance(frame, str):
        if (T_base_frame := robot.fixed_frames.get(frame or robot.root)) is not None:  # the usual case
            return T_base_frame
        frame = anchor(state, frame)
    state.rely_on(robot.joints_between(robot.base_frame, frame.link))
    joints, given = robot.joints_between(robot.chassis, frame.link), state.requested
    elsewhere = [
        name for name in joints if name in given and state.reported.get(name, given[name]) != given[name]
    ]
    state.rely_on_reported(elsewhere, f"frame '{frame.link}' moves with the joints, and ")
    return robot.pose(robot.chassis, state.positions) @ in_chassis(state, frame)


def in_chassis(state: State, frame: Anchor) -> np.ndarray:
    """T_chassis_frame, where the frame is now."""
    robot = state.robot
    if (T_chassis_link := robot.chassis_frames.get(frame.link)) is None:
        now = {**state.positions, **state.reported}
        T_chassis_link = inverse(robot.pose(robot.chassis, now)) @ link_in_base(state, frame.link, now)
    return T_chassis_link @ frame.T_link_frame


def link_in_base(state: State, link: str, positions: Positions) -> np.ndarray:
    """T_base_link, were the robot at `positions`. Planar and floating joints are where the state has them."""
    robot = state.robot
    T_base_link = robot.pose(link, positions)
    for step in reversed(robot.multi_dof_steps(link)):  # each moves all that lies beyond it
        T_base_parent = robot.pose(step.joint.parent, positions)
        T_at_origin, T_now = step.joint.origin, joint_transform(state, step.joint.name)
        motion = T_now @ inverse(T_at_origin) if step.forwards else T_at_origin @ inverse(T_now)
        T_base_link = T_base_parent @ motion @ inverse(T_base_parent) @ T_base_link
    return T_base_link


def joint_transform(state: State, name: str) -> np.ndarray:
    """T_parent_child of a planar or floating joint."""
    joint = state.robot.multi_dof[name]
    if (T_parent_child := _through_tf(state, joint.parent, joint.child)) is None:
        raise Refusal(
            ErrorCode.FRAME_TRANSFORM_FAILURE,
            f"the {joint.kind} joint '{name}' has no value: TF does not connect '{joint.child}' to "
            f"'{joint.parent}'{_dropped(state, joint.child)}, and no multi_dof_joint_state gives it",
        )
    return T_parent_child


def is_on_robot(state: State, frame_id: str) -> bool:
    """Whether it is a link, or hangs from one."""
    frame, links = frame_id.lstrip("/") or state.robot.root, state.robot.links
    return frame in links or not links.keys().isdisjoint(ancestors(state, frame))


def ancestors(state: State, frame: str) -> list[str]:
    """From the frame itself up to the top of its tree, or once round the loop that faulty publishers make."""
    names = [frame]
    while (parent := _parent(state, names[-1])) and parent not in names:
        names.append(parent)
    return names


def staleness(state: State, child: str) -> str:
    """Why this frame's transform cannot be relied on. Empty if it can, or if there is none."""
    edge = state.frames.edges.get(child)
    if edge is None or (age := time.monotonic() - edge.heard_at) <= state.settings.stale_after:
        return ""
    return f"the transform {edge.parent} → {child} is stale: {age:.1f} s old"


def _through_tf(state: State, a: str, b: str) -> np.ndarray | None:
    """T_a_b, by way of their nearest common ancestor. None if they have none."""
    if a == b:
        return np.eye(4)
    above_a, above_b = ancestors(state, a), ancestors(state, b)
    if (top := next((name for name in above_b if name in above_a), None)) is None:
        return None
    T_top_a, T_top_b = (_down(state, names[: names.index(top)]) for names in (above_a, above_b))
    return inverse(T_top_a) @ T_top_b


def _down(state: State, children: list[str]) -> np.ndarray:
    """The first one's pose in the last one's parent."""
    T = np.eye(4)
    for child in children:
        T = _in_parent(state, child) @ T
    return T


def _parent(state: State, child: str) -> str:
    if child in state.requested_frames:
        return state.requested_frames[child][0]
    edge = state.frames.edges.get(child)
    return edge.parent if edge else ""


def _in_parent(state: State, child: str) -> np.ndarray:
    if child in state.requested_frames:
        return state.requested_frames[child][1]
    if reason := staleness(state, child):
        state.frames.note_stale_use(child)
        if state.settings.stale_is_error:
            raise Refusal(ErrorCode.ROBOT_STATE_STALE, reason)
    edge = state.frames.edges[child]
    return matrix_of(edge.translation, edge.xyzw)


def _dropped(state: State, child: str) -> str:
    why = state.frames.why_dropped(child)
    return f" (a transform of '{child}' was dropped: {why})" if why else ""
