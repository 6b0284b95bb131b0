"""compute_ik, as MoveIt's callers use it."""

import math

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform, Vector3
from moveit_msgs.msg import (
    AttachedCollisionObject,
    Constraints,
    JointConstraint,
    MoveItErrorCodes,
    PositionIKRequest,
    RobotState,
    VisibilityConstraint,
)
from moveit_msgs.srv import GetPositionIK
from sensor_msgs.msg import JointState, MultiDOFJointState
from std_msgs.msg import Header

from tools.probe import CONFIGS

from ..oracle import ARM, NEARBY, NOW, assert_close, by_name, fk, joint_state, pose

TARGET = pose(fk(NEARBY))
WRIST_FLIPPED = NEARBY | {"j4": NEARBY["j4"] - math.pi, "j5": -NEARBY["j5"], "j6": NEARBY["j6"] + math.pi}


def compute_ik(probe, target=TARGET, frame="", seed=None, **fields):
    if seed:
        fields["robot_state"] = RobotState(joint_state=joint_state(seed))
    query = PositionIKRequest(pose_stamped=PoseStamped(header=Header(frame_id=frame), pose=target), **fields)
    return probe.call(GetPositionIK, "compute_ik", GetPositionIK.Request(ik_request=query))


def solution_of(reply):
    assert reply.error_code.val == MoveItErrorCodes.SUCCESS, reply.error_code.message
    return by_name(reply.solution.joint_state)


def assert_solved(reply, expected, tolerance=1e-9):
    solution = solution_of(reply)
    assert {name: solution[name] for name in expected} == pytest.approx(expected, abs=tolerance)


def constrain(name, position, tolerance=0.2):
    constraint = JointConstraint(
        joint_name=name, position=position, tolerance_above=tolerance, tolerance_below=tolerance, weight=1.0
    )
    return Constraints(joint_constraints=[constraint])


def test_the_seed_is_the_current_state_and_every_joint_is_listed(lifted_arm):
    reply = compute_ik(lifted_arm)
    assert solution_of(reply) == pytest.approx(NEARBY | {"right": -NOW["left"]}, abs=1e-9)
    assert reply.error_code.message == ""


def test_the_requests_state_lies_over_the_current_one(lifted_arm):
    wrist = {name: WRIST_FLIPPED[name] for name in ("j6", "j4", "j5")}
    assert_solved(compute_ik(lifted_arm, seed=wrist), WRIST_FLIPPED)


def test_the_requests_state_moves_the_arms_base(lifted_arm):
    raised = NEARBY | {"lift": 0.45}
    assert_solved(compute_ik(lifted_arm, pose(fk(raised)), seed={"lift": 0.45}), raised)


def test_a_request_as_pymoveit2_sends_it(lifted_arm):
    seed = NOW | {"pump": 0.7, "wheel": math.nan}
    reply = compute_ik(lifted_arm, frame="floor", seed=seed, group_name="any", avoid_collisions=True)
    assert_solved(reply, NEARBY | {"pump": 0.7})
    assert "no joint pump" in reply.error_code.message
    assert "wheel is not finite" in reply.error_code.message


@pytest.mark.parametrize("frame", ["floor", "/floor", "floor_turned", "torso", "link3", "left_finger"])
def test_one_target_in_any_links_frame_gives_the_same_joints(lifted_arm, frame):
    T_frame_target = np.linalg.inv(fk(NOW, frame.lstrip("/"))) @ fk(NEARBY)
    assert_solved(compute_ik(lifted_arm, pose(T_frame_target), frame, seed=NEARBY), NEARBY)


@pytest.mark.parametrize("link", ["tool", "camera", "link6"])
def test_any_link_fixed_to_the_tip_can_be_placed(lifted_arm, link):
    target = PoseStamped(pose=pose(fk(NEARBY, link)))
    assert_solved(compute_ik(lifted_arm, target.pose, ik_link_name=link), NEARBY)
    assert_solved(compute_ik(lifted_arm, Pose(), pose_stamped_vector=[target], ik_link_names=[link]), NEARBY)


def test_a_quaternion_typed_to_three_decimals_is_normalised(lifted_arm):
    rounded = Quaternion(**{axis: round(getattr(TARGET.orientation, axis), 3) for axis in "xyzw"})
    assert_solved(compute_ik(lifted_arm, Pose(position=TARGET.position, orientation=rounded)), NEARBY, 1e-2)


def test_a_joint_constraint_picks_another_branch(lifted_arm):
    solution = solution_of(compute_ik(lifted_arm, constraints=constrain("j3", -1.5)))
    assert solution["j3"] == pytest.approx(-1.5)
    assert_close(fk(solution), fk(NEARBY))


def test_a_constraint_on_a_continuous_joint_counts_modulo_a_turn(lifted_arm):
    assert_solved(compute_ik(lifted_arm, constraints=constrain("j6", NEARBY["j6"] + 2 * math.tau)), NEARBY)


def test_a_constraint_that_a_joint_outside_the_arm_meets_is_fine(lifted_arm):
    assert_solved(compute_ik(lifted_arm, constraints=constrain("right", -0.03, 0.001)), NEARBY)


MOVED_BASE = MultiDOFJointState(joint_names=["odom"], transforms=[Transform(translation=Vector3(x=1.0))])
HOLDING = RobotState(attached_collision_objects=[AttachedCollisionObject(link_name="tool")])
REFUSALS = {
    "far": ({"target": Pose(position=Point(x=10.0))}, -31, "out of reach"),
    "no branch in the window": ({"constraints": constrain("j3", 0.0)}, -31, "j3"),
    "lift outside its window": ({"constraints": constrain("lift", 0.5, 0.1)}, -31, "'lift'"),
    "window beyond the limits": ({"constraints": constrain("j3", 5.0)}, -16, "j3"),
    "constraint on a stranger": ({"constraints": constrain("elbow", 0.0)}, -16, "'elbow'"),
    "negative tolerance": ({"constraints": constrain("j3", 0.0, -1.0)}, -16, "tolerances"),
    "visibility constraint": (
        {"constraints": Constraints(visibility_constraints=[VisibilityConstraint()])},
        -16,
        "visibility",
    ),
    "zero quaternion": ({"target": Pose(orientation=Quaternion(w=0.0))}, -16, "quaternion"),
    "nan position": ({"target": Pose(position=Point(y=math.nan))}, -16, "not finite"),
    "negative timeout": ({"timeout": Duration(sec=-1)}, -16, "timeout"),
    "nan seed": ({"seed": {"j2": math.nan}}, -17, "'j2'"),
    "another robot's seed": ({"seed": {"elbow": 1.0}}, -17, "j1, j2"),
    "short seed": ({"robot_state": RobotState(joint_state=JointState(name=ARM))}, -17, "6 names but 0"),
    "floating base": ({"robot_state": RobotState(multi_dof_joint_state=MOVED_BASE)}, -17, "multi_dof"),
    "unknown link": ({"ik_link_name": "hand"}, -18, "link6"),
    "link not fixed to the tip": ({"ik_link_name": "left_finger"}, -18, "fixed"),
    "two poses": (
        {"pose_stamped_vector": [PoseStamped()] * 2, "ik_link_names": ["tool"] * 2},
        -18,
        "one tip",
    ),
    "links without poses": ({"ik_link_names": ["tool"]}, -18, "0 poses"),
    "unknown frame": ({"frame": "moon"}, -21, "'moon'"),
    "shapeless attached object": ({"robot_state": HOLDING, "avoid_collisions": True}, -17, "attached"),
}


@pytest.mark.parametrize(("fields", "code", "reason"), REFUSALS.values(), ids=REFUSALS)
def test_a_failure_has_a_code_a_reason_and_no_solution(lifted_arm, fields, code, reason):
    reply = compute_ik(lifted_arm, **fields)
    assert reply.error_code.val == code
    assert reason in reply.error_code.message
    assert reply.solution == RobotState()


def test_before_any_state_the_seed_is_home_and_the_log_says_so_once(probe):
    probe.start_node(config_file=CONFIGS / "ur5e.yaml", group_name="manipulator")
    home = Pose(position=Point(x=0.8172, y=0.2329, z=0.0628), orientation=Quaternion(y=1.0, z=1.0, w=0.0))
    for _ in range(2):
        solution = solution_of(compute_ik(probe, home, group_name="manipulator"))
        assert_close(list(solution.values()), np.zeros(6), 1e-6)
    assert probe.log.count("using the home configuration") == 1

    refused = compute_ik(probe, home, group_name="legs").error_code
    assert refused.val == MoveItErrorCodes.INVALID_GROUP_NAME
    assert "'manipulator'" in refused.message
