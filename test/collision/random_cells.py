"""Random robots with branches and bare links, and Pinocchio's word on what touches in them."""

from itertools import combinations

import coal
import numpy as np
import pinocchio as pin

from arms import pose
from poe_kinematics import Chain, ModelError

JOINT_GAP = 0.005


def words(values):
    return " ".join(map(str, values))


def random_urdf(rng, count=9):
    """A third of the links have no shape."""
    parts = []
    for index in range(count):
        origin = f'<origin xyz="{words(rng.uniform(-0.15, 0.15, 3))}" rpy="{words(rng.uniform(-3, 3, 3))}"/>'
        shape = f'<geometry><box size="{words(rng.uniform(0.03, 0.3, 3))}"/></geometry>'
        collision = f"<collision>{origin}{shape}</collision>" if rng.random() > 1 / 3 or index == 1 else ""
        parts.append(f'<link name="link{index}">{collision}</link>')
    for index in range(1, count):
        kind = rng.choice(["revolute", "prismatic", "fixed"], p=[0.7, 0.15, 0.15])
        parent, reach = rng.integers(max(index - 3, 0), index), 3 if kind == "revolute" else 0.3
        axis = rng.normal(size=3)
        parts.append(
            f'<joint name="joint{index}" type="{kind}">'
            f'<parent link="link{parent}"/><child link="link{index}"/>'
            f'<origin xyz="{words(rng.uniform(-0.25, 0.25, 3))}" rpy="{words(rng.uniform(-3, 3, 3))}"/>'
            f'<axis xyz="{words(axis / np.linalg.norm(axis))}"/>'
            f'<limit lower="{-reach}" upper="{reach}" effort="1" velocity="1"/></joint>'
        )
    return f'<robot name="tree">{"".join(parts)}</robot>'


def random_cell(rng):
    """An arm between any two links of a random tree, and the judge of that tree."""
    while True:
        urdf = random_urdf(rng)
        base, tip = (f"link{index}" for index in rng.choice(9, 2, replace=False))
        try:
            arm = Chain.from_urdf(urdf, base, tip)
        except ModelError:  # no joint moves between them
            continue
        if arm.dof >= 3:
            return arm, Judge(urdf)


def random_box(rng):
    """Its sides, and its pose on some link."""
    return rng.uniform(0.05, 0.25, 3), pose(rng.uniform(-0.45, 0.45, 3), rng.normal(size=3))


class Judge:
    """All poses count from the URDF's root, whichever link is the arm's base."""

    def __init__(self, urdf):
        self.model = model = pin.buildModelFromXML(urdf)
        self._data, self.joints = model.createData(), list(model.names)[1:]
        self.bodies = {}  # by name: the link's frame, the pose in that, and the box
        for each in pin.buildGeomFromUrdfString(model, urdf, pin.COLLISION).geometryObjects:
            frame = model.frames[each.parentFrame]
            box = coal.Box(*2 * each.geometry.halfSide)
            self.bodies[frame.name] = each.parentFrame, frame.placement.inverse() * each.placement, box
        self.links = set(self.bodies)

    def add(self, name, sides, T_link_box, link):
        self.bodies[name] = self.model.getFrameId(link, pin.BODY), pin.SE3(T_link_box), coal.Box(*sides)

    def joints_between(self, a, b):
        above_a, above_b = (
            {*self.model.supports[self.model.frames[self.bodies[name][0]].parentJoint]} for name in (a, b)
        )
        return {self.model.names[joint] for joint in above_a ^ above_b}

    def pairs_moved_by(self, joints):
        return [pair for pair in combinations(self.bodies, 2) if self.joints_between(*pair) & {*joints}]

    def distances(self, positions, pairs):
        q = np.array([positions.get(name, 0.0) for name in self.joints])
        pin.framesForwardKinematics(self.model, self._data, q)
        placed = {}
        for name, (frame, T_link_box, box) in self.bodies.items():
            T = self._data.oMf[frame] * T_link_box
            placed[name] = box, coal.Transform3s(T.rotation, T.translation)
        request = coal.DistanceRequest()
        return np.array(
            [coal.distance(*placed[a], *placed[b], request, coal.DistanceResult()) for a, b in pairs]
        )
