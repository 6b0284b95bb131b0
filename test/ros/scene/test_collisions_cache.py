"""The node's check is made anew only when it has to be, whichever thread asks."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from rclpy.logging import get_logger
from shape_msgs.msg import SolidPrimitive

from arms import pose
from poe_kinematics.collision import Scene, Shape, solids
from poe_kinematics.ros.runtime.settings import Settings
from poe_kinematics.ros.scene.collisions import Collisions
from poe_kinematics.ros.scene.obstacles import Obstacle, Obstacles
from poe_kinematics.ros.scene.scene_state import SceneState
from poe_kinematics.ros.state.robot_state import State
from poe_kinematics.ros.state.serial_robot import Robot

BALL = '<collision><geometry><sphere radius="0.1"/></geometry></collision>'
URDF = f"""<robot name="gripper">
    <link name="base"/><link name="hand">{BALL}</link><link name="finger">{BALL}</link>
    <joint name="turn" type="continuous"><parent link="base"/><child link="hand"/><axis xyz="0 0 1"/></joint>
    <joint name="slide" type="prismatic">
        <parent link="hand"/><child link="finger"/><limit lower="0" upper="1"/>
    </joint>
</robot>"""
GLOBE = AttachedCollisionObject(
    link_name="hand",
    touch_links=["finger"],
    object=CollisionObject(
        id="globe", primitives=[SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[2.0])]
    ),
)
WALL = [(Shape.plane([1, 0, 0, 0]), np.eye(4))]


@pytest.fixture
def checker():
    """The finger touches the wall when it is 0.1 m short of it."""
    robot = Robot({"robot_description": URDF, "tip_frame": "hand"})
    collisions, state = Collisions(robot, Settings(), get_logger("test")), State(Settings(), robot, print)

    def make(slide=0.5, requested=None, attached=(), wall=1.0):
        now = replace(state, reported={"turn": 0.0, "slide": slide}, requested=requested or {})
        obstacles = Obstacles({"wall": Obstacle("base", pose([wall, 0, 0]), WALL)} if wall else {})
        return collisions.checker(now, SceneState(obstacles), attached, [])

    return make


def test_noise_makes_no_new_check_but_a_slow_drift_does(checker, rng):
    first = checker()
    assert all(checker(0.5 + noise) is first for noise in rng.uniform(-4e-4, 4e-4, 50))
    verdicts = [bool(checker(slide)([0])) for slide in np.arange(0.899, 0.901, 1e-4)]
    assert verdicts[0] and not verdicts[-1]


def test_a_request_is_taken_at_its_word(checker):
    assert checker(0.8999)([0])
    assert not checker(0.8999, requested={"slide": 0.9001})([0])


def test_requests_and_the_live_state_keep_their_own_checks(checker):
    live, asked = checker(), checker(requested={"slide": 0.95})
    assert checker() is live and checker(requested={"slide": 0.95}) is asked
    assert checker(attached=[GLOBE])([0]).reason == "in collision: globe touches wall"
    assert checker() is live and checker(requested={"turn": 1.0}) is live
    assert live([0]) and not asked([0])


def test_obstacles_that_move_or_go_are_followed(checker):
    far, near, gone = checker(), checker(wall=0.55), checker(wall=None)
    assert far([0]) and not near([0]) and gone([0])


def test_a_mesh_that_moves_is_built_once(monkeypatch):
    built, build = [], solids.around_mesh
    monkeypatch.setattr(solids, "around_mesh", lambda *arrays: built.append(arrays) or build(*arrays))
    robot = Robot({"robot_description": URDF, "tip_frame": "hand"})
    collisions, state = Collisions(robot, Settings(), get_logger("test")), State(Settings(), robot, print)
    state = replace(state, reported={"turn": 0.0, "slide": 0.5})

    def sheet():
        return [(Shape.mesh([[0, -1, -1], [0, 1, -1], [0, 0, 1]], [[0, 1, 2]]), np.eye(4))]

    first = sheet()
    for x, parts in (1, first), (0.55, first), (2, sheet()):  # a MOVE, and then the same ADD elsewhere
        obstacles = Obstacles({"sheet": Obstacle("base", pose([x, 0, 0]), parts)})
        assert bool(collisions.checker(state, SceneState(obstacles), [], [])([0])) == (x > 0.6)
    assert len(built) == 1


def test_the_live_state_does_not_wait_for_a_request(checker, monkeypatch):
    begun, may_end, make = threading.Event(), threading.Event(), Scene.checker

    def slow_if_holding(scene, attached, positions):
        if attached:
            begun.set()
            assert may_end.wait(30)
        return make(scene, attached, positions)

    monkeypatch.setattr(Scene, "checker", slow_if_holding)
    with ThreadPoolExecutor(1) as service:
        request = service.submit(checker, attached=[GLOBE])
        assert begun.wait(30)
        live = checker(wall=5.0)
        may_end.set()
        assert live([0]) and not request.result()([0])
    assert checker(wall=5.0) is live
