"""The arms that every clone has: shipped configs, those of the installed packages, and seeded random ones."""

import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from benchmarks.robots import POSES, Robot
from poe_kinematics import Chain
from poe_kinematics.cli.main import main as poe_kinematics

SHARE = Path(distribution("example-robot-data").locate_file("cmeel.prefix/share"))
EXAMPLE_ROBOTS = SHARE / "example-robot-data/robots"

SHIPPED = ["planar_3r", "spatial_3r", "ur5e", "kuka_kr6_r900", "panda"]
# The file, the base and the tip.
EXAMPLES = {
    "so101": ("so_arm_description/urdf/so101.urdf", "base_link", "gripper_frame_link"),
    "z1": ("z1_description/urdf/z1.urdf", "link00", "link06"),
    "jaco2_spherical": ("kinova_description/robots/kinova.urdf", "base", "j2s6s200_end_effector"),
    "centauro": ("centauro_description/urdf/centauro.urdf", "torso_2", "arm1_6"),
    "g1_leg": ("g1_description/urdf/g1_29dof_rev_1_0.urdf", "pelvis", "left_ankle_roll_link"),
    "romeo": ("romeo_description/urdf/romeo.urdf", "torso", "l_wrist"),
    "pr2": ("pr2_description/urdf/pr2.urdf", "torso_lift_link", "r_wrist_roll_link"),
    "xarm7": ("xarm_description/urdf/xarm7.urdf", "link_base", "link7"),
    "baxter": ("baxter_description/urdf/baxter.urdf", "base", "left_gripper"),
    "tiago_pro": ("tiago_pro_description/robots/tiago_pro.urdf", "torso_lift_link", "arm_left_tool_link"),
    "tiago": ("tiago_description/robots/tiago_no_hand.urdf", "base_link", "arm_tool_link"),  # with its lift
    "talos": ("talos_data/robots/talos_reduced.urdf", "base_link", "arm_left_7_link"),  # with its waist
}
# A shipped arm whose axes are about a millimetre and a milliradian off.
CALIBRATED = {"ur5e_calibrated": "ur5e", "panda_calibrated": "panda"}
# One letter a joint, revolute or prismatic. The axes lie anywhere.
RANDOM = {
    "random_rrpr": "RRPR",
    "random_5r": "R" * 5,
    "random_6r": "R" * 6,
    "random_7r": "R" * 7,
    "random_12r": "R" * 12,
}
NAMES = [*SHIPPED, *EXAMPLES, *CALIBRATED, *RANDOM]
# Only `make bench` installs ssik, so these are not among the NAMES.
FROM_SSIK = ["fanuc_crx10ial", "jaco2"]


class Joint(NamedTuple):
    type: str
    origin: pin.SE3  # in the link before. Its z is the axis, since Robotics Toolbox misreads slanted ones
    limits: tuple[float, float] | None = None


def load(name: str, poses: int = POSES) -> Robot:
    if name in EXAMPLES:
        file, base, tip = EXAMPLES[name]
        return Robot(name, EXAMPLE_ROBOTS / file, base, tip, poses)
    with tempfile.TemporaryDirectory() as folder:
        urdf = Path(folder, f"{name}.urdf")
        if name in RANDOM:
            urdf_of(random_joints(RANDOM[name])).write(urdf)
        elif name in FROM_SSIK:
            urdf_of(ssiks_joints(name)).write(urdf)
        else:
            poe_kinematics(["convert", CALIBRATED.get(name, name), "-o", str(urdf)])
        if name in CALIBRATED:
            with_errors(ET.parse(urdf)).write(urdf)
        arm = Chain.from_urdf(urdf)
        return Robot(name, urdf, arm.base_frame, arm.tip_frame, poses)


def random_joints(letters: str) -> Iterator[Joint]:
    rng = np.random.default_rng(list(letters.encode()))
    kinds = {"R": ("revolute", 3), "P": ("prismatic", 0.3)}
    for kind, end in [*map(kinds.get, letters), ("fixed", 0)]:
        origin = pin.SE3(pin.exp3(rng.normal(0, 2, 3)), rng.uniform(-0.2, 0.2, 3))
        yield Joint(kind, origin, (-end, end))


def ssiks_joints(name: str) -> Iterator[Joint]:
    """Of an arm for which ssik has a solver prebuilt. Its FK shows where the axes lie."""
    import ssik

    arm = ssik.Manipulator.from_prebuilt(f"{name}_ik")
    home, link = pin.SE3(arm.fk(np.zeros(arm.dof))), pin.SE3.Identity()
    for one_radian, limits in zip(np.eye(arm.dof), arm.joint_limits, strict=True):
        screw = pin.log6(pin.SE3(arm.fk(one_radian)) * home.inverse())
        rotation = pin.Quaternion.FromTwoVectors(np.array([0.0, 0, 1]), screw.angular).matrix()
        parent, link = link, pin.SE3(rotation, np.cross(screw.angular, screw.linear))
        yield Joint("revolute" if limits else "continuous", parent.actInv(link), limits)
    yield Joint("fixed", link.actInv(home))


def urdf_of(joints: Iterable[Joint]) -> ET.ElementTree:
    robot = ET.Element("robot", name="arm")
    ET.SubElement(robot, "link", name="link0")
    for number, (kind, origin, limits) in enumerate(joints, start=1):
        ET.SubElement(robot, "link", name=f"link{number}")
        joint = ET.SubElement(robot, "joint", name=f"joint{number}", type=kind)
        ET.SubElement(joint, "parent", link=f"link{number - 1}")
        ET.SubElement(joint, "child", link=f"link{number}")
        rpy = pin.rpy.matrixToRpy(origin.rotation)
        ET.SubElement(joint, "origin", xyz=spaced(origin.translation), rpy=spaced(rpy))
        ET.SubElement(joint, "axis", xyz="0 0 1")
        if limits:
            ET.SubElement(
                joint, "limit", lower=str(limits[0]), upper=str(limits[1]), effort="1", velocity="1"
            )
    return ET.ElementTree(robot)


def with_errors(urdf: ET.ElementTree) -> ET.ElementTree:
    rng = np.random.default_rng(0)
    for origin in urdf.findall("joint/origin"):
        for key in "xyz", "rpy":
            origin.set(key, spaced(np.array(origin.get(key).split(), float) + rng.normal(0, 1e-3, 3)))
    return urdf


def spaced(numbers: Iterable[float]) -> str:
    return " ".join(map(str, numbers))
