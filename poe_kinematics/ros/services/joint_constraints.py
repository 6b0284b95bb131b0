"""MoveIt's joint constraints, as the narrower joint limits that the solver takes."""

import math

from moveit_msgs.msg import Constraints, JointConstraint

from poe_kinematics import InputError
from poe_kinematics.ik.regions import SLACK

from ..refusal import ErrorCode, Refusal
from ..state.serial_robot import Robot


def joint_windows(
    constraints: Constraints, robot: Robot, seed: dict[str, float]
) -> dict[str, tuple[float, float]]:
    """The interval that the constraints leave to each of the arm's joints that they mention."""
    windows: dict[str, tuple[float, float]] = {}
    for constraint in constraints.joint_constraints:
        name, lower, upper = _window(constraint, robot, seed)
        if name in robot.joint_names:
            known_lower, known_upper = windows.get(name, (-math.inf, math.inf))
            windows[name] = max(lower, known_lower), min(upper, known_upper)
        elif not lower <= (position := robot.position_of(name, seed)) <= upper:
            raise Refusal(
                ErrorCode.NO_IK_SOLUTION,
                f"joint '{name}' is not part of the arm, and at {position:g} it breaks its constraint",
            )
    return windows


def joint_targets(constraints: Constraints, robot: Robot, seed: dict[str, float]) -> dict[str, float]:
    """The positions that the constraints name, for the independent joints."""
    exact = (
        JointConstraint(joint_name=c.joint_name, position=c.position) for c in constraints.joint_constraints
    )
    return {name: position for name, position, _ in (_window(each, robot, seed) for each in exact)}


def meets(constraint: JointConstraint, robot: Robot, positions: dict[str, float]) -> bool:
    name, lower, upper = _window(constraint, robot, positions)
    return lower - SLACK <= robot.position_of(name, positions) <= upper + SLACK


def _window(constraint: JointConstraint, robot: Robot, seed: dict[str, float]) -> tuple[str, float, float]:
    """The constraint as an interval on an independent joint."""
    name, centre = constraint.joint_name, constraint.position
    below, above = constraint.tolerance_below, constraint.tolerance_above
    if name not in seed:
        raise InputError(f"a constraint names the unknown joint '{name}'; the joints are {', '.join(seed)}")
    if not (math.isfinite(centre) and below >= 0 and above >= 0):
        raise InputError(f"the constraint on '{name}' needs a finite position and tolerances of zero or more")
    lower, upper = centre - below, centre + above

    if robot.tree.is_continuous(name):  # its angle counts modulo a turn: take the window nearest the seed
        if upper - lower >= math.tau:
            return name, -math.inf, math.inf
        turns = round((robot.position_of(name, seed) - (lower + upper) / 2) / math.tau)
        lower, upper = lower + turns * math.tau, upper + turns * math.tau

    while (mimic := robot.mimics.get(name)) and mimic.multiplier != 0:
        lower, upper = sorted((bound - mimic.offset) / mimic.multiplier for bound in (lower, upper))
        name = mimic.joint
    return name, lower, upper
