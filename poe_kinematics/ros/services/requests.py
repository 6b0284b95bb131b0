"""The parts that the requests have in common."""

from collections.abc import Sequence

from moveit_msgs.msg import RobotState

from poe_kinematics import InputError

from ..state.groups import Group
from ..state.mechanism import Tip
from ..state.multi_dof import with_multi_dof
from ..world import World

LONGEST_TIMEOUT = 60.0  # seconds


def check_timeout(seconds: float) -> None:
    if not 0 <= seconds <= LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be from 0 to {LONGEST_TIMEOUT:g} s, not {seconds:g}")


def with_robot_state(world: World, message: RobotState, notes: list[str]) -> World:
    """The world with the request's joint positions and attached objects."""
    if attached := message.attached_collision_objects:
        world = world.with_changes(attached=attached)
        if world.scene_may_lag:  # so it neither avoids collisions nor names them
            notes.append("the attached objects were not used")
    return with_multi_dof(world, message.multi_dof_joint_state).overlaid_with(message.joint_state, notes)


def joints_to_hold(world: World, frame_id: str, tip: Tip, notes: list[str]) -> dict[str, float]:
    """Targets count from the base. So one in another frame is met only if that frame stands still.

    The node's own arm holds only a positioner, for a target on the floor. A group holds any frame,
    except one that goes where the tip goes: a target in that can only count from where it is now.
    """
    robot = world.robot
    if isinstance(robot, Group):
        of_frame, of_tip = (
            [name for name in robot.joints_between(robot.base_frame, link) if name in robot.joint_names]
            for link in (world.anchor(frame_id).link, robot.link_of(tip))
        )
        joints: Sequence[str] = [] if {*of_frame} >= {*of_tip} else of_frame
        where = f"in '{frame_id or robot.root}'"
    elif robot.joints_under_base(robot.root):
        joints, where = robot.joints_under_base(world.anchor(frame_id).link), "on the floor"
    else:
        return {}
    held, advice = ", ".join(joints), f"to use every joint, give it in '{robot.base_frame}'"
    if held and (note := f"{held} did not move, since the target is {where}; {advice}") not in notes:
        notes.append(note)
    return {name: world.positions[name] for name in joints}
