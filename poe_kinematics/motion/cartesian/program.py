"""What the caller has programmed: waypoints, each with its blend and its speeds. All is checked here."""

import math
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError
from poe_kinematics.ik.batch import target_list
from poe_kinematics.kernels.motion.gaps import checked_poses
from poe_kinematics.motion.cartesian.lines import Lines, lines_through
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.tolerance import NEGLIGIBLE
from poe_kinematics.motion.trajectory.tool_speeds import ToolSpeeds
from poe_kinematics.types import Array, Poses

MOST_WAYPOINTS = 100_000
MOST_STEPS = 100_000  # of max_step


class Program(NamedTuple):
    lines: Lines
    speeds: ToolSpeeds  # by place
    least_speeds: ToolSpeeds  # zero where there is none


def program_of(
    rules: PathRules,
    waypoints: Poses,
    blend_radius: ArrayLike = 0.0,
    tool_speed: ArrayLike | None = None,
    least_tool_speed: ArrayLike | None = None,
) -> Program:
    listed = target_list(waypoints, rules.goal, "waypoints")
    if not 0 < (count := len(listed)) <= MOST_WAYPOINTS:
        raise InputError(f"a path has between 1 and {MOST_WAYPOINTS} waypoints, not {count}")
    radii = _for_each_waypoint(blend_radius, count, "blend_radius")
    speeds = _for_each_waypoint(tool_speed, count, "tool_speed", math.inf).clip(max=rules.tool_speed)
    least = _for_each_waypoint(least_tool_speed, count, "least_tool_speed", 0.0)
    for index in np.flatnonzero((least > speeds) | np.isinf(least))[:1]:
        raise InputError(
            f"least_tool_speed must be finite and at most the tool's speed, but before waypoint {index} they "
            f"are {least[index]:g} and {speeds[index]:g}"
        )

    poses = np.vstack([rules.arm.fk(rules.start)[None], checked_poses(rules.plain_solver, listed)])
    if rules.steps_between(poses).sum() >= MOST_STEPS:
        raise InputError(f"the path has more than {MOST_STEPS} points; raise max_step")
    lines = lines_through(poses, rules.line_goal, rules.tolerance)
    if radii.any() and not lines.go_nowhere:
        lines = lines.blended(radii)
    return Program(lines, _by_place(speeds, lines), _by_place(least, lines))


def _for_each_waypoint(given: object, count: int, name: str, for_none: float | None = None) -> Array:
    """From one number, or a list of them. Zero is allowed, except where no number means no limit."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    entries = list(given) if isinstance(given, list | tuple) else [given]
    if isinstance(given, list | tuple) and len(entries) != count:
        raise InputError(
            f"{name} must be one number, or one for each of {count} waypoints, not {len(entries)}"
        )
    values = [for_none if entry is None else entry for entry in entries]
    numbers = np.array([float(value) if isinstance(value, float | Real) else math.nan for value in values])
    is_speed = for_none == math.inf
    for index in np.flatnonzero(~(numbers > 0 if is_speed else numbers >= 0))[:1]:
        which = f"{name}[{index}]" if isinstance(given, list | tuple) else name
        wanted = "a positive number" if is_speed else "zero or more"
        raise InputError(f"{which} must be {wanted}, not {entries[index]!r:.80}")
    return np.broadcast_to(numbers, count)


def _by_place(speeds: Array, lines: Lines) -> ToolSpeeds:
    """Each holds on the way to its waypoint. So that of a repeated waypoint holds nowhere."""
    lasts = np.append(np.flatnonzero(speeds[:-1] != speeds[1:]), len(speeds) - 1)
    if len(lasts) == 1:
        return ToolSpeeds.constant(speeds[0])
    spans = np.diff(lines.waypoints[lasts + 1], prepend=0)
    lasts = lasts[spans >= min(NEGLIGIBLE * lines.width, spans.max())]
    lasts = lasts[np.append(speeds[lasts[:-1]] != speeds[lasts[1:]], True)]
    return ToolSpeeds(lines.waypoints[lasts[:-1] + 1], speeds[lasts])
