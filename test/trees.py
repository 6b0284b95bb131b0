"""Robots that branch, and Pinocchio's verdict on an answer for one."""

import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path

import numpy as np
import pinocchio as pin

from descriptions import robot, write
from poe_kinematics import Tree

TWO_HANDS = Path(__file__).parents[1] / "examples/two_hands.urdf"
BEAD = '<collision><geometry><sphere radius="0.001"/></geometry></collision>'
LEFT, RIGHT = "left_hand", "right_hand"
READY = np.array([0, 0.1, -0.3, 0.2, 0, -1.3, 0, 0, 0, -0.3, -0.2, 0, -1.3, 0, 0, 0])  # hands in front


@cache
def two_hands():
    return Judged(TWO_HANDS, "pelvis", [LEFT, RIGHT])


def random_limb(rng, prefix, parent, count, reach=2.8, sliding=0.1):
    """URDF for so many joints of any direction, and then a link named by the prefix."""
    parts = []
    for number in range(count + 1):
        kind = "fixed" if number == count else "prismatic" if rng.random() < sliding else "revolute"
        child = prefix if number == count else f"{prefix}_{number}"
        xyz, rpy, axis = (" ".join(map(str, row)) for row in rng.uniform(-1, 1, (3, 3)) * [[0.2], [3], [1]])
        lower, upper = rng.uniform(0.5, 1, 2) * [-1, 1] * (0.3 if kind == "prismatic" else reach)
        parts.append(
            f'<link name="{child}">{BEAD}</link>'
            f'<joint name="to_{child}" type="{kind}"><parent link="{parent}"/>'
            f'<child link="{child}"/><origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'
            f'<limit lower="{lower}" upper="{upper}" effort="1" velocity="2"/></joint>'
        )
        parent = child
    return "".join(parts)


def random_tree(rng, folder, trunk, limbs):
    """A trunk of so many joints, and then limbs of so many each."""
    tips = [f"tip{number}" for number in range(len(limbs))]
    parts = [random_limb(rng, tip, "chest", count) for tip, count in zip(tips, limbs, strict=True)]
    urdf = robot(["base"], random_limb(rng, "chest", "base", trunk), *parts)
    return Judged(write(folder / "tree.urdf", urdf), "base", tips)


class Judged:
    """A Tree, beside Pinocchio's model of the same URDF."""

    def __init__(self, urdf, base, tips, **keywords):
        self.robot = robot = Tree.load(urdf, base, tips, **keywords)
        self._model = model = pin.buildModelFromUrdf(str(urdf))
        self._data, self._neutral = model.createData(), pin.neutral(model)
        place_of = {name: each.idx_v for name, each in zip(model.names, model.joints, strict=True)}
        self._places = [place_of[name] for name in robot.joint_names]
        self._mimics = [  # Pinocchio 2 does not read them
            (place_of[each.get("name")], place_of[mimic.get("joint")], mimic.attrib)
            for each in ET.parse(urdf).findall("joint")
            if (mimic := each.find("mimic")) is not None and each.get("type") != "fixed"
        ]
        self._frames = {link: model.getFrameId(link, pin.BODY) for link in (robot.base_frame, *robot.tips)}
        self.ends = np.nan_to_num([robot.lower, robot.upper], neginf=-np.pi, posinf=np.pi)

    def sample(self, rng):
        return rng.uniform(*self.ends)

    def near(self, rng, q, radius=0.1):
        return np.clip(q + rng.uniform(-radius, radius, len(q)), self.robot.lower, self.robot.upper)

    def fk(self, q):
        steps = np.zeros(self._model.nv)
        steps[self._places] = q
        for follower, leader, rule in self._mimics:
            steps[follower] = float(rule.get("multiplier", 1)) * steps[leader] + float(rule.get("offset", 0))
        pin.framesForwardKinematics(self._model, self._data, pin.integrate(self._model, self._neutral, steps))
        T_root_base, poses = self._data.oMf[self._frames[self.robot.base_frame]], self._data.oMf
        return {tip: T_root_base.actInv(poses[self._frames[tip]]).homogeneous for tip in self.robot.tips}

    def errors(self, q, targets, goal="pose"):
        """By tip, in metres and radians."""
        errors, poses = {}, self.fk(q)
        for tip, target in targets.items():
            T, kind = poses[tip], goal if isinstance(goal, str) else goal.get(tip, "pose")
            turn = pin.log3(target[:3, :3].T @ T[:3, :3]) if kind == "pose" else (T - target)[:3, 2]
            turn = np.linalg.norm(turn) if kind in ("pose", "axis") else 0
            errors[tip] = np.linalg.norm((T - target)[:3, 3]), turn
        return errors

    def reaches(self, q, targets, goal="pose", tolerances=(1e-5, 1e-4)):
        is_legal = ((self.robot.lower <= q) & (q <= self.robot.upper)).all()
        return bool(is_legal and (np.array([*self.errors(q, targets, goal).values()]) <= tolerances).all())


class Collisions:
    """Pinocchio's verdict on the robot with two hands. It checks all its shapes against each other."""

    def __init__(self):
        self._model = pin.buildModelFromUrdf(str(TWO_HANDS))
        self._shapes = pin.buildGeomFromUrdf(self._model, str(TWO_HANDS), pin.COLLISION)
        self._shapes.addAllCollisionPairs()
        self._data = self._model.createData(), pin.GeometryData(self._shapes)

    def is_free(self, q):
        """By their distances: its plain test misses shallow overlaps of two cylinders."""
        pin.computeDistances(self._model, self._data[0], self._shapes, self._data[1], q)
        return min(result.min_distance for result in self._data[1].distanceResults) > 0
