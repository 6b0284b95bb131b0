"""The Model of the chains from one link of a tree to others."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from poe_kinematics.errors import ModelError, at_line
from poe_kinematics.model.link_tree import LinkTree, TreeJoint
from poe_kinematics.model.model import Axis, Bodies, Joint, Link, Model, check_joint_count, driven_joints


def model_between(tree: LinkTree, base: str, tip: str, bodies: Bodies) -> Model:
    return model_spanning(tree, base, [tip], bodies)


def model_spanning(tree: LinkTree, base: str, tips: Sequence[str], bodies: Bodies) -> Model:
    """Joints off the ways from the base to the tips stay at zero, unless they mimic one that is on them."""
    names = _joints_between(tree, base, tips)
    links = {base: Link((), np.eye(4))}
    for step in tree.walk(base):
        axes, T = links[step.start].axes, links[step.start].home
        driver = tree.drivers.get(step.joint.name)
        home = T @ step.T_start_end(driver.offset if driver else 0)
        if driver and driver.joint in names:
            screw = step.joint.screw(home) if step.forwards else -step.joint.screw(T)
            axes = (*axes, Axis(screw, names.index(driver.joint), driver.multiplier, step.joint.name))
        links[step.end] = Link(axes, home)
    joints = tuple(_driven(tree.joints[name]) for name in names)
    return Model(joints, links, base, tips[0], tree, bodies, tuple(tips[1:]))


def _driven(joint: TreeJoint) -> Joint:
    with at_line(joint.line):
        return Joint(**{field.name: getattr(joint, field.name) for field in fields(Joint)})


def _joints_between(tree: LinkTree, base: str, tips: Sequence[str]) -> list[str]:
    """The names of q: from the base outwards, and tip after tip."""
    crossed = list(dict.fromkeys(step.joint for tip in tips for step in tree.path(base, tip)))
    _refuse_faults(tree, crossed)
    path = [joint for joint in crossed if joint.kind != "fixed"]
    for joint in path:
        if not joint.moves:
            raise ModelError(
                f"joint {joint.name!r} is {joint.kind}, which a chain cannot hold; "
                f"choose a base beyond it, such as {joint.child!r}",
                joint.line,
            )
    check_joint_count(max(sum(step.joint.moves for step in tree.path(base, tip)) for tip in tips))
    return driven_joints({joint.name: tree.drivers[joint.name].joint for joint in path})


def _refuse_faults(tree: LinkTree, crossed: list[TreeJoint]) -> None:
    used = {joint.name for joint in crossed}
    for name in list(used):
        while mimic := tree.joints[name].mimic:
            used.add(name := mimic.joint)
    for joints, cause, line in tree.faults:
        if used & joints:
            raise ModelError(cause, line)
