"""What a request rules out, as keywords for the solvers: its constraints first, then collisions."""

from typing import Any

from moveit_msgs.msg import Constraints

from poe_kinematics import InputError
from poe_kinematics.ik.regions import Check, all_of

from ..refusal import TakesLonger, unavailable
from ..state.serial_robot import Robot
from ..world import World
from .joint_constraints import joint_windows
from .link_constraints import link_checks, refuse_visibility

NO_GEOMETRY = "only arms have collision geometry"


def filters_for(
    world: World,
    notes: list[str],
    constraints: Constraints | None = None,
    avoid_collisions: bool = False,
) -> dict[str, Any]:
    """`limits` and `accept` for ik, ik_all and paths, each only if the request needs it."""
    keywords: dict[str, Any] = {}
    checks: list[Check] = []
    if constraints is not None and isinstance(world.robot, Robot):
        refuse_visibility(constraints)
        if constraints.joint_constraints and (
            windows := joint_windows(constraints, world.robot, world.positions)
        ):
            keywords["limits"] = windows
        if constraints.position_constraints or constraints.orientation_constraints:
            checks = link_checks(constraints, world)
    elif constraints is not None and constraints != Constraints(name=constraints.name):
        raise InputError("constraints are supported for arms only")

    if avoid_collisions and world.collisions is None:
        if world.attached or world.obstacles or world.scene.loss:
            raise unavailable(NO_GEOMETRY)
        notes.append(f"collisions were not checked: {NO_GEOMETRY}")
    elif avoid_collisions and world.collisions:
        if not world.can_wait and world.collisions.is_loading:
            raise TakesLonger
        checks += filter(None, [world.collisions.checker(world, world.scene, world.attached, notes)])
    if checks:
        keywords["accept"] = all_of(checks)
    return keywords
