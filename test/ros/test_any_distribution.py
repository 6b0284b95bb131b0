"""A short tour of the node that must pass on every ROS: `make test-humble` and `make test-kilted` run it."""

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from moveit_msgs.msg import CollisionObject, MoveItErrorCodes
from moveit_msgs.srv import GetPlanningScene, GetPositionFK
from octomap_msgs.msg import Octomap, OctomapWithPose
from scipy.spatial.transform import Rotation
from visualization_msgs.msg import MarkerArray

from poe_kinematics_msgs.srv import SolveIK

from .control.driver import Driver, twist
from .control.test_velocity_control import assert_gives
from .display.test_dragged_target import Client
from .oracle import ARM, NEARBY, NOW, assert_close, fk, matrix, pose
from .scene.obstacle_client import AWAY, BALL, ELBOW, at, box, config_with, start
from .scene.scene_client import Cell, one_voxel, scene
from .services.test_cartesian_path import motion, plan, shifted
from .services.test_compute_ik import assert_solved, compute_ik
from .services.test_link_constraints import facing
from .state.test_model_changes import OFFSET, T_TOOL_NIB, change, compute_fk, tf_now

pytestmark = pytest.mark.usefixtures("either_executor")

IS_HUMBLE = not hasattr(MoveItErrorCodes(), "message")


def assert_told(probe, reply, words):
    """Where the reply has no room for words, the log has them."""
    if IS_HUMBLE:
        probe.wait_until(lambda: words in probe.log)
    else:
        assert words in reply.error_code.message


def test_tf_the_services_and_a_new_tool(probe, lifted_arm_config):
    process = probe.start_node(config_file=lifted_arm_config)
    assert_close(tf_now(probe)["tool_poe"], fk(NOW, frame="torso"))
    assert_close(compute_fk(probe, "link3"), fk(NOW, "link3"))
    assert_solved(compute_ik(probe), NEARBY)
    assert (
        compute_ik(probe, pose(shifted(fk(NOW), 9, 0, 0))).error_code.val == MoveItErrorCodes.NO_IK_SOLUTION
    )
    refused = compute_ik(probe, frame="nowhere")
    assert refused.error_code.val == MoveItErrorCodes.FRAME_TRANSFORM_FAILURE
    assert_told(probe, refused, "nowhere")
    assert_told(probe, compute_ik(probe, avoid_collisions=True), "checked only in part")

    request = SolveIK.Request(targets=[pose(fk(NEARBY))], frame_id="floor", all_solutions=True)
    (result,) = probe.call(SolveIK, "poe_kinematics/solve_ik", request).results
    assert_close(result.solutions[0].positions, [NEARBY[name] for name in ARM])

    end = shifted(fk(NOW), -0.06, 0.03, -0.04)
    reply = plan(probe, end)
    assert (reply.error_code.val, reply.fraction) == (MoveItErrorCodes.SUCCESS, 1)
    assert_close(motion(reply)[1][[0, -1]], [fk(NOW), end])

    assert change(probe, tool_offset=OFFSET).successful
    assert_close(tf_now(probe)["tool_poe"], fk(NOW, frame="torso") @ T_TOOL_NIB)
    assert process.stop() == 0


def test_obstacles_markers_and_diagnostics(probe, tmp_path):
    markers = probe.listen(MarkerArray, "poe_kinematics/markers")
    reports = probe.listen(DiagnosticArray, "/diagnostics")
    world = start(probe, config_with(tmp_path, {"link3": BALL}, publish_links=True))
    world.send(box(ELBOW))
    world.expect("far")
    world.send(CollisionObject(id="box", operation=CollisionObject.REMOVE))
    world.expect("near")

    Client(probe).drag(fk(NEARBY, frame="torso"), "torso")
    probe.wait_until(lambda: markers and any(marker.ns == "chosen" for marker in markers[-1].markers))
    probe.wait_until(lambda: any(status.name.endswith("collisions") for r in reports for status in r.status))
    assert_close(matrix(probe.poses[-1].pose), fk(NOW, frame="torso"))


def test_beside_move_group(probe, tmp_path):
    whole = GetPlanningScene.Response(scene=scene(box(ELBOW), is_diff=False))
    probe.node.create_service(GetPlanningScene, "get_planning_scene", lambda _request, _response: whole)
    probe.node.create_service(GetPositionFK, "compute_fk", lambda _request, response: response)
    start(probe, config_with(tmp_path, {"link3": BALL}))
    cell = Cell(probe)
    cell.expect("far")
    whole.scene = scene(is_diff=False)
    assert cell.elbow() == "near"
    probe.wait_until(lambda: "/probe serves /compute_fk too" in probe.log)


def test_messages_mean_what_they_mean_to_this_distributions_moveit(probe, tmp_path):
    start(probe, config_with(tmp_path, {"link3": BALL}))
    cell = Cell(probe)
    cell.send(box(AWAY))
    move = CollisionObject(
        id="box", operation=CollisionObject.MOVE, pose=at(ELBOW), primitive_poses=[at(AWAY)]
    )
    cell.send(move)
    assert cell.elbow() == ("far" if IS_HUMBLE else "near")

    cell.publish("planning_scene", scene(octomap=one_voxel(ELBOW), is_diff=False))
    assert cell.elbow() == "far"
    cell.publish("planning_scene", scene(octomap=OctomapWithPose(octomap=Octomap(id="cleared"))))
    assert cell.elbow() == ("far" if IS_HUMBLE else "near")

    desired, along_the_target = fk(NEARBY), np.array([0.3, 0, 0])
    desired[:3, :3] = desired[:3, :3] @ Rotation.from_rotvec(-along_the_target).as_matrix()
    for angles, holds in (along_the_target, IS_HUMBLE), (desired[:3, :3] @ along_the_target, not IS_HUMBLE):
        constraints = facing(desired, np.abs(angles) + 1e-4, parameterization=1)
        assert (compute_ik(probe, constraints=constraints).error_code.val == 1) == holds


def test_jogging_and_stopping(probe, lifted_arm_config):
    driver = Driver(probe, lifted_arm_config)
    motion = driver.until_steady(twist((0.02, 0, 0), (0, 0, 0.05), "torso"))
    assert_gives(motion, (0.02, 0, 0), (0, 0, 0.05))
    assert driver.process.stop() == 0
    probe.wait_until(lambda: not np.any(driver.velocities[-1]))
