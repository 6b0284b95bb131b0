"""Paths, moves and valid states, for the group that a request names."""

import numpy as np
import pytest
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import Constraints, MotionPlanRequest, RobotState
from moveit_msgs.srv import GetStateValidity
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive

from poe_kinematics.ros.refusal import ErrorCode as Code
from tools.probe import ros_arguments

from ..execution.cell import MAKE_BELIEVE_ARM, Clients
from ..oracle import assert_close, by_name, joint_state
from ..scene.obstacle_client import box
from ..scene.scene_client import scene
from ..services.test_cartesian_path import plan as plan_path
from ..services.test_cartesian_path import shifted
from ..services.test_compute_ik import solution_of
from ..services.test_link_constraints import facing, within
from ..services.test_motion_plan import at_joints, plan
from .two_arms import (
    FINGERS,
    LEFT,
    NOW,
    RADIUS,
    RIGHT,
    TOOLS,
    ask,
    assert_refused,
    fk,
    gap,
    moved,
    poses_at,
    running,
    stamped,
)


def states_of(trajectory, joints):
    message = trajectory.joint_trajectory
    assert sorted(message.joint_names) == sorted(joints)
    return [NOW | dict(zip(message.joint_names, point.positions, strict=True)) for point in message.points]


def planned(reply, joints):
    assert reply.error_code.val == Code.SUCCESS, reply.error_code
    states = states_of(reply.trajectory, joints)
    assert states[0] == pytest.approx(NOW)
    return states


def at_poses(poses):
    goal, ball = Constraints(), SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[1e-4])
    for link, T in poses.items():
        goal.position_constraints += within(ball, T, link).position_constraints
        goal.orientation_constraints += facing(T, [1e-3] * 3, link).orientation_constraints
    return goal


@pytest.mark.parametrize(
    ("group", "link", "joints"),
    [("right", "", RIGHT), ("both", "left_tool", LEFT), ("all", "right_tool", ["waist", *RIGHT])],
)
def test_a_line_moves_the_chain_to_its_link(cell, group, link, joints):
    tool = link or "right_tool"
    start = fk(NOW, tool)
    end = shifted(start, 0, 0, 0.05)
    path = plan_path(cell.probe, end, group_name=group, link_name=link, avoid_collisions=True)
    assert (path.error_code.val, path.fraction) == (1, 1)
    line = plan(cell, at_poses({tool: end}), group_name=group, planner_id="LIN")
    for states in states_of(path.solution, joints), planned(line, joints):
        poses = np.array([fk(state, tool) for state in states])
        assert_close(poses[[0, -1]], [start, end], 1e-4)
        assert_close(poses[:, :2], [start[:2]] * len(poses), 5e-4)


def test_a_line_of_two_hands_is_refused(cell):
    reply = plan(cell, at_poses(poses_at(moved(LEFT + RIGHT))), group_name="both", planner_id="LIN")
    assert_refused(reply, Code.NO_IK_SOLUTION, "right_tool")


def test_both_arms_go_round_an_obstacle_within_their_limits(cell):
    goal, post = NOW | {"left_j1": 1.3, "right_j1": -1.3}, fk(NOW | {"right_j1": -0.8}, "right_6")[:3, 3]
    assert cell.apply(scene(box(post, size=0.05)))
    reply = plan(cell, at_joints(goal, names=LEFT + RIGHT), group_name="both")
    states, message = planned(reply, LEFT + RIGHT), reply.trajectory.joint_trajectory
    assert states[-1] == pytest.approx(goal)
    assert min(gap(state, "right_6", post) for state in states) > RADIUS + 0.025
    speeds = [point.velocities[message.joint_names.index("right_j1")] for point in message.points]
    assert np.abs(speeds).max() == pytest.approx(0.25, rel=0.01)


def test_a_goal_for_a_joint_outside_the_group_is_refused(cell):
    reply = plan(cell, at_joints(moved(["slide", *LEFT]), names=["slide", *LEFT]), group_name="both")
    assert_refused(reply, Code.NO_IK_SOLUTION, "'slide' is not part of")


@pytest.mark.parametrize(("group", "joints"), [("both", LEFT + RIGHT), ("all", list(NOW))])
def test_a_goal_for_two_hands(cell, group, joints):
    poses = poses_at(moved(LEFT + RIGHT, 0.3))
    end = planned(plan(cell, at_poses(poses), group_name=group), joints)[-1]
    for link, T in poses.items():
        assert_close(fk(end, link), T, 1e-3)


def test_a_goal_for_the_position_of_one_hand_and_the_orientation_of_the_other(cell):
    poses = poses_at(moved(LEFT + RIGHT, 0.3))
    goal = at_poses(poses)
    del goal.position_constraints[1], goal.orientation_constraints[0]
    end = planned(plan(cell, goal, group_name="both"), LEFT + RIGHT)[-1]
    assert_close(fk(end, TOOLS[0])[:3, 3], poses[TOOLS[0]][:3, 3], 1e-4)
    assert_close(fk(end, TOOLS[1])[:3, :3], poses[TOOLS[1]][:3, :3], 2e-3)


def test_the_gripper_opens_by_joints_or_by_its_own_named_state(cell):
    opened = NOW | {"thumb": 0.04, "index": 0.03}
    for goal in at_joints(opened, names=FINGERS), Constraints(name="open"):
        assert planned(plan(cell, goal, group_name="gripper"), FINGERS)[-1] == pytest.approx(opened)
    assert_refused(plan(cell, Constraints(name="shut"), group_name="gripper"), -16, "unknown state 'shut'")


def test_a_state_is_judged_by_the_groups_links_and_joints(cell):
    def valid_for(positions):
        state = RobotState(joint_state=joint_state(positions))
        requests = {group: GetStateValidity.Request(group_name=group, robot_state=state) for group in groups}
        return [
            g for g in groups if cell.probe.call(GetStateValidity, "check_state_validity", requests[g]).valid
        ]

    groups = ["left", "right", "both", "all"]
    assert valid_for(NOW) == groups
    assert valid_for({"right_j6": 1.5}) == ["left"]
    meeting = solution_of(ask(cell, "left", {"left_6": fk(NOW | {"right_j1": 0.5}, "right_6")}))
    assert valid_for(meeting | {"right_j1": 0.5}) == []
    assert cell.apply(scene(box(fk(NOW, "left_3")[:3, 3])))
    assert valid_for(NOW) == ["right"]


def test_move_action_moves_the_controllers_group_and_no_other(tmp_path):
    with running(tmp_path) as cell:
        probe, states = cell.probe, cell.probe.listen(JointState, "joint_states")
        start = [NOW[name] for name in LEFT]
        arguments = ros_arguments(
            config_file=tmp_path / "config.yaml", controller="arm", initial_positions=start
        )
        probe.start([*MAKE_BELIEVE_ARM, *arguments])
        clients = Clients(probe)
        probe.wait_until(lambda: states)
        # The node may hear the arm later than we do, and would plan from the state that it had before.
        stay = {"left_tool": stamped(fk(NOW, "left_tool", "left_base"), "left_base")}
        probe.wait_until(lambda: solution_of(ask(cell, "left", stay))["right_j3"] != NOW["right_j3"])

        def move(group, joints):
            goal = moved(joints, 0.03, by_name(states[-1]))
            request = MotionPlanRequest(group_name=group, goal_constraints=[at_joints(goal, names=joints)])
            return goal, clients.move(MoveGroup.Goal(request=request))

        goal, call = move("left", LEFT)
        call.expect(Code.SUCCESS)
        for group, joints in ("right", RIGHT), ("both", LEFT + RIGHT):
            move(group, joints)[1].expect(Code.CONTROL_FAILED, "has it these joints?")
        assert by_name(states[-1]) == pytest.approx(goal)
