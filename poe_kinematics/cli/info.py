"""Show the joints, their limits and screws, the geometry, and the method that it gets."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from itertools import combinations

from poe_kinematics import lie
from poe_kinematics.chain import Chain, solver_of
from poe_kinematics.cli.arguments import joint_units, load_arm
from poe_kinematics.cli.output import figures, print_json, print_table
from poe_kinematics.collision.scene import Scene, skipped_pairs
from poe_kinematics.ik.describe import method_of
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.lines import skeleton
from poe_kinematics.model.poses import quaternion_of
from poe_kinematics.model.screws import FRAMES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--screw-frame", choices=FRAMES, default="space", help="body: give the screws in the tip's frame"
    )
    parser.add_argument(
        "--skipped-pairs",
        action="store_true",
        help="also list the pairs of links that are not checked for collisions, and why; needs coal",
    )


def run(arguments: Namespace) -> int:
    arm = load_arm(arguments)
    model, units = model_of(arm), joint_units(arm, arguments)
    lower, upper = (arm.lower / units).tolist(), (arm.upper / units).tolist()
    speeds, accelerations = (arm.speed_limits / units).tolist(), (arm.acceleration_limits / units).tolist()
    jerks = (arm.jerk_limits / units).tolist()
    soft = [
        joint.soft_range and [end / unit for end in joint.soft_range]
        for joint, unit in zip(model.joints, units.tolist(), strict=True)
    ]
    summary = {
        "base": arm.base_frame,
        "tip": arm.tip_frame,
        "family": arm.family,
        "method": method_of(solver_of(arm, "pose", {}).setup, arm.joint_names),
    }
    home = {"position": arm.home[:3, 3].tolist(), "quaternion": quaternion_of(arm.home).tolist()}
    screws = arm.screws
    if arguments.screw_frame == "body":
        screws, summary["screw_frame"] = screws @ lie.adjoint(lie.inverse(arm.home)).T, "body"
    skipped = _skipped_pairs(arm) if arguments.skipped_pairs else None
    if arguments.json:
        table = {
            "joint_names": arm.joint_names,
            "limits": [_or_null(ends) for ends in zip(lower, upper, strict=True)],
            "soft_limits": [ends and _or_null(ends) for ends in soft],
            "speed_limits": _or_null(speeds),
            "acceleration_limits": _or_null(accelerations),
            "jerk_limits": _or_null(jerks),
            "screws": screws.tolist(),
            "home": home,
        }
        if skipped is not None:
            table["skipped_pairs"] = [{"links": links, "reason": reason} for *links, reason in skipped]
        print_json(summary | table)
        return 0

    homes = [(f"home {key}", " ".join(figures(values))) for key, values in home.items()]
    print_table([*summary.items(), *homes], text_columns=2)
    rows = [["joint", "type", "lower", "upper", "ωx", "ωy", "ωz", "vx", "vy", "vz"]]
    for axis, line, screw in zip(model.tip.axes, skeleton(model.tip), screws, strict=True):
        kind = "prismatic" if line.slides else "helical" if line.pitch else "revolute"
        ends = figures([lower[axis.joint], upper[axis.joint]])
        if axis.name != (driver := arm.joint_names[axis.joint]):
            kind, ends = f"{axis.multiplier:g} × {driver}", ["", ""]
        rows.append([axis.name, kind, *ends, *figures(screw)])
    print()
    print_table(rows, text_columns=2)

    columns = {"speed": speeds, "acceleration": accelerations}
    if min(jerks) < math.inf:
        columns["jerk"] = jerks
    rows = [["joint", *columns, *["soft lower", "soft upper"] * any(soft)]]
    for name, *rates, soft_ends in zip(arm.joint_names, *columns.values(), soft, strict=True):
        rows.append([name, *figures(rates), *figures(soft_ends or [])])
    print()
    print_table(rows)
    if skipped is not None:
        print()
        print_table([["link", "is not checked against", "because"], *skipped], text_columns=3)
    return 0


def _skipped_pairs(arm: Chain) -> list[list[str]]:
    """Two links and the reason, in the order of the links."""
    reasons = skipped_pairs(Scene(arm))
    pairs = combinations(model_of(arm).tree.links, 2)
    return [[*pair, reasons[frozenset(pair)]] for pair in pairs if frozenset(pair) in reasons]


def _or_null(limits: Iterable[float]) -> list[float | None]:
    """JSON has no infinity."""
    return [limit if math.isfinite(limit) else None for limit in limits]
