"""The published robots, as we and the peers load them, with Pinocchio as the judge of all answers."""

import tempfile
import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path

import numpy as np
import pinocchio as pin
import yaml

from poe_kinematics import Chain
from poe_kinematics.types import Array

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "robots"


@cache
def index() -> dict[str, dict[str, str]]:
    return yaml.safe_load((FOLDER / "index.yaml").read_text(encoding="utf-8"))


def load(name: str) -> Chain:
    entry = index()[name]
    return Chain.from_urdf(FOLDER / entry["file"], entry["base"], entry["tip"])


class Robot:
    def __init__(self, name: str, poses: int = 1000) -> None:
        self.name, self.arm = name, load(name)
        self.base, self.tip = self.arm.base_frame, self.arm.tip_frame
        self._scratch = tempfile.TemporaryDirectory()
        self.urdf = Path(self._scratch.name) / "arm.urdf"
        self._bare_chain(FOLDER / index()[name]["file"]).write(self.urdf)
        self.model = pin.buildModelFromUrdf(str(self.urdf))
        self.data = self.model.createData()

        lower, upper = (
            np.nan_to_num(x, neginf=-np.pi, posinf=np.pi) for x in (self.arm.lower, self.arm.upper)
        )
        self.goals, self.seeds = np.random.default_rng(0).uniform(lower, upper, (2, poses, self.arm.dof))
        self.targets = [self.fk(q) for q in self.goals]

    def _bare_chain(self, urdf: Path) -> ET.ElementTree:
        """Only the way from base to tip, so that no peer works on fingers or looks for meshes."""
        above = {joint.find("child").get("link"): joint for joint in ET.parse(urdf).findall("joint")}
        links, joints = [self.tip], []
        while links[0] != self.base:
            joints.insert(0, above[links[0]])
            links.insert(0, joints[0].find("parent").get("link"))
        for joint in joints:  # pytracik would read its soft limits as zeros
            joint[:] = [child for child in joint if child.tag != "safety_controller"]
        robot = ET.Element("robot", name=self.name)
        robot.extend([*(ET.Element("link", name=link) for link in links), *joints])
        return ET.ElementTree(robot)

    def configuration(self, q: Array) -> Array:
        """Pinocchio keeps a continuous joint as a cosine and a sine."""
        return pin.integrate(self.model, pin.neutral(self.model), np.asarray(q, dtype=float))

    def fk(self, q: Array) -> Array:
        pin.framesForwardKinematics(self.model, self.data, self.configuration(q))
        return np.ascontiguousarray(self.data.oMf[self.model.getFrameId(self.tip, pin.BODY)].homogeneous)

    def reaches(self, q: Array | None, target: Array, tolerance: float = 1e-6) -> bool:
        return q is not None and bool(np.abs(self.fk(q) - target).max() < tolerance)

    def is_legal(self, q: Array) -> bool:
        return bool(((self.arm.lower <= q) & (q <= self.arm.upper)).all())


def holds(rows: Array, q: Array) -> bool:
    """Whether q is among the rows, whole turns aside."""
    gaps = (np.reshape(rows, (-1, len(q))) - q + np.pi) % (2 * np.pi) - np.pi
    return bool((np.abs(gaps).max(axis=1) < 1e-4).any())


def check_all(robot: Robot, answers: list[Array]) -> bool:
    return all(
        holds(rows, q) and all(robot.reaches(row, target) and robot.is_legal(row) for row in rows)
        for rows, q, target in zip(answers, robot.goals, robot.targets, strict=True)
    )
