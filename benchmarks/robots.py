"""An arm as we load it, beside Pinocchio's model of the same URDF, which judges all answers."""

import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pinocchio as pin

from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.types import Array

POSES = 1000


class Robot:
    """`targets` are the poses of the random joints in `known`. The `seeds` are random too."""

    def __init__(self, name: str, urdf: Path, base: str, tip: str, poses: int = POSES) -> None:
        self.name, self.base, self.tip = name, base, tip
        self.arm = Chain.from_urdf(urdf, base, tip)
        self._folder = tempfile.TemporaryDirectory()
        self.urdf = Path(self._folder.name) / "arm.urdf"
        bare_chain(urdf, base, tip).write(self.urdf)
        self.model = pin.buildModelFromUrdf(str(self.urdf), mimic=True)
        self.data, self.frame = self.model.createData(), self.model.getFrameId(tip, pin.BODY)
        self._neutral = pin.neutral(self.model)

        joints = [joint for joint in self.model.joints[1:] if joint.nv]
        limits = np.c_[self.model.lowerPositionLimit, self.model.upperPositionLimit]
        # Pinocchio keeps a continuous joint as two numbers, a cosine and a sine.
        self.lower, self.upper = np.transpose(
            [limits[joint.idx_q] if joint.nq == 1 else (-np.inf, np.inf) for joint in joints]
        )
        self.ends = np.nan_to_num([self.lower, self.upper], neginf=-np.pi, posinf=np.pi)
        self.known, self.seeds = np.random.default_rng(0).uniform(*self.ends, (2, poses, len(joints)))
        self.targets = [self.fk(q) for q in self.known]

    def configuration(self, q: Array) -> Array:
        """As Pinocchio takes it."""
        return pin.integrate(self.model, self._neutral, np.asarray(q, dtype=float))

    def fk(self, q: Array) -> Array:
        pin.forwardKinematics(self.model, self.data, self.configuration(q))
        return np.ascontiguousarray(pin.updateFramePlacement(self.model, self.data, self.frame).homogeneous)

    def errors(self, q: Array, target: Array) -> tuple[float, float]:
        """In metres and radians."""
        T = self.fk(q)
        turn = pin.log3(target[:3, :3].T @ T[:3, :3])
        return float(np.linalg.norm(T[:3, 3] - target[:3, 3])), float(np.linalg.norm(turn))

    def is_legal(self, q: Array) -> bool:
        return bool(((self.lower <= q) & (q <= self.upper)).all())

    def reaches(self, q: Array, target: Array) -> bool:
        return self.is_legal(q) and max(self.errors(q, target)) < 1e-6


def require_joints(robots: list[Robot], count: int) -> None:
    for robot in robots:
        if robot.arm.dof != count:
            raise InputError(
                f"this part is for arms with {count} joints, and {robot.name} has {robot.arm.dof}"
            )


def bare_chain(urdf: Path, base: str, tip: str) -> ET.ElementTree:
    """Only the way from base to tip, so that no peer works on fingers or looks for meshes."""
    above = {joint.find("child").get("link"): joint for joint in ET.parse(urdf).findall("joint")}
    links, joints = [tip], []
    while links[0] != base:
        if links[0] not in above:
            raise ModelError(f"the peers need a plain URDF in which {tip!r} hangs below {base!r}")
        joints.insert(0, above[links[0]])
        links.insert(0, joints[0].find("parent").get("link"))
    for joint in joints:  # pytracik would read its soft limits as zeros
        joint[:] = [child for child in joint if child.tag != "safety_controller"]
    robot = ET.Element("robot", name="arm")
    robot.extend([*(ET.Element("link", name=link) for link in links), *joints])
    return ET.ElementTree(robot)
