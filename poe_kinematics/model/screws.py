"""A table of screws and a home pose → Model."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.errors import InputError, ModelError, unknown_name
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.model.lines import Line, skeleton
from poe_kinematics.model.link_tree import LinkTree, Mimic, TreeJoint
from poe_kinematics.model.model import Axis, Joint, Link, Model, check_joint_count, refuse_repeats
from poe_kinematics.model.poses import ROUNDED
from poe_kinematics.model.sketch import Sketch
from poe_kinematics.types import Array

FRAMES = ("space", "body")
TRANSPOSE = "The textbook's Slist has a screw in each column: transpose it"
_IDENTITY = np.eye(4)


def model_from_screws(
    screws: ArrayLike,
    home: ArrayLike,
    frame: str = "space",
    limits: ArrayLike | None = None,
    names: Sequence[str] | None = None,
) -> Model:
    """For arrays from a program: one joint a screw."""
    try:
        table, M = real_array(screws, "screws"), rigid_pose(home, "the home pose")
    except InputError as error:
        raise ModelError(str(error)) from None
    if table.ndim != 2 or table.shape[1] != 6 or len(table) == 0:
        hint = f". {TRANSPOSE}" if table.ndim == 2 and len(table) == 6 else ""
        raise ModelError(
            f"screws must have one row (ω, v) of 6 numbers a joint; the shape is {table.shape}{hint}"
        )
    check_layout(table)
    if frame not in FRAMES:
        raise ModelError(unknown_name("screw frame", frame, FRAMES))
    check_joint_count(len(table))
    joints = named_joints(len(table), names, limits)
    by_name = {joint.name: unit_screw(screw, joint.name) for joint, screw in zip(joints, table, strict=True)}
    return assemble(by_name, M, frame, joints, {})


def assemble(
    screws: Mapping[str, Array],
    home: Array,
    frame: str,
    joints: Sequence[Joint],
    mimics: Mapping[str, Mimic],
    base_frame: str = "base_link",
    tip_frame: str = "tool0",
) -> Model:
    """From unit screws, in one of the FRAMES."""
    refuse_repeats("link", [base_frame, tip_frame])
    index_of = {joint.name: index for index, joint in enumerate(joints)}
    axes, offsets = [], np.eye(4)  # a mimic joint's offset moves all that lies beyond it
    for name, screw in screws.items():
        driver = mimics.get(name, Mimic(name))
        unit = lie.adjoint(offsets @ home if frame == "body" else offsets) @ screw
        axes.append(Axis(unit, index_of[driver.joint], driver.multiplier, name))
        offsets = lie.exp(unit * driver.offset) @ offsets
    tip = Link(tuple(axes), offsets @ home)

    links = {base_frame: Link((), np.eye(4))}
    branch: dict[str, TreeJoint] = {}
    parent, start = base_frame, np.zeros(3)
    for axis, link, line in zip(axes, link_names(screws, base_frame, tip_frame), skeleton(tip), strict=True):
        links[link] = Link(tip.axes[: len(links)], _shift(line.point))
        joint = _tree_joint(joints[axis.joint], parent, link, _shift(line.point - start), line)
        if mimic := mimics.get(axis.name):
            if mimic.joint not in screws:  # only its followers are in the chain, but it must exist
                stub = unused(f"{mimic.joint}_stub", (base_frame, tip_frame))
                branch.setdefault(mimic.joint, replace(joint, parent=base_frame, child=stub))
            joint = _follower(joint, axis.name, mimic)
        branch[axis.name], parent, start = joint, link, line.point
    # The mount has no name, since the table gives it none.
    branch[""] = TreeJoint("", "fixed", parent, tip_frame, _shift(-start) @ tip.home, np.zeros(3))
    ordered = [branch[name] for name in dict.fromkeys([*index_of, *branch])]
    names = [base_frame, *(joint.child for joint in ordered)]
    tree = LinkTree(names, ordered, {name: name for name in names})
    return Model(tuple(joints), links | {tip_frame: tip}, base_frame, tip_frame, tree, Sketch())


def _shift(position: Array) -> Array:
    T = _IDENTITY.copy()
    T[:3, 3] = position
    return T


def _tree_joint(joint: Joint, parent: str, child: str, origin: Array, line: Line) -> TreeJoint:
    is_endless = not line.pitch and joint.upper - joint.lower == np.inf
    kind = "prismatic" if line.slides else "continuous" if is_endless else "revolute"
    placed = TreeJoint(joint.name, kind, parent, child, origin, line.direction, pitch=line.pitch)
    return replace(placed, home=min(max(0.0, joint.lower), joint.upper), **vars(joint))


def _follower(leader: TreeJoint, name: str, mimic: Mimic) -> TreeJoint:
    """Its leader without limits. The screws have its offset folded in, so its origin takes it out."""
    kind = "prismatic" if leader.kind == "prismatic" else "revolute"
    origin, home = leader.T_parent_child(-mimic.offset), mimic.multiplier * leader.home + mimic.offset
    return replace(leader, kind=kind, origin=origin, mimic=mimic, home=home, **vars(Joint(name)))


def with_fixed_link(
    tree: LinkTree, parent: str, link: str, origin: Array, tf_names: dict[str, str]
) -> LinkTree:
    mount = TreeJoint(unused(f"{link}_joint", tree.joints), "fixed", parent, link, origin, np.zeros(3))
    return LinkTree([*tree.links, link], [*tree.joints.values(), mount], tf_names, tree.faults)


def link_names(joints: Iterable[str], base_frame: str, tip_frame: str) -> list[str]:
    return [unused(f"{joint}_link", (base_frame, tip_frame)) for joint in joints]


def unused(name: str, taken: Collection[str]) -> str:
    return unused(f"{name}_", taken) if name in taken else name


def named_joints(count: int, names: Sequence[str] | None, limits: ArrayLike | None) -> tuple[Joint, ...]:
    if names is None:
        names = [f"joint{number}" for number in range(1, count + 1)]
    listed = [] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    if len(listed) != count or not all(isinstance(name, str) and name for name in listed):
        raise ModelError(f"{count} joints need {count} names, not {names!r:.200}")
    names = [str(name) for name in listed]
    refuse_repeats("joint", names)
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


def check_layout(table: Array) -> None:
    """Books write a screw as a column, or as (v, ω). Either would be refused here for the wrong reason."""

    def are_unit(screws: Array) -> bool:
        turn, travel = np.linalg.norm(screws[:, :3], axis=1), np.linalg.norm(screws[:, 3:], axis=1)
        return bool((np.abs(np.where(turn < 1e-9, travel, turn) - 1) <= ROUNDED).all())

    def are_ordinary(screws: Array) -> bool:
        return are_unit(screws) and np.abs((screws[:, :3] * screws[:, 3:]).sum(axis=1)).max() <= ROUNDED

    is_square = table.shape == (6, 6)
    if are_unit(table):
        if is_square and not are_ordinary(table) and are_ordinary(table.T):
            warnings.warn(f"the rows make helical joints, and the columns do not. {TRANSPOSE}", stacklevel=2)
    elif is_square and are_unit(table.T):
        raise ModelError(f"the table's columns are unit screws, and its rows are not. {TRANSPOSE}")
    elif len(table) > 1 and are_ordinary(np.roll(table, 3, axis=1)):
        raise ModelError("the screws seem to be (v, ω); swap their halves, so that the axis ω comes first")


def unit_screw(screw: Array, joint: str) -> Array:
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
