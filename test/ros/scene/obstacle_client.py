"""The lifted arm among obstacles."""

import numpy as np
import yaml
from geometry_msgs.msg import Point, Pose
from moveit_msgs.msg import CollisionObject
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header

from .. import diagnoses
from ..oracle import NEARBY, NOW, URDF, assert_close, fk
from ..services.test_compute_ik import assert_solved, compute_ik, solution_of

ELBOW, WRIST = (fk(NEARBY, link)[:3, 3] for link in ("link3", "link6"))
AWAY = np.array([5.0, 0.0, 0.0])
BALL = '<sphere radius="0.04"/>'


def config_with(folder, geometry, **parameters):
    """The lifted arm, with a collision shape on each of the given links."""
    text = URDF.read_text()
    for link, shape in geometry.items():
        collision = f"<collision><geometry>{shape}</geometry></collision>"
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{collision}</link>')
    parameters |= {"robot_description": text, "base_frame": "torso", "tip_frame": "tool"}
    (folder / "config.yaml").write_text(yaml.safe_dump(parameters))
    return folder / "config.yaml"


def removal(name):
    return CollisionObject(id=name, operation=CollisionObject.REMOVE)


def at(point):
    return Pose(position=Point(x=float(point[0]), y=float(point[1]), z=float(point[2])))


def box(point, frame="", name="box", size=0.1, **fields):
    solid = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[size] * 3)
    return CollisionObject(
        id=name, header=Header(frame_id=frame), primitives=[solid], primitive_poses=[at(point)], **fields
    )


class World:
    """Sends obstacles to a running node. A topic has no reply, so it asks until the answer changes."""

    def __init__(self, probe):
        self.probe = probe
        self.send = probe.connect(CollisionObject, "collision_object").publish

    def ask(self, **fields):
        return compute_ik(self.probe, avoid_collisions=True, **fields)

    def elbow(self):
        reply = self.ask()
        return reply.error_code.val == 1 and ("near" if solution_of(reply)["j3"] > 0 else "far")

    def expect(self, branch):
        self.probe.wait_until(lambda: self.elbow() == branch)
        solution = solution_of(self.ask())
        assert_close(fk(solution), fk(NEARBY))
        if branch == "near":
            assert_solved(self.ask(), NEARBY)

    def expect_failure(self, code, reason, **fields):
        self.probe.wait_until(lambda: self.ask(**fields).error_code.val == code)
        assert reason in self.ask(**fields).error_code.message


def start(probe, config):
    probe.start_node(config_file=config)
    probe.move_to(NOW, NOW.values())
    return World(probe)


def diagnosis(probe, text):
    return diagnoses.diagnosis(probe, "collisions", text)
