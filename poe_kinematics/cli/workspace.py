"""Say whether a point is reachable and dextrous, or map a slice or a volume."""

import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.cli.arguments import load_arm, real
from poe_kinematics.cli.output import check_output, check_plot, complain, print_json, print_table, write_plot
from poe_kinematics.errors import InputError
from poe_kinematics.ik.anatomy import anatomy_of
from poe_kinematics.model.articulated import model_of
from poe_kinematics.types import Array
from poe_kinematics.workspace import dexterity, is_reachable, map_workspace
from poe_kinematics.workspace.maps import MOST_POINTS

STEPS_IN_A_SLICE, STEPS_IN_A_VOLUME = 30, 8  # over the arm's reach, by default


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--point", nargs=3, type=real, metavar=("X", "Y", "Z"), help="ask about one point")
    for name in "xyz":
        parser.add_argument(
            f"--{name}", nargs="+", type=real, metavar="M", help="a slice's place, or two ends"
        )
    parser.add_argument("--step", type=real, metavar="M", help="between the points of a map")
    parser.add_argument("--orientations", type=int, metavar="N", help="to try at each point")
    parser.add_argument(
        "--goal", choices=["pose", "axis"], default="pose", help="axis: the tool's roll is free"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="save the map, as .npz")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the map, as .png, .svg or .pdf")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> int:
    arm = load_arm(arguments)
    summary = _at_a_point(arm, arguments) if arguments.point else _over_a_grid(arm, arguments)
    if arguments.json:
        print_json(summary)
    else:
        words = {key: ("no", "yes")[v] if isinstance(v, bool) else f"{v:.10g}" for key, v in summary.items()}
        print_table(list(words.items()))
    if not summary["reachable"]:
        complain("out of reach")
    return 0 if summary["reachable"] else 1


def _at_a_point(arm: Chain, arguments: Namespace) -> dict[str, float]:
    if any(getattr(arguments, name) is not None for name in ("x", "y", "z", "step", "output", "plot")):
        raise InputError("--x, --y, --z, --step, --output and --plot are for a map, and not for a --point")
    share = dexterity(arm, arguments.point, arguments.orientations, arguments.goal)
    return {"reachable": is_reachable(arm, arguments.point), "dextrous": share == 1, "dexterity": share}


def _over_a_grid(arm: Chain, arguments: Namespace) -> dict[str, float]:
    check_output(arguments.output)
    check_plot(arguments.plot)
    x, y, z = _grid(arm, arguments)
    found = map_workspace(arm, x, y, z, arguments.orientations, arguments.goal)
    if arguments.output:
        found.save(arguments.output)
    if arguments.plot:
        write_plot(arguments.plot, found.plot())
    return {
        "points": found.reachable.size,
        "orientations": found.orientations,
        "reachable": int(found.reachable.sum()),
        "dextrous": int(found.dextrous.sum()),
    }


def _grid(arm: Chain, arguments: Namespace) -> list[Array]:
    """A coordinate that is not given covers the arm's reach, or is fixed if the tip cannot change it."""
    anatomy = anatomy_of(model_of(arm))
    tips, centre = arm.fk(anatomy.postures)[:, :3, 3], anatomy.lines[0].point
    radius = anatomy.reach if math.isfinite(anatomy.reach) else 2 * anatomy.size
    spans = []
    for axis, name in enumerate("xyz"):
        whole = (
            [tips[0, axis]]
            if np.ptp(tips[:, axis]) < 1e-9
            else [centre[axis] - radius, centre[axis] + radius]
        )
        span = getattr(arguments, name) or whole
        if len(span) > 2 or span[0] > span[-1]:
            raise InputError(f"--{name} takes one value, or the lower and the upper end")
        spans.append(span)
    is_volume = all(span[0] < span[-1] for span in spans)
    step = (
        radius / (STEPS_IN_A_VOLUME if is_volume else STEPS_IN_A_SLICE)
        if arguments.step is None
        else arguments.step
    )
    if step <= 0 or math.prod((span[-1] - span[0]) / step + 1 for span in spans) > MOST_POINTS:
        raise InputError(f"--step must be above zero, and leave at most {MOST_POINTS} points")
    return [span[0] + step * np.arange(math.floor((span[-1] - span[0]) / step + 1e-9) + 1) for span in spans]
