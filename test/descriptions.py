"""Small robot descriptions, and the packages that hold them."""

import numpy as np
import pinocchio as pin

LIMIT = '<limit lower="-2" upper="2" effort="1" velocity="1"/>'
XACRO = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'


def joint(name, kind, parent, child, body=LIMIT):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="{kind}">{ends}{body}</joint>'


def robot(links, *joints):
    return "\n".join(['<robot name="r">', *(f'<link name="{name}"/>' for name in links), *joints, "</robot>"])


def limb(name, parent, child, kind="revolute"):
    """A joint with its child."""
    body = f'<origin xyz="0.3 0 0.1" rpy="1.1 0 0.2"/><axis xyz="0 0 1"/>{LIMIT}'
    return f'<link name="{child}"/>\n{joint(name, kind, parent, child, body)}'


def limbs(count, prefix="", parent="base"):
    """The joints j1, j2, … and the links l1, l2, …"""
    links = [parent, *(f"{prefix}l{number}" for number in range(1, count + 1))]
    return [limb(f"{prefix}j{number}", links[number - 1], links[number]) for number in range(1, count + 1)]


def arm_of(count, *more):
    return robot(["base"], *limbs(count), *more)


def xacro(*parts):
    return "\n".join([f'<robot name="r" {XACRO}>', *parts, "</robot>"])


# Its tip is at x = reach when the joint is at zero.
REACHING = xacro(
    '<xacro:arg name="height" default="0.1"/><link name="base"/><link name="arm"/><link name="tip"/>',
    joint("turn", "continuous", "base", "arm", '<axis xyz="0 0 1"/>'),
    joint("mount", "fixed", "arm", "tip", '<origin xyz="$(arg reach) 0 $(arg height)"/>'),
)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def package(folder, name):
    write(
        folder / "package.xml",
        f'<package format="3"><!-- <name>old</name> --><name> {name} </name></package>',
    )
    return folder


def pinocchio_pose(urdf, positions, base, tip):
    """Pinocchio reads the text with urdfdom."""
    model = pin.buildModelFromXML(urdf)
    data, steps = model.createData(), np.zeros(model.nv)
    for name, value in positions.items():
        steps[model.joints[model.getJointId(name)].idx_v] = value
    pin.framesForwardKinematics(model, data, pin.integrate(model, pin.neutral(model), steps))
    T_root_base, T_root_tip = (data.oMf[model.getFrameId(name, pin.BODY)] for name in (base, tip))
    return T_root_base.actInv(T_root_tip).homogeneous
