"""A collision check beside Pinocchio's, and the cost of moving an obstacle."""

from collections.abc import Iterator

import coal
import numpy as np
import pinocchio as pin
from scipy.spatial import ConvexHull

from benchmarks.catalogue import EXAMPLE_ROBOTS, SHARE
from benchmarks.tables import compared, figure, print_table
from benchmarks.timing import Runner, race, require
from poe_kinematics import Chain
from poe_kinematics.collision import Scene, Shape
from poe_kinematics.lie import exp
from poe_kinematics.types import Array

ROBOTS = {
    "UR5": ("ur_description/urdf/ur5_robot.urdf", "ur_description/srdf/ur5.srdf", "tool0"),
    "Panda": ("panda_description/urdf/panda.urdf", "panda_description/srdf/panda.srdf", "panda_hand"),
}
# The range of a box's sides, and of its distance from the base's axis.
CROWDS = {"sparse": ((0.05, 0.15), (0.5, 1.2)), "crowded": ((0.1, 0.3), (0.35, 0.7))}
BOXES, CONFIGURATIONS = 20, 2000
FINGERS = 0.03  # metres open


class Cell:
    """A robot among boxes, for us and Pinocchio. Both check the same pairs, and stop at the first hit."""

    def __init__(self, robot: str, crowd: str) -> None:
        urdf, srdf, tip = ROBOTS[robot]
        self.urdf, self.srdf = (str(EXAMPLE_ROBOTS / file) for file in (urdf, srdf))
        self.arm = arm = Chain.from_urdf(self.urdf, tip=tip)
        self.scene, self.model = self.our_scene(), pin.buildModelFromUrdf(self.urdf)
        self.shapes = self.peer_scene()
        self.fingers = dict.fromkeys(list(self.model.names)[arm.dof + 1 :], FINGERS)
        links = list(self.shapes.geometryObjects)
        moving = [index for index, link in enumerate(links) if link.parentJoint]
        carrier = [min(link.parentJoint, arm.dof) for link in links]  # q moves the fingers with the hand
        own = [(pair.first, pair.second) for pair in self.shapes.collisionPairs]

        rng, (sides, reach) = np.random.default_rng(0), CROWDS[crowd]
        boxes = []
        for number in range(BOXES):
            size, T = rng.uniform(*sides, 3), exp([*rng.normal(size=3), 0, 0, 0])
            radius, angle = rng.uniform(*reach), rng.uniform(-np.pi, np.pi)
            T[:3, 3] = radius * np.cos(angle), radius * np.sin(angle), rng.uniform(-0.2, 1)
            self.scene.add(f"box{number}", Shape.box(size, T))
            box = pin.GeometryObject(f"box{number}", 0, pin.SE3(T), coal.Box(*size))
            boxes.append(self.shapes.addGeometryObject(box))
        self.shapes.removeAllCollisionPairs()
        with_boxes = [(link, box) for link in moving for box in boxes]
        for i, j in with_boxes + [(i, j) for i, j in own if carrier[i] != carrier[j]]:  # in our order
            self.shapes.addCollisionPair(pin.CollisionPair(i, j))
        self.data, self.shape_data = self.model.createData(), self.shapes.createData()
        for request in self.shape_data.collisionRequests:
            request.security_margin = 1e-6  # as ours. With none, it misses the odd shallow overlap
        self.q = rng.uniform(arm.lower, arm.upper, (CONFIGURATIONS, arm.dof))

    def our_scene(self) -> Scene:
        return Scene(self.arm, self.srdf)

    def peer_scene(self) -> pin.GeometryModel:
        shapes = pin.buildGeomFromUrdf(self.model, self.urdf, pin.COLLISION, package_dirs=[str(SHARE)])
        shapes.addAllCollisionPairs()
        pin.removeCollisionPairs(self.model, shapes, self.srdf)
        return shapes

    def compare(self, what: str, configurations: Array, target: float | None = None) -> list[str]:
        held = self.model, self.data, self.shapes, self.shape_data
        ours = Runner(self.scene.checker(positions=self.fingers), [(q,) for q in configurations])
        peer = Runner(
            pin.computeCollisions, [(*held, np.r_[q, [*self.fingers.values()]], True) for q in configurations]
        )
        collide = [not verdict for verdict in ours.answers()]
        require(collide == peer.answers(), what)
        race(ours, peer)
        return [what, f"{np.mean(collide):.0%}", *compared(ours.mean, peer.mean, "µs", target)]

    def near_contact(self) -> Array:
        """A milliradian to either side of where the line from a free q to a colliding one meets something."""
        check, found = self.scene.checker(positions=self.fingers), []
        is_free = np.array([bool(check(q)) for q in self.q])
        for free, hit in zip(self.q[is_free], self.q[~is_free], strict=False):
            step = 1e-3 * (hit - free) / np.linalg.norm(hit - free)
            for _ in range(20):
                middle = (free + hit) / 2
                free, hit = (middle, hit) if check(middle) else (free, middle)
            found += free - step, hit + step
        return np.array(found)


def checks(robot: str) -> Iterator[list[str]]:
    for crowd in CROWDS:
        cell = Cell(robot, crowd)
        yield cell.compare(f"{robot}, {crowd}", cell.q, 0.15)
    yield cell.compare(f"{robot}, a milliradian from contact", cell.near_contact())


def changes(robot: str) -> list[str]:
    cell, rng = Cell(robot, "sparse"), np.random.default_rng(1)
    ours, peer = Runner(cell.our_scene, [()] * 5), Runner(cell.peer_scene, [()] * 5)
    race(ours, peer)

    points = rng.normal(size=(5000, 3))
    points *= 0.1 / np.linalg.norm(points, axis=1, keepdims=True)
    mesh = Shape.mesh(points, ConvexHull(points).simplices)

    def move(shape: Shape, T: Array) -> None:
        cell.scene.add("moved", shape.moved(T))
        cell.scene.checker()

    poses = [exp(twist) for twist in rng.normal(size=(100, 6))]
    moves = [Runner(move, [(shape, T) for T in poses]) for shape in (Shape.box([0.1] * 3), mesh)]
    race(*moves)
    making = compared(ours.median / 1e3, peer.median / 1e3, "ms")
    return [robot, *making, *(figure(runner.median, "µs") for runner in moves)]


def main() -> None:
    print_table(
        ["Among boxes", "Collide", "`checker(q)`", "÷ Pinocchio"],
        (row for robot in ROBOTS for row in checks(robot)),
    )
    print_table(
        ["Arm", "Making a scene", "÷ Pinocchio", "Moving a box", "Moving 10,000 triangles"],
        map(changes, ROBOTS),
    )
