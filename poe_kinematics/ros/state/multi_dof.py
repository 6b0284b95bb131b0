"""Planar and floating joints, in and out of a MultiDOFJointState."""

from contextlib import suppress

from geometry_msgs.msg import Transform
from sensor_msgs.msg import MultiDOFJointState

from poe_kinematics import InputError
from poe_kinematics.lie import inverse

from ..conversions import to_matrix, to_transform
from ..refusal import ErrorCode, Refusal
from .frames import joint_transform
from .robot_state import AnyState, State


def with_multi_dof(state: AnyState, message: MultiDOFJointState) -> AnyState:
    """This moment, with these joints where a request says they are."""
    if not message.transforms:
        return state
    try:
        return state.with_changes(requested_frames=_read(state, message))
    except InputError as error:
        raise Refusal(ErrorCode.INVALID_ROBOT_STATE, f"bad multi_dof_joint_state: {error}") from None


def write_multi_dof(state: State, message: MultiDOFJointState) -> None:
    """The model's own joints that have a value, and a virtual one if the request gave it."""
    robot = state.robot
    for name, joint in robot.multi_dof.items():
        if joint.parent in robot.links or joint.child in state.requested_frames:
            with suppress(Refusal):
                message.transforms.append(to_transform(inverse(joint.origin) @ joint_transform(state, name)))
                message.joint_names.append(name)
                message.header.frame_id = _model_frame(state)


def _read(state: State, message: MultiDOFJointState) -> dict:
    joints, names, frames = state.robot.multi_dof, message.joint_names, {}
    if len(names) != len(message.transforms) and any(map(_is_displaced, message.transforms)):
        raise InputError(f"it has {len(names)} names but {len(message.transforms)} transforms")
    for name, transform in zip(names, message.transforms, strict=False):
        if joint := joints.get(name):
            if message.header.frame_id.lstrip("/") not in ("", joint.parent, _model_frame(state)):
                raise InputError(
                    f"its frame must be '{_model_frame(state)}', not '{message.header.frame_id}'"
                )
            frames[joint.child] = (
                joint.parent,
                joint.origin @ to_matrix(transform.translation, transform.rotation),
            )
        elif _is_displaced(transform):  # MoveIt's states carry its virtual joint, usually at the origin
            choices = f"only {', '.join(joints)}" if joints else "nor any other"
            raise InputError(
                f"the robot has no planar or floating joint '{name}', {choices}. "
                "Give the node the SRDF that declares it, or publish that motion on TF"
            )
    return frames


def _is_displaced(transform: Transform) -> bool:
    shift, turn = transform.translation, transform.rotation
    return any((shift.x, shift.y, shift.z, turn.x, turn.y, turn.z))


def _model_frame(state: State) -> str:
    """MoveIt's: the root, or the parent of the virtual joint that holds it."""
    root = state.robot.root
    return next((joint.parent for joint in state.robot.multi_dof.values() if joint.child == root), root)
