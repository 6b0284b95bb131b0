"""What calibrate prints."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from poe_kinematics import lie
from poe_kinematics.calibration.result import Calibration, Details, details_of
from poe_kinematics.cli.output import figures, print_table, printable
from poe_kinematics.formats.measurements.rows import Rows
from poe_kinematics.model.lines import skeleton
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import rpy_of
from poe_kinematics.types import Array


def print_report(calibration: Calibration, files: Sequence[Rows]) -> None:
    details = details_of(calibration)
    count, first = details.after.shape[1], files[0]
    if points := len(calibration.points):
        _say(f"{count} rows, with the tool at {points} point{'s' * (points > 1)}")
    else:
        _say(f"{count} rows, measured in the columns {', '.join(first.headings)}")
    if first.unexplained:
        _say(f"{', '.join(first.unexplained)} are not used; --rotation would say how they are meant")
    print()
    print_table(_misses(calibration, details))
    if not np.allclose(details.mounts, np.eye(4), rtol=0, atol=1e-14):
        print()
        print_table(_corrections(details))
    print()
    frames = [("tool", calibration.tool), *[("base", calibration.T_world_base)] * (not calibration.points)]
    print_table([["", "x", "y", "z", "roll", "pitch", "yaw"], *([name, *_pose(T)] for name, T in frames)])
    _listed("What the rows do not determine stays as it was:", calibration.undetermined)
    places = [f"{rows.path}: line {line}" for rows in files for line in rows.lines]
    misses = [f"{places[row]}: {_miss(details, row)}" for row in calibration.bad_rows]
    _listed("Bad rows, which are left out:", misses)


def print_tip(
    calibration: Calibration, model: Model, output: Path, has_the_tip: bool, keeps_tip: bool
) -> None:
    """A planner will send the tip to its goals, so say where that now is."""
    given, tip = details_of(calibration).given.tip_frame, model.tip_frame
    away = f"{1e3 * np.linalg.norm(calibration.tool[:3, 3]):.1f} mm"
    if turn := round(math.degrees(np.linalg.norm(lie.log(calibration.tool)[:3])), 1):
        away += f" and {turn}°"
    print()
    if not has_the_tip:
        mount = model.tree.joint_above[tip]
        offset = f"tool_offset: [{', '.join(_pose(mount.origin))}]"
        _say(f"Wrote {output}. Its link {mount.parent} cannot move to the tool, so give the node {offset}")
    elif keeps_tip:
        _say(f"Wrote {output}. Its tip, {tip}, is {away} from the measured point")
    else:
        moved = "where it was; --keep-tip leaves it there" if tip == given else given
        _say(f"Wrote {output}. Its tip, {tip}, is at the measured point, {away} from {moved}")


def _say(text: str) -> None:
    print(printable(text))


def _listed(title: str, items: Sequence[str]) -> None:
    if items:
        print(f"\n{title}", *(f"  {printable(item)}" for item in items), sep="\n")


def _pose(T: Array) -> list[str]:
    return figures([*T[:3, 3], *rpy_of(T)])


def _misses(calibration: Calibration, details: Details) -> list[list[str]]:
    table = [
        [
            "error of rows left out",
            "mean mm",
            "worst mm",
            *["mean deg", "worst deg"] * details.has_orientations,
        ]
    ]
    for name, misses in ("before", details.before), ("after", details.after):
        parts = (np.delete(misses, calibration.bad_rows, axis=1).T * [1e3, 180 / math.pi]).T
        parts = parts[: 1 + details.has_orientations]
        table.append([name, *figures((of(part) for part in parts for of in (np.nanmean, np.nanmax)), 3)])
    return table


def _miss(details: Details, row: int) -> str:
    distance, angle = details.after[:, row]
    return f"off by {1e3 * distance:.2f} mm" + f" and {math.degrees(angle):.2f}°" * details.has_orientations


def _corrections(details: Details) -> list[list[str]]:
    """Of each joint against the link before it."""
    table = [["joint", "offset", "tilt deg", "shift mm"]]
    for axis, line, mount in zip(
        details.given.tip.axes, skeleton(details.given.tip), details.mounts, strict=True
    ):
        turn, shift = lie.log(mount)[:3], lie.transform_points(mount, line.point) - line.point
        offset = 1e3 * float(shift @ line.direction) if line.slides else math.degrees(turn @ line.direction)
        tilt, across = (math.hypot(*np.cross(part, line.direction)) for part in (turn, shift))
        along, *rest = figures([offset, math.degrees(tilt), 1e3 * across], 3)
        table.append([axis.name, f"{along} {' mm' if line.slides else 'deg'}", *rest])
    return table
