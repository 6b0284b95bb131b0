"""The Model of the chain between two links of a tree."""

from dataclasses import fields

import numpy as np

from poe_kinematics.errors import ModelError, at_line
from poe_kinematics.model.model import Axis, Bodies, Joint, Link, Model, check_joint_count, driven_joints
from poe_kinematics.model.tree import Tree, TreeJoint


def model_between(tree: Tree, base: str, tip: str, bodies: Bodies) -> Model:
    """Joints off the way from base to tip stay at zero, unless they mimic one that is on it."""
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
        return Joint(**{field.name: getattr(joint, field.name) for field in fields(Joint)})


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
