"""A model whose axes and tip lie a little elsewhere. Each link keeps its shapes, and moves with its axis."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from poe_kinematics import lie
from poe_kinematics.model.branch import model_between
from poe_kinematics.model.link_tree import LinkTree
from poe_kinematics.model.model import Model
from poe_kinematics.model.screws import unused, with_fixed_link
from poe_kinematics.types import Array

_UNCHANGED = 1e-14


def with_displaced_axes(model: Model, mounts: Array) -> Model:
    """mounts[i] is a motion in the base frame at q = 0. It moves axis i and all beyond. Axis 0 stays."""
    steps = [step for step in model.tree.path(model.base_frame, model.tip_frame) if step.joint.moves]
    totals, beyond = list(accumulate(mounts, np.matmul)), {}
    for index, step in enumerate(steps):
        # An axis passes through its joint's child. On the way up a tree, that is the link before it.
        holds_the_next = index + 1 < len(steps) and not steps[index + 1].forwards
        beyond[step.end] = totals[index + holds_the_next]
    motions = {model.base_frame: np.eye(4)}
    for step in model.tree.walk(model.base_frame):
        motions[step.end] = beyond.get(step.end, motions[step.start])
    return _with_links_moved(model, motions)


def with_tip_at(model: Model, T_tip_tool: Array, slight: float) -> Model:
    """The tip moves, and no other link does. A tip that cannot move stays, and gets a new link for the tool.

    An axis holds its link in place. So do shapes and a mass, against more than a slight shift.
    """
    tree, tip = model.tree, model.tip_frame
    mount = tree.joint_above.get(tip)
    is_slight = np.linalg.norm(T_tip_tool[:3, 3]) <= slight and np.trace(T_tip_tool) > 3.999
    if mount and mount.kind == "fixed" and (is_slight or not model.bodies.has_substance(tip)):
        motion = model.tip.home @ T_tip_tool @ lie.inverse(model.tip.home)
        return _with_links_moved(model, dict.fromkeys(tree.links, np.eye(4)) | {tip: motion})
    tool = unused(f"{tip}_tool", tree.links)
    tree = with_fixed_link(tree, tip, tool, T_tip_tool, tree.tf_names | {tool: tool})
    return _on_the_tree(model, tree, tool)


def _with_links_moved(model: Model, motions: dict[str, Array]) -> Model:
    homes = model_between(model.tree, model.base_frame, model.tip_frame, model.bodies).links
    joints = []
    for joint in model.tree.joints.values():
        between = lie.inverse(motions[joint.parent]) @ motions[joint.child]
        if np.abs(between - np.eye(4)).max() > _UNCHANGED:
            home = homes[joint.parent].home
            joints.append(replace(joint, origin=lie.inverse(home) @ between @ home @ joint.origin))
    return _on_the_tree(model, model.tree.with_joints(joints), model.tip_frame)


def _on_the_tree(model: Model, tree: LinkTree, tip: str) -> Model:
    """A screw table's tree may have more links than its model."""
    whole = model_between(tree, model.base_frame, tip, model.bodies)
    return replace(
        whole, joints=model.joints, links={name: whole.links[name] for name in (*model.links, tip)}
    )
