"""A table of screws and a home pose → Model."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.errors import InputError, ModelError, unknown_name
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.model.lines import lines_towards
from poe_kinematics.model.model import Axis, Joint, Link, Model
from poe_kinematics.types import Array

ROUNDED = 0.02  # a length this near to 1 was meant to be 1


def model_from_screws(
    screws: ArrayLike,
    home: ArrayLike,
    frame: str = "space",
    limits: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    base_frame: str = "base_link",
    tip_frame: str = "tool0",
) -> Model:
    try:
        table, M = real_array(screws, "screws"), rigid_pose(home, "the home pose")
    except InputError as error:
        raise ModelError(str(error)) from None
    if table.ndim != 2 or table.shape[1] != 6 or len(table) == 0:
        raise ModelError(f"screws must have one row (ω, v) of 6 numbers a joint; the shape is {table.shape}")
    if frame not in ("space", "body"):
        raise ModelError(unknown_name("screw frame", frame, ["space", "body"]))

    joints = _joints(len(table), names, limits)
    units = [_unit_screw(screw, joint.name) for screw, joint in zip(table, joints, strict=True)]
    if frame == "body":
        units = [lie.adjoint(M) @ screw for screw in units]
    axes = tuple(Axis(screw, index) for index, screw in enumerate(units))

    link_names = [base_frame, *(f"{joint.name}_link" for joint in joints)]
    _refuse_repeats("link", [*link_names[:-1], tip_frame])
    links = {base_frame: Link((), np.eye(4))}
    for count, line in enumerate(lines_towards(units, M[:3, 3]), start=1):
        links[link_names[count]] = Link(axes[:count], lie.exp([0, 0, 0, *line.point]))
    return Model(joints, links | {tip_frame: Link(axes, M)}, base_frame, tip_frame)


def _joints(count: int, names: Sequence[str] | None, limits: ArrayLike | None) -> tuple[Joint, ...]:
    if names is None:
        names = [f"joint{number}" for number in range(1, count + 1)]
    if isinstance(names, str) or len(names) != count or not all(isinstance(n, str) and n for n in names):
        raise ModelError(f"{count} screws need {count} joint names, not {names!r}")
    _refuse_repeats("joint", names)
    if limits is None:
        return tuple(Joint(name) for name in names)
    try:
        bounds = np.array(limits, dtype=float)
    except (TypeError, ValueError):
        bounds = np.empty(0)
    if bounds.shape != (count, 2):
        raise ModelError(
            f"limits must have one row (lower, upper) for each of {count} joints: {limits!r:.80}"
        )
    return tuple(Joint(name, *pair) for name, pair in zip(names, bounds.tolist(), strict=True))


def _refuse_repeats(kind: str, names: Sequence[str]) -> None:
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise ModelError(f"{times} {kind}s are named {name!r}; give each its own name")


def _unit_screw(screw: Array, joint: str) -> Array:
    turn, travel = float(np.linalg.norm(screw[:3])), float(np.linalg.norm(screw[3:]))
    if turn < 1e-9:
        if abs(travel - 1) > ROUNDED:
            raise ModelError(
                f"joint {joint!r}: the screw {screw.tolist()} has no unit axis; "
                "ω must have length 1, or v for a prismatic joint"
            )
        return np.concatenate([np.zeros(3), screw[3:] / travel])
    if abs(turn - 1) > ROUNDED:
        raise ModelError(
            f"joint {joint!r}: ω has length {turn:g}, not 1; a screw is (ω, v) with v = -ω × point"
        )
    w, v = screw[:3] / turn, screw[3:] / turn
    # Rounding a slanted axis leaves a little of v along ω, which is not a thread.
    if abs(w @ v) < min(20 * abs(turn - 1), ROUNDED) * max(travel, 1):
        v = v - (w @ v) * w
    return np.concatenate([w, v])
