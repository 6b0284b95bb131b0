"""~/solve_ik."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, Pose, Quaternion
from sensor_msgs.msg import JointState

from poe_kinematics import Chain, Status
from poe_kinematics_msgs.msg import IKResult
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import CONFIGS

from ..oracle import ARM, NEARBY, NOW, assert_close, fk, joint_state, pose

TARGET = pose(fk(NEARBY))
POSITION, AXIS = SolveIK.Request.GOAL_POSITION, SolveIK.Request.GOAL_AXIS


def solve_ik(probe, targets=(TARGET,), **fields):
    return probe.call(SolveIK, "poe_kinematics/solve_ik", SolveIK.Request(targets=list(targets), **fields))


def reached(positions, link="tool"):
    return fk(NOW | dict(zip(ARM, positions, strict=True)), link)


def test_the_messages_statuses_are_the_librarys():
    assert {status.name: getattr(IKResult, status.name) for status in Status} == dict(Status.__members__)


def test_each_target_gets_its_own_result(lifted_arm):
    reply = solve_ik(lifted_arm, [TARGET, Pose(position=Point(x=10.0)), pose(fk(NOW))])
    assert (reply.error_code, reply.message, reply.joint_names) == (SolveIK.Response.SUCCESS, "", ARM)
    nearby, far, here = reply.results
    assert (nearby.status, nearby.reason, nearby.solutions) == (IKResult.SOLVED, "", [])
    assert_close(nearby.positions, [NEARBY[name] for name in ARM])
    assert_close(here.positions, [NOW[name] for name in ARM])
    assert far.status == IKResult.OUT_OF_REACH
    assert "out of reach" in far.reason
    assert far.position_error == pytest.approx(math.dist(reached(far.positions)[:3, 3], [10, 0, 0]))


def test_all_solutions_come_nearest_first(lifted_arm):
    (result,) = solve_ik(
        lifted_arm, [pose(fk(NEARBY, frame="torso"))], frame_id="torso", all_solutions=True
    ).results
    rows = np.array([solution.positions for solution in result.solutions])
    assert len(np.unique(rows.round(6), axis=0)) == len(rows) == 8
    assert_close(rows[0], result.positions)
    assert all(np.diff(np.linalg.norm(rows - [NOW[name] for name in ARM], axis=1)) >= 0)
    for row in rows:
        assert_close(reached(row), fk(NEARBY))


def test_a_position_goal_places_the_named_link_and_reads_no_orientation(lifted_arm):
    target = Pose(position=Point(x=0.4, y=0.3, z=0.8), orientation=Quaternion(w=0.0))
    (result,) = solve_ik(lifted_arm, [target], goal=POSITION, link_name="camera").results
    assert_close(reached(result.positions, "camera")[:3, 3], [0.4, 0.3, 0.8])


def test_an_axis_goal_leaves_the_roll_to_a_locked_joint(lifted_arm):
    (result,) = solve_ik(lifted_arm, goal=AXIS, locked=joint_state({"j6": 2.0})).results
    assert (result.status, result.positions[5]) == (IKResult.SOLVED, 2.0)
    assert_close(reached(result.positions)[:, 2:], fk(NEARBY)[:, 2:])


def test_three_tolerances_free_an_axis(lifted_arm):
    (result,) = solve_ik(lifted_arm, orientation_tolerances=[1e-3, 1e-3, math.inf]).results
    assert_close(result.positions, [*(NEARBY[name] for name in ARM[:5]), NOW["j6"]])


def test_the_position_comes_first_when_a_locked_joint_spoils_the_pose(lifted_arm):
    locked = joint_state({"j6": NEARBY["j6"] + 0.3})
    (result,) = solve_ik(lifted_arm, goal=SolveIK.Request.GOAL_POSITION_FIRST, locked=locked).results
    assert result.status == IKResult.SOLVED
    assert_close(reached(result.positions)[:, 3], fk(NEARBY)[:, 3])
    assert 0 < result.orientation_error <= 0.3


def test_weights_and_tolerances_on_the_planar_arm(probe):
    probe.start_node(config_file=CONFIGS / "planar_2r.yaml")
    # (1, 0.8) is reached at (0, π/2), and at its mirror image in the line to the target.
    corner, mirrored = Pose(position=Point(x=1.0, y=0.8)), [2 * math.atan2(0.8, 1), -math.pi / 2]
    seed = joint_state({"shoulder": 0.0, "elbow": -1.0})
    for weights, expected in ([1.0, 1.0], mirrored), ([100.0, 1.0], [0, math.pi / 2]):
        (result,) = solve_ik(probe, [corner], goal=POSITION, seed=seed, weights=weights).results
        assert_close(result.positions, expected)

    tilted = Pose(position=Point(x=1.8, z=0.001), orientation=Quaternion(x=0.001, w=1.0))
    for position_tolerance, orientation_tolerance, status in [
        (0.01, 0.0, IKResult.OUTSIDE_SUBSPACE),
        (0.0, 0.01, IKResult.OUTSIDE_SUBSPACE),
        (0.01, 0.01, IKResult.SOLVED),
    ]:
        tolerances = {
            "position_tolerance": position_tolerance,
            "orientation_tolerance": orientation_tolerance,
        }
        (result,) = solve_ik(probe, [tilted], **tolerances).results
        assert result.status == status
        assert_close([result.position_error, result.orientation_error], [0.001, 0.002], 1e-6)


def test_solutions_have_names_that_a_request_can_ask_for(probe):
    probe.start_node(config_file=CONFIGS / "ur5e.yaml")
    arm = Chain.load("ur5e")
    targets = [pose(arm.fk([0, -1.2, 1.6, -1.97, -1.57, 0]))]
    (result,) = solve_ik(probe, targets, all_solutions=True).results
    names = [row.name for row in result.solutions]
    assert names == [arm.configuration(row.positions) for row in result.solutions]
    assert (result.configuration, len(set(names))) == (names[0], 8)
    (result,) = solve_ik(probe, targets, all_solutions=True, configuration="back up").results
    assert result.configuration == arm.configuration(result.positions)
    assert sorted(row.name for row in result.solutions) == ["back up flip", "back up no-flip"]
    reply = solve_ik(probe, targets, configuration="sideways")
    assert (reply.error_code, "unknown word 'sideways'" in reply.message) == (-16, True)


def test_a_redundant_arm_rests_and_has_no_names(probe):
    probe.start_node(config_file=CONFIGS / "panda.yaml")
    arm, q = Chain.load("panda"), np.array([0.3, -0.4, 0, -2.2, 0, 1.8, 0.8])
    rest, seed = (
        joint_state(dict(zip(arm.joint_names, each, strict=True))) for each in (q, q + 0.5 * np.eye(7)[0])
    )
    targets = [pose(arm.fk(q))]
    assert np.abs(solve_ik(probe, targets, seed=seed).results[0].positions - q).max() > 0.05
    (result,) = solve_ik(probe, targets, seed=seed, rest=rest, all_solutions=True).results
    assert_close([result.positions, result.solutions[0].positions], [q, q], 1e-6)
    assert result.configuration == result.solutions[0].name == ""
    reply = solve_ik(probe, targets, configuration="up")
    assert (reply.error_code, "redundant" in reply.message) == (-16, True)


@pytest.mark.parametrize(
    ("fields", "code", "reason"),
    [
        ({"targets": []}, -16, "no targets"),
        ({"targets": [TARGET, Pose(orientation=Quaternion(w=0.0))]}, -16, "target 1"),
        ({"goal": 7}, -16, "goal is 7"),
        ({"weights": [1.0]}, -16, "weights"),
        ({"locked": joint_state({"elbow": 0.0})}, -16, "elbow"),
        ({"locked": JointState(name=["j1"])}, -16, "locked"),
        ({"position_tolerance": -1.0}, -16, "position_tolerance"),
        ({"orientation_tolerance": math.nan}, -16, "orientation_tolerance"),
        ({"position_tolerances": [1.0, 1.0]}, -16, "or three"),
        ({"position_tolerance": 1.0, "position_tolerances": [1.0] * 3}, -16, "not both"),
        ({"timeout": -1.0}, -16, "timeout"),
        ({"rest": JointState(name=["j1"])}, -16, "rest posture"),
        ({"rest": joint_state({"j1": 0.0})}, -16, "rest has no value for j2"),
        ({"seed": joint_state({"j1": math.nan})}, -17, "'j1'"),
        ({"link_name": "hand"}, -18, "'hand'"),
        ({"frame_id": "moon"}, -21, "'moon'"),
    ],
)
def test_a_bad_request_has_a_code_a_reason_and_no_results(lifted_arm, fields, code, reason):
    reply = solve_ik(lifted_arm, **fields)
    assert (reply.error_code, reply.results) == (code, [])
    assert reason in reply.message
