"""compute_ik and ~/solve_ik, for the group that a request names."""

import numpy as np
import pytest
from moveit_msgs.msg import RobotState

from poe_kinematics.ros.refusal import ErrorCode as Code
from poe_kinematics_msgs.srv import SolveIK

from ..oracle import assert_close, joint_state, matrix, pose
from ..scene.obstacle_client import box
from ..scene.scene_client import allowing, held, scene
from ..services.test_cartesian_path import shifted
from ..services.test_compute_ik import assert_solved, compute_ik, constrain, solution_of
from .two_arms import (
    LEFT,
    NOW,
    RADIUS,
    RIGHT,
    TOOLS,
    ask,
    assert_placed,
    assert_refused,
    fk,
    gap,
    moved,
    poses_at,
    stamped,
)

BODY = ["waist", "slide", *LEFT, *RIGHT]
BOTH_MOVED = moved(LEFT + RIGHT)


def test_the_tip_of_each_arm_is_on_tf_as_soon_as_that_arm_is_reported(cell):
    for side, joints in ("left", LEFT), ("right", RIGHT):
        (edge,) = cell.probe.move_to(joints, [NOW[name] for name in joints]).transforms
        assert (edge.header.frame_id, edge.child_frame_id) == (f"{side}_base", f"{side}_tool_poe")
        assert_close(matrix(edge.transform), fk(NOW, f"{side}_tool", f"{side}_base"))
    assert not cell.probe.poses


@pytest.mark.parametrize(("side", "joints"), [("left", LEFT), ("right", RIGHT)])
def test_each_arm_by_its_name(cell, side, joints):
    goal = moved(joints)
    assert_solved(compute_ik(cell.probe, pose(fk(goal, f"{side}_tool")), group_name=side), goal)


@pytest.mark.parametrize(
    ("group", "links", "code", "words"),
    [
        ("", ["left_tool"], Code.INVALID_GROUP_NAME, "name a group: left, right"),
        ("lfet", ["left_tool"], Code.INVALID_GROUP_NAME, "did you mean 'left'"),
        ("legs", ["left_tool"], Code.INVALID_GROUP_NAME, "unknown link 'left_foot'"),
        ("left", ["right_tool"], Code.INVALID_LINK_NAME, "does not move the link 'right_tool'"),
        ("both", [""], Code.INVALID_LINK_NAME, "name a link: left_tool, right_tool"),
        ("both", ["left_tool", "thumb_pad"], Code.INVALID_LINK_NAME, "lies beyond thumb"),
        ("both", ["left_tool", "left_tool_poe"], Code.INVALID_LINK_NAME, "twice"),
        ("both", TOOLS, Code.NO_IK_SOLUTION, "_tool"),
    ],
)
def test_what_a_group_cannot_do(cell, group, links, code, words):
    assert_refused(ask(cell, group, dict.fromkeys(links, shifted(np.eye(4), 9, 0, 0))), code, words)


def test_too_many_poses(cell):
    pens = [held(box([0, 0, 0], "left_tool", f"pen {number}"), "left_tool") for number in range(70)]
    poses = {pen.object.id: np.eye(4) for pen in pens}
    reply = ask(cell, "both", poses, robot_state=RobotState(attached_collision_objects=pens))
    assert_refused(reply, Code.INVALID_LINK_NAME, "the most is")


def test_each_pose_needs_its_link(cell):
    reply = compute_ik(cell.probe, group_name="both", pose_stamped_vector=[stamped(np.eye(4))] * 2)
    assert_refused(reply, Code.INVALID_LINK_NAME, "2 poses and ik_link_names has 0")


def test_two_poses_each_in_its_frame_and_the_skipped_joint_stays(cell):
    poses = {"right_tool": stamped(fk(BOTH_MOVED, "right_tool", "torso"), "torso")}
    assert_solved(ask(cell, "both", poses | poses_at(BOTH_MOVED, ["left_tool"])), BOTH_MOVED, 1e-4)
    raised = BOTH_MOVED | {"slide": 0.25, "waist": -1.0}
    assert_solved(ask(cell, "both", poses_at(raised), seed={"slide": 0.25, "waist": -1.0}), raised, 1e-4)


def test_two_hands_that_need_the_waist(cell):
    poses = poses_at(BOTH_MOVED | {"waist": 2.8})
    assert_placed(ask(cell, "all", poses), poses, BODY)
    assert ask(cell, "both", poses).error_code.val == Code.NO_IK_SOLUTION


def test_a_limb_without_a_pose_keeps_its_joints(cell):
    poses = poses_at(moved([*RIGHT, "waist"]), ["right_tool"])
    solution = assert_placed(ask(cell, "all", poses), poses, BODY)
    assert_close([solution[name] for name in LEFT], [NOW[name] for name in LEFT])


@pytest.mark.parametrize("frame", ["left_tool", "torso"])
def test_a_frame_that_the_group_could_move_stands_still(cell, frame):
    goal = moved(RIGHT)
    reply = ask(cell, "all", {"right_tool": stamped(fk(goal, "right_tool", frame), frame)})
    assert_solved(reply, goal, 1e-4)
    assert "did not move" in reply.error_code.message


def test_a_hand_cannot_both_move_and_be_the_frame_of_the_other(cell):
    poses = poses_at(BOTH_MOVED) | {"right_tool": stamped(fk(BOTH_MOVED, *TOOLS[::-1]), "left_tool")}
    assert_refused(ask(cell, "all", poses), Code.NO_IK_SOLUTION, "since the target is in 'left_tool'")


def test_a_pose_in_the_hands_own_frame_counts_from_where_it_is(cell):
    step = shifted(np.eye(4), 0.02, 0, -0.03)
    reply = ask(cell, "all", {link: stamped(step, link) for link in TOOLS})
    assert_placed(reply, {link: fk(NOW, link) @ step for link in TOOLS}, BODY)


def test_constraints_and_the_nodes_limits_hold_for_any_group(cell):
    poses = poses_at(BOTH_MOVED)
    solution = assert_placed(
        ask(cell, "both", poses, constraints=constrain("left_j3", -1.5, 1.0)), poses, BODY
    )
    assert -2.5 <= solution["left_j3"] <= -0.5
    poses = poses_at(NOW | {"right_j6": 1.5})
    for group, links in ("right", TOOLS[1:]), ("both", TOOLS):
        reply = ask(
            cell, group, {link: poses[link] for link in links}, constraints=constrain("right_j3", 1.3)
        )
        assert reply.error_code.val == Code.NO_IK_SOLUTION


def test_held_objects_as_the_links(cell):
    pens = [held(box([0.1, 0, 0], link, f"pen of {link}", 0.01), link) for link in TOOLS]
    assert cell.apply(scene(attached=pens[:1]))
    poses = {f"pen of {link}": shifted(np.eye(4), 0.1, 0, 0) for link in TOOLS}
    poses = {name: fk(BOTH_MOVED, link) @ T for link, (name, T) in zip(TOOLS, poses.items(), strict=True)}
    state = RobotState(attached_collision_objects=pens[1:])
    assert_solved(ask(cell, "both", poses, robot_state=state, avoid_collisions=True), BOTH_MOVED, 1e-4)


@pytest.mark.parametrize(("group", "links"), [("left", TOOLS[:1]), ("both", TOOLS), ("all", TOOLS)])
def test_every_group_sees_the_obstacles_and_the_allowed_collisions(cell, group, links):
    poses, elbow = poses_at(NOW, links), fk(NOW, "left_3")[:3, 3]
    assert cell.apply(scene(box(elbow, size=0.02)))
    solution = assert_placed(ask(cell, group, poses, avoid_collisions=True), poses, BODY)
    assert gap(solution, "left_3", elbow) > RADIUS + 0.01
    assert cell.apply(scene(allowed_collision_matrix=allowing("box", "left_3")))
    assert_solved(ask(cell, group, poses, avoid_collisions=True), NOW, 1e-4)


def test_an_arm_avoids_the_other_where_that_stands(cell):
    poses = poses_at(NOW | {"right_j1": 0.5}, ["right_tool"])
    T_wrist = fk(NOW | {"right_j1": 0.5}, "right_6")
    meeting = solution_of(ask(cell, "left", {"left_6": T_wrist}))
    in_the_way = {name: meeting[name] for name in LEFT}
    assert_placed(ask(cell, "right", poses, avoid_collisions=True), poses, RIGHT)
    assert_refused(ask(cell, "right", poses, avoid_collisions=True, seed=in_the_way), -31, "left_6")
    cell.probe.move_to(in_the_way, in_the_way.values())
    try:
        assert_refused(ask(cell, "right", poses, avoid_collisions=True), -31, "left_6")
    finally:
        cell.probe.move_to(LEFT, [NOW[name] for name in LEFT])


def test_solve_ik_moves_the_chain_to_its_link(cell):
    def solve(group, link, goal, **fields):
        request = SolveIK.Request(targets=[pose(fk(goal, link))], group_name=group, link_name=link, **fields)
        return cell.probe.call(SolveIK, "poe_kinematics/solve_ik", request)

    goal = moved(LEFT) | {"slide": 0.2}
    reply = solve("both", "left_tool", goal, seed=joint_state({"slide": 0.2}))
    assert reply.joint_names == LEFT
    assert_close(reply.results[0].positions, [goal[name] for name in LEFT])
    assert solve("all", "right_tool", NOW).joint_names == ["waist", *RIGHT]
    assert solve("", "right_tool", NOW).error_code == SolveIK.Response.INVALID_GROUP_NAME


@pytest.mark.lengthy
@pytest.mark.parametrize(("group", "joints"), [("both", LEFT + RIGHT), ("all", BODY)])
def test_random_pairs_of_poses(cell, rng, group, joints):
    solved = 0
    for _ in range(200):
        start = NOW | {"waist": rng.uniform(-1, 1), "slide": rng.uniform(0, 0.3)}
        poses = poses_at(start | {name: rng.uniform(-1, 1) for name in joints if name != "slide"})
        reply = ask(cell, group, poses, seed=start, avoid_collisions=True)
        if reply.error_code.val != Code.NO_IK_SOLUTION:
            solution, solved = assert_placed(reply, poses, joints, start), solved + 1
            for left, right in (3, 3), (3, 6), (6, 3), (6, 6):
                assert gap(solution, f"left_{left}", fk(solution, f"right_{right}")[:3, 3]) > 2 * RADIUS
    assert solved >= 190
