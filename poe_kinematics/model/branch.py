"""The Model of the chain between two links of a tree."""

from collections import Counter

import numpy as np

from poe_kinematics.errors import ModelError, at_line
from poe_kinematics.model.model import Axis, Bodies, Joint, Link, Model, check_joint_count, driven_joints
from poe_kinematics.model.tree import Tree, TreeJoint


def model_between(tree: Tree, base: str | None, tip: str | None, bodies: Bodies) -> Model:
    """Joints off the way from base to tip stay at zero, unless they mimic one that is on it."""
    base = tree.known(tree.root if base is None else base)
    tip = tree.known(_obvious_tip(tree, base) if tip is None else tip)
    names = _joints_between(tree, base, tip)
    links = {base: Link((), np.eye(4))}
    for step in tree.walk(base):
        axes, T = links[step.start].axes, links[step.start].home
        driver = tree.drivers.get(step.joint.name)
        home = T @ step.T_start_end(driver.offset if driver else 0)
        if driver and driver.joint in names:
            screw = step.joint.screw(home) if step.forwards else -step.joint.screw(T)
            axes = (*axes, Axis(screw, names.index(driver.joint), driver.multiplier, step.joint.name))
        links[step.end] = Link(axes, home)
    return Model(tuple(_driven(tree.joints[name]) for name in names), links, base, tip, tree, bodies)


def _driven(joint: TreeJoint) -> Joint:
    with at_line(joint.line):
        return Joint(joint.name, joint.lower, joint.upper, joint.speed, joint.acceleration, joint.soft)


def _joints_between(tree: Tree, base: str, tip: str) -> list[str]:
    """The names of q, from the base outwards."""
    path = [step.joint for step in tree.path(base, tip) if step.joint.kind != "fixed"]
    for joint in path:
        if not joint.moves:
            raise ModelError(
                f"joint {joint.name!r} is {joint.kind}, which a chain cannot hold; "
                f"choose a base beyond it, such as {joint.child!r}",
                joint.line,
            )
    check_joint_count(len(path))
    return driven_joints({joint.name: tree.drivers[joint.name].joint for joint in path})


def _obvious_tip(tree: Tree, base: str) -> str:
    """The only end of the tree that lies beyond every moving joint on its way."""
    moved_by: dict[str, tuple[str, ...]] = {base: ()}
    for step in tree.walk(base):
        if step.forwards and step.start in moved_by:
            moved_by[step.end] = moved_by[step.start] + (step.joint.name,) * step.joint.moves
    passed = {joints[:-1] for joints in moved_by.values()} | {()}
    parents = {joint.parent for joint in tree.joints.values()}
    ends = [link for link, joints in moved_by.items() if link not in parents and joints not in passed]
    if len(ends) == 1 and tree.joint_above[ends[0]].moves:  # it may be a jaw, beside the tool's frame
        wrist = moved_by[ends[0]][:-1]
        ends += [link for link, joints in moved_by.items() if link not in parents and joints == wrist != ()]
    if len(ends) == 1:
        return ends[0]
    if "tool0" in ends:  # ROS-Industrial's name for the tool's frame
        return "tool0"
    if not ends:
        raise ModelError(f"no joint moves beyond {base!r}")
    forks = Counter(joints[:-1] for joints in set(moved_by.values()))  # a hand has several joints next
    hands = [link for link, joints in moved_by.items() if link not in ends and joints and forks[joints] > 1]
    raise ModelError(f"the tip could be any of {', '.join(hands + ends)}; say which")
