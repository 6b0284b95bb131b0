"""MuJoCo's bodies, joints and sites, as a tree of links."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from poe_kinematics import lie
from poe_kinematics.formats.mjcf.mujoco_library import MjModel, is_disabled, pose_of, word_for
from poe_kinematics.formats.mjcf.names import Names
from poe_kinematics.formats.text.numbers import number, numbers, unit_direction
from poe_kinematics.model.link_tree import Fault, LinkTree, TreeJoint
from poe_kinematics.model.screws import unused
from poe_kinematics.types import Array


def tree_of(m: MjModel, names: Names) -> LinkTree:
    """The joints' values are MuJoCo's qpos. A free, ball or mocap joint floats, and rests as at qpos0."""
    joints = [joint for body in range(1, m.nbody) for joint in _joints_to(m, names, body)]
    for site, name in names.sites.items():
        origin = pose_of(m.site_pos[site], m.site_quat[site], f"site {name!r}")
        joints.append(_mount(names, names.bodies[m.site_bodyid[site]], name, origin))
    links = dict.fromkeys([names.bodies[0], *(joint.child for joint in joints)])
    # As for a URDF: a simulator or robot_state_publisher may have these names in TF.
    tf_names = {link: unused(f"{link}_poe", links) for link in links}
    balls = [
        Fault(
            frozenset([name]), f"joint {name!r} is a ball joint, which a chain cannot hold; use three hinges"
        )
        for name, kind in zip(names.joints, m.jnt_type, strict=True)
        if word_for("mjtJoint", kind) == "ball"
    ]
    return LinkTree(list(links), joints, tf_names, balls)


def _joints_to(m: MjModel, names: Names, body: int) -> Iterator[TreeJoint]:
    """Our axes pass through their child's origin. So each anchor gets a link, unless the body's will do."""
    link, parent = names.bodies[body], names.bodies[m.body_parentid[body]]
    origin = pose_of(m.body_pos[body], m.body_quat[body], f"body {link!r}")
    own = range(m.body_jntadr[body], m.body_jntadr[body] + m.body_jntnum[body])
    for joint in own:
        name, kind = names.joints[joint], word_for("mjtJoint", m.jnt_type[joint])
        anchor = np.eye(4)
        if kind == "hinge":
            anchor[:3, 3] = numbers(m.jnt_pos[joint].tolist(), 3, f"joint {name!r}: pos")
        elif kind == "free":
            qpos = m.qpos0[m.jnt_qposadr[joint] :]
            origin = pose_of(qpos[:3], qpos[3:7], f"body {link!r}")
        child = link if joint == own[-1] and not anchor[:3, 3].any() else names.new_link(f"{name}_link")
        placed = TreeJoint(name, "floating", parent, child, origin @ anchor, np.zeros(3))
        yield _moving(m, joint, placed, kind == "slide") if kind in ("hinge", "slide") else placed
        parent, origin = child, lie.inverse(anchor)
    if m.body_mocapid[body] >= 0:
        yield replace(_mount(names, parent, link, origin, "joint"), kind="floating")
    elif parent != link:
        yield _mount(names, parent, link, origin)


def _moving(m: MjModel, joint: int, placed: TreeJoint, slides: bool) -> TreeJoint:
    """The file shows the body as it is when the joint is at `ref`."""
    what = f"joint {placed.name!r}:"
    ref, lower, upper = number(m.qpos0[m.jnt_qposadr[joint]], f"{what} ref"), -np.inf, np.inf
    if m.jnt_limited[joint] and not is_disabled(m, "limit", "constraint"):
        lower, upper = numbers(m.jnt_range[joint].tolist(), 2, f"{what} range", infinite=True).tolist()
    axis = unit_direction(m.jnt_axis[joint].tolist(), f"{what} axis")
    moving = replace(placed, kind="prismatic" if slides else "continuous", axis=axis, home=ref)
    return within_range(replace(moving, origin=moving.T_parent_child(-ref)), lower, upper)


def within_range(joint: TreeJoint, lower: float, upper: float) -> TreeJoint:
    has_ends = joint.kind == "continuous" and (lower, upper) != (-np.inf, np.inf)
    kind, home = "revolute" if has_ends else joint.kind, min(max(joint.home, lower), upper)
    return replace(joint, kind=kind, lower=lower, upper=upper, home=home)


def _mount(names: Names, parent: str, child: str, origin: Array, ending: str = "mount") -> TreeJoint:
    return TreeJoint(names.new_joint(f"{child}_{ending}"), "fixed", parent, child, origin, np.zeros(3))
