"""Groups beside the arm that the node was given, and the ways to start it."""

import numpy as np
import pytest
from rclpy.logging import get_logger

from poe_kinematics import ModelError
from poe_kinematics.collision.solids import Solid
from poe_kinematics.ros.refusal import ErrorCode as Code
from poe_kinematics.ros.runtime.settings import Settings
from poe_kinematics.ros.scene.collisions import Collisions
from poe_kinematics.ros.scene.scene_state import SceneState
from poe_kinematics.ros.state.groups import Groups
from poe_kinematics.ros.state.robot_state import State
from poe_kinematics.ros.state.serial_robot import Robot

from ..diagnoses import diagnosis
from ..oracle import assert_close, pose
from ..services.test_cartesian_path import plan as plan_path
from ..services.test_cartesian_path import shifted
from ..services.test_compute_ik import assert_solved, compute_ik, solution_of
from ..services.test_motion_plan import at_joints, plan
from ..state.test_model_changes import change
from .two_arms import (
    LEFT,
    NOW,
    RIGHT,
    SRDF,
    URDF,
    ask,
    assert_placed,
    assert_refused,
    fk,
    moved,
    poses_at,
    running,
)

OWN_ARM = {"base_frame": "right_base", "tip_frame": "right_tool"}
T_TOOL_NIB = shifted(np.eye(4), 0, 0, 0.05)


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    with running(tmp_path_factory.mktemp("own_arm"), **OWN_ARM, tool_offset=[0, 0, 0.05]) as cell:
        yield cell


def place_nib(cell, group, positions):
    return compute_ik(cell.probe, pose(fk(positions, "right_tool") @ T_TOOL_NIB), group_name=group)


@pytest.mark.parametrize("group", ["", "right", "turning_right", "both", "all", "legs"])
def test_what_the_arm_can_do_it_does_alone(cell, group):
    assert_solved(place_nib(cell, group, moved(RIGHT)), moved(RIGHT))
    end = shifted(fk(NOW, "right_tool") @ T_TOOL_NIB, 0, 0, 0.02)
    path = plan_path(cell.probe, end, group_name=group)
    assert (path.fraction, path.solution.joint_trajectory.joint_names) == (1, RIGHT)


@pytest.mark.parametrize("group", ["turning_right", "all"])
def test_the_rest_of_the_group_helps_with_what_it_cannot(cell, group):
    behind = NOW | {"waist": 3.0, "right_j1": -1.5}
    assert place_nib(cell, "right", behind).error_code.val == Code.NO_IK_SOLUTION
    assert_placed(place_nib(cell, group, behind), poses_at(behind, ["right_tool"]), ["waist", *RIGHT])


def test_the_tool_offset_stays_with_its_tip(cell):
    goal = moved(LEFT + RIGHT)
    assert_solved(compute_ik(cell.probe, pose(fk(goal, "left_tool")), group_name="left"), moved(LEFT))
    poses = {"": fk(goal, "right_tool") @ T_TOOL_NIB, "left_tool": fk(goal, "left_tool")}
    assert_solved(ask(cell, "both", poses), goal, 1e-4)
    assert {edge.child_frame_id for each in cell.probe.tf for edge in each.transforms} == {"right_tool_poe"}


def test_a_move_is_the_whole_groups_or_none(cell):
    goal = at_joints(moved(RIGHT), names=RIGHT)
    assert plan(cell, goal, group_name="both").trajectory.joint_trajectory.joint_names == LEFT + RIGHT
    assert_refused(plan(cell, goal, group_name="legs"), Code.INVALID_GROUP_NAME, "left_foot")


def test_a_rest_posture_is_the_own_arms_and_its_configuration_is_never_broken(cell):
    goal = moved(LEFT + RIGHT)
    assert change(cell.probe, ik_rest="0 0 0 0 0 0", ik_configuration="back").successful
    try:
        assert_solved(ask(cell, "left", poses_at(goal, ["left_tool"])), moved(LEFT))
        assert_refused(ask(cell, "both", poses_at(goal)), Code.INVALID_GOAL_CONSTRAINTS, "configuration")
    finally:
        assert change(cell.probe, ik_rest="", ik_configuration="").successful


def test_a_node_that_is_given_a_group_serves_no_other(tmp_path):
    goal = moved(LEFT + RIGHT)
    with running(tmp_path, group_name="both") as cell:
        assert_refused(ask(cell, "left", poses_at(goal, ["left_tool"])), -15, "serves the group 'both'")
        assert_solved(ask(cell, "both", poses_at(goal)), goal, 1e-4)
        assert change(cell.probe, **OWN_ARM).successful  # from now on, the name means that arm
        assert_solved(ask(cell, "both", poses_at(goal, ["right_tool"])), moved(RIGHT))
        assert_refused(ask(cell, "both", poses_at(goal)), Code.INVALID_LINK_NAME, "one tip")


def test_each_group_needs_its_own_joint_states_and_follows_a_new_robot(tmp_path):
    known = {name: NOW[name] for name in ("waist", *RIGHT)}
    with running(tmp_path, known, stale_is_error=True, stale_after=600) as cell:
        probe, right, left = cell.probe, poses_at(NOW, ["right_tool"]), poses_at(NOW, ["left_tool"])
        assert_solved(ask(cell, "right", right), known)
        assert_refused(ask(cell, "left", left), Code.ROBOT_STATE_STALE, "left_j1")
        assert "left_j1" in diagnosis(probe, "joint_states", "no state has arrived").message
        probe.move_to(LEFT, [NOW[name] for name in LEFT])
        assert_refused(ask(cell, "both", right), Code.ROBOT_STATE_STALE, "slide")

        assert change(probe, robot_description=URDF.replace("0 0 0.5", "0 0 0.6")).successful
        higher = {"right_tool": shifted(right["right_tool"], 0, 0, 0.1)}
        assert_solved(ask(cell, "right", higher), known)
        assert change(probe, robot_description_semantic=SRDF.replace('"right"', '"starboard"')).successful
        assert_refused(ask(cell, "right", higher), Code.INVALID_GROUP_NAME, "starboard")
        assert not change(probe, robot_description_semantic="<robot><group").successful
        assert "say which with tip_frame" in change(probe, tool_offset=[0.0, 0.0, 0.1]).reason
        assert_close(solution_of(ask(cell, "starboard", higher))["right_j3"], NOW["right_j3"])


def test_an_srdfs_only_arm_is_the_nodes_own():
    srdf = '<robot><group name="arm"><chain base_link="torso" tip_link="right_tool"/></group></robot>'
    robot = Robot({"robot_description": URDF}, srdf=srdf)
    assert robot.is_own_arm and list(robot.joint_names) == RIGHT
    faulty = srdf.replace("</robot>", '<group name="other"><joint name="lfet_j1"/></group></robot>')
    assert not Robot({"robot_description": URDF}, srdf=faulty).is_own_arm


@pytest.mark.parametrize(
    ("parameters", "srdf", "cause"),
    [
        ({}, "", "the tip could be"),
        ({}, "<robot", "the tip could be"),
        ({"tip_frame": "nose"}, SRDF, "unknown link 'nose'"),
        ({"group_name": "lfet", "robot_description_semantic": SRDF}, SRDF, "unknown group 'lfet'"),
    ],
)
def test_the_srdfs_arms_hide_no_fault(parameters, srdf, cause):
    with pytest.raises(ModelError, match=cause):
        Robot({"robot_description": URDF} | parameters, srdf=srdf)


def test_the_groups_share_the_links_solids(monkeypatch):
    made, make = [], Solid.__init__
    monkeypatch.setattr(Solid, "__init__", lambda *given, **more: made.append(make(*given, **more)))
    robot = Robot({"robot_description": URDF}, srdf=SRDF)
    whole, groups = Collisions(robot, Settings(), get_logger("test")), Groups(robot)
    for name in "right", "both", "all":
        group = groups.get(name, "")
        assert whole.of_group(group).checker(State(Settings(), group, print), SceneState(), (), [])(
            group.q_of(NOW)
        )
    assert len(made) == URDF.count("<collision>")
