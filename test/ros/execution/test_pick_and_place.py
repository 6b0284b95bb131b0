"""A whole cell with no move_group: the real pymoveit2, both nodes and the make-believe arm."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from moveit_msgs.srv import GetPlanningScene
from sensor_msgs.msg import JointState

from arms import pose, reference_fk
from poe_kinematics import Chain
from poe_kinematics.motion import Scene, Shape
from poe_kinematics.ros.demo.obstacle import ball_beside
from poe_kinematics.ros.demo.sway import Sway
from poe_kinematics.ros.runtime.settings import Settings
from tools.probe import CONFIGS, ros_arguments

from ..display.test_dragged_target import Client
from ..oracle import assert_close, matrix
from .cell import MAKE_BELIEVE_ARM, Clients

EXAMPLES = Path(__file__).parents[3] / "examples"
CONFIG = CONFIGS / "ur5e.yaml"
UR = Chain.from_yaml(CONFIG)
BRISK = {"max_joint_speed": 6.0, "max_joint_acceleration": 20.0}


def start_cell(probe, **of_the_arm):
    """The list that receives the arm's joint states."""
    states = probe.listen(JointState, "joint_states", 1000)
    probe.start([*MAKE_BELIEVE_ARM, *ros_arguments(config_file=CONFIG, controller="arm", **of_the_arm)])
    probe.start_node(config_file=CONFIG, serve_planning=True, serve_planning_scene=True, **BRISK)
    Clients(probe)
    probe.wait_until(lambda: probe.poses and states)
    return states


def test_pymoveit2_picks_and_places(probe):
    pytest.importorskip("pymoveit2")
    job = runpy.run_path(str(EXAMPLES / "pick_and_place.py"))
    states = start_cell(probe, initial_positions=job["HOME"])
    client = probe.start([sys.executable, str(EXAMPLES / "pick_and_place_ros.py")])
    for step in "to the bin", "to the shelf", "home":
        probe.wait_until(lambda step=step: f"{step}: done" in client.log or client.popen.poll() is not None)
    probe.wait_until(lambda: client.popen.poll() is not None)
    assert client.popen.returncode == 0 and "Traceback" not in probe.log, probe.log

    scene = probe.call(GetPlanningScene, "get_planning_scene", GetPlanningScene.Request()).scene
    (part,) = (each for each in scene.world.collision_objects if each.id == "part")
    assert_close((matrix(part.pose) @ matrix(part.primitive_poses[0]))[:3, 3], job["ON_THE_SHELF"], 1e-4)
    rows, furniture = np.array([state.position for state in states]), Scene(UR)
    assert_close(rows[-1], job["HOME"])
    for name, (size, centre) in job["BOXES"].items():
        furniture.add(name, Shape.box(size, pose(centre)))
    assert all(map(furniture.checker(), rows))

    tools = np.array([reference_fk(UR, q) for q in rows])
    picked, placed = (
        np.linalg.norm(tools[:, :3, 3] - job[place] - [0, 0, job["GRIP"]], axis=1).argmin()
        for place in ("IN_THE_BIN", "ON_THE_SHELF")
    )
    assert not furniture.checker().along(rows[[picked, placed]])
    assert np.arccos(-tools[picked:placed, 2, 2].clip(-1, 1)).max() < np.sqrt(2) * job["MOST_TILT"]


@pytest.mark.lengthy
def test_the_demo_s_arm_goes_round_its_ball_to_the_dragged_target(probe):
    sway, scene = Sway(UR), Scene(UR)
    ball = ball_beside(UR, sway, Settings())
    scene.add("ball", Shape.sphere(ball.primitives[0].dimensions[0], matrix(ball.pose)))
    check = scene.checker()
    turned = (sway.rest + np.eye(6)[0] * angle for angle in np.outer(np.arange(1, 3, 0.1), [1, -1]).ravel())
    beyond = next(q for q in turned if check(q) and not check.along([sway.rest, q]))

    states = start_cell(probe, initial_positions=sway.rest.tolist(), plan_to_target=True)
    request = GetPlanningScene.Request()
    probe.wait_until(
        lambda: probe.call(GetPlanningScene, "get_planning_scene", request).scene.world.collision_objects
    )
    Client(probe).drag(UR.fk(beyond), "base_link")
    probe.wait_until(lambda: np.allclose(reference_fk(UR, states[-1].position), UR.fk(beyond), atol=1e-6))
    assert all(check(state.position) for state in states)
