"""plan_kinematic_path and check_state_validity, on the lifted arm with a ball at its wrist."""

import numpy as np
import pytest
from geometry_msgs.msg import Vector3
from moveit_msgs.msg import Constraints, ContactInformation, JointConstraint, MotionPlanRequest, RobotState
from moveit_msgs.srv import GetMotionPlan, GetStateValidity
from scipy.spatial.transform import Rotation
from shape_msgs.msg import SolidPrimitive

from poe_kinematics.ros.refusal import ErrorCode as Code
from tools.probe import Probe
from trajectories import run

from ..oracle import ARM, NEARBY, NOW, assert_close, by_name, fk, joint_state
from ..scene.obstacle_client import BALL, box, config_with, removal
from ..scene.scene_client import Cell, held, scene
from .test_cartesian_path import shifted, tool_poses, trajectory_of
from .test_link_constraints import facing, within

TURNED = NOW | {"j1": NOW["j1"] + 1.2}
MIDWAY = fk(NOW | {"j1": NOW["j1"] + 0.6}, "link6")[:3, 3]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    config = config_with(tmp_path_factory.mktemp("planning"), {"link6": BALL})
    with Probe() as probe:
        probe.start_node(config_file=config, serve_planning=True, serve_planning_scene=True)
        probe.move_to(NOW, NOW.values())
        yield Cell(probe)
        assert "Traceback" not in probe.log


@pytest.fixture
def cell(running):
    assert running.apply(scene(removal("")))
    return running


def at_joints(positions, tolerance=1e-3, names=ARM):
    spread = {"tolerance_above": tolerance, "tolerance_below": tolerance}
    return Constraints(
        joint_constraints=[
            JointConstraint(joint_name=name, position=positions[name], **spread) for name in names
        ]
    )


def at_pose(T, radius=1e-4, turns=(1e-3,) * 3, frame="floor", **fields):
    """With no radius or no turns, that part is free."""
    goal = Constraints()
    if radius is not None:
        goal = within(
            SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[radius]), T, frame=frame, **fields
        )
    if turns is not None:
        goal.orientation_constraints = facing(T, turns, frame=frame).orientation_constraints
    return goal


def plan(cell, *goals, **fields):
    request = GetMotionPlan.Request(
        motion_plan_request=MotionPlanRequest(goal_constraints=list(goals), **fields)
    )
    return cell.probe.call(GetMotionPlan, "plan_kinematic_path", request).motion_plan_response


def motion(reply):
    assert reply.error_code.val == Code.SUCCESS, reply.error_code
    return run(trajectory_of(reply.trajectory), per_span=2)


def assert_refused(reply, code, words):
    assert (reply.error_code.val, reply.trajectory.joint_trajectory.points) == (code, []), reply.error_code
    assert words in reply.error_code.message


def row(positions):
    return [positions[name] for name in ARM]


def test_it_is_off_by_default(lifted_arm):
    served = dict(lifted_arm.node.get_service_names_and_types_by_node("poe_kinematics", "/"))
    assert "/compute_ik" in served and not {"/plan_kinematic_path", "/check_state_validity"} & served.keys()


def test_a_joint_goal_round_an_obstacle_within_scaled_limits(cell):
    assert cell.apply(scene(box(MIDWAY)))
    scaling = {"max_velocity_scaling_factor": 0.2, "max_acceleration_scaling_factor": 0.5}
    reply = plan(cell, at_joints(TURNED), group_name="arm", planner_id="RRTConnectkConfigDefault", **scaling)
    moved = motion(reply)
    assert (reply.group_name, reply.error_code.message) == ("arm", "") and reply.planning_time > 0
    assert by_name(reply.trajectory_start.joint_state).items() >= NOW.items()
    assert_close(moved.q[[0, -1]], [row(NOW), row(TURNED)])
    assert np.abs(moved.velocities).max() == pytest.approx(0.2, rel=0.01)
    assert np.abs(moved.accelerations).max() <= 0.505
    wrists = np.array([fk(NOW | dict(zip(ARM, q, strict=True)), "link6")[:3, 3] for q in moved.q])
    assert np.linalg.norm(np.maximum(np.abs(wrists - MIDWAY) - 0.05, 0), axis=1).min() > 0.04

    for kind in "PTP", "LIN":
        straight = plan(cell, at_joints(NOW | {"j1": NOW["j1"] + 0.9}), planner_id=kind)
        assert_refused(straight, Code.PLANNING_FAILED, "link6 touches box")


def test_a_start_state_and_a_goal_for_one_joint(cell):
    reply = plan(
        cell, at_joints(TURNED, names=["j1"]), start_state=RobotState(joint_state=joint_state(NEARBY))
    )
    assert_close(motion(reply).q[[0, -1]], [row(NEARBY), row(NEARBY | {"j1": TURNED["j1"]})])


@pytest.mark.parametrize("kind", ["", "PTP", "LIN"])
def test_of_several_goals_the_nearest_that_is_free(cell, kind):
    blocked = NOW | {"j1": NOW["j1"] - 0.3}
    assert cell.apply(scene(box(fk(blocked, "link6")[:3, 3], size=0.01)))
    near, far = (NOW | {"j1": NOW["j1"] + angle} for angle in (0.4, 0.6))
    reply = plan(cell, at_pose(fk(far)), at_joints(blocked), at_pose(fk(near)), planner_id=kind)
    assert_close(motion(reply).q[-1], row(near), 1e-6)


def circ(cell, goal, name, point, frame="floor", **fields):
    constraints = within(SolidPrimitive(), shifted(np.eye(4), *point), frame=frame)
    constraints.name, constraints.position_constraints[0].constraint_region.primitives = name, []
    return plan(cell, goal, planner_id="CIRC", path_constraints=constraints, **fields)


@pytest.mark.parametrize(("name", "offset", "quarters"), [("center", 0, 1), ("interim", -0.04, 3)])
def test_circ_goes_round_a_centre_or_through_a_point(cell, name, offset, quarters):
    centre, target = fk(NOW)[:3, 3] - [0.04, 0, 0], shifted(fk(NOW), -0.04, 0.04, 0)
    point = centre + offset * np.eye(3)[0]
    reply = circ(cell, at_pose(target), name, point, max_cartesian_speed=0.02)
    moved = motion(reply)
    spokes = np.array([fk(NOW | dict(zip(ARM, q, strict=True)))[:3, 3] for q in moved.q]) - centre
    assert_close(np.c_[np.hypot(*spokes.T[:2]) - 0.04, spokes[:, 2]], 0, 5e-4)
    turn = np.unwrap(np.arctan2(spokes[:, 1], spokes[:, 0]))[-1]
    assert turn == pytest.approx(np.pi / 2 if quarters == 1 else -1.5 * np.pi, abs=1e-3)
    assert moved.t[-1] == pytest.approx(0.04 * abs(turn) / 0.02, abs=0.4)

    same = circ(cell, at_joints(dict(zip(ARM, moved.q[-1], strict=True))), name, point)
    assert_close(motion(same).q[-1], moved.q[-1], 1e-6)
    halfway = NOW | dict(zip(ARM, moved.q[len(moved.q) // 2], strict=True))
    assert cell.apply(scene(box(fk(halfway, "link6")[:3, 3], size=0.001)))
    assert circ(cell, at_pose(target), name, point).error_code.val != Code.SUCCESS


@pytest.mark.parametrize(
    ("name", "offset", "words"),
    [
        ("interim", [-0.05, 0, 0], "three points lie in a line"),
        ("center", [-0.05, 0, 0], "its two ends lie in a line"),
        ("center", [0, 0.05, 0], "0.05 m and 0.1118 m from its centre"),
        ("interim", [np.nan, 0, 0], "finite"),
    ],
)
def test_an_impossible_circ_is_named(cell, name, offset, words):
    reply = circ(cell, at_pose(shifted(fk(NOW), -0.1, 0, 0)), name, fk(NOW)[:3, 3] + offset)
    assert_refused(reply, -16, words)


def test_ptp_is_straight_for_the_joints_and_lin_for_the_tool(cell):
    pilz, target = {"pipeline_id": "pilz_industrial_motion_planner"}, shifted(fk(NOW), -0.1, 0.2, 0)
    q = motion(plan(cell, at_pose(target), planner_id="PTP", **pilz)).q
    assert np.linalg.matrix_rank(q - q[0], 1e-9) == 1
    assert_close(tool_poses(q[-1:])[0], target, 1e-6)
    moved = motion(plan(cell, at_pose(target), planner_id="LIN", max_cartesian_speed=0.1, **pilz))
    offsets = tool_poses(moved.q)[:, :3, 3] - fk(NOW)[:3, 3]
    assert_close(offsets, np.outer(offsets[:, 1], [-0.5, 1, 0]), 5e-4)
    assert (np.linalg.norm(np.diff(offsets, axis=0), axis=1) / np.diff(moved.t)).max() == pytest.approx(
        0.1, 0.01
    )


def test_a_line_that_ends_in_another_branch_does_not_meet_a_joint_goal(cell):
    flipped = NEARBY | {"j4": NEARBY["j4"] - np.pi, "j5": -NEARBY["j5"], "j6": NEARBY["j6"] + np.pi}
    assert_close(fk(flipped), fk(NEARBY))
    assert_refused(plan(cell, at_joints(flipped), planner_id="LIN"), Code.NO_IK_SOLUTION, "would miss")


@pytest.mark.parametrize("kind", ["", "LIN"])
def test_goals_that_leave_something_free_or_count_from_elsewhere(cell, kind):
    def end(goal):
        return tool_poses(motion(plan(cell, goal, planner_id=kind)).q[-1:])[0]

    target, step = fk(NEARBY), shifted(np.eye(4), 0, 0, -0.05)
    assert_close(end(at_pose(target, turns=None))[:, 3], target[:, 3], 1e-4)
    assert_close(end(at_pose(target, radius=None))[:, :3], target[:, :3], 2e-3)
    assert_close(end(at_pose(target, turns=(1e-3, 1e-3, 3.1416)))[:, 2:], target[:, 2:], 2e-3)
    assert_close(end(at_pose(target, 0.0, (0, 0, 0))), target, 1e-8)
    assert_close(end(at_pose(step, frame="tool")), fk(NOW) @ step, 1e-6)
    offset = at_pose(target, turns=None, target_point_offset=Vector3(z=0.1))
    assert_close(end(offset) @ [0, 0, 0.1, 1], target[:, 3], 1e-4)


def test_a_goal_ends_within_its_joint_constraints_too(cell):
    goal = at_pose(fk(NEARBY))
    goal.joint_constraints = at_joints({"j5": -1.0}, 0.9, ["j5"]).joint_constraints
    q = motion(plan(cell, goal)).q[-1]
    assert q[4] == pytest.approx(-NEARBY["j5"])
    assert_close(tool_poses([q])[0], fk(NEARBY), 1e-6)


def test_path_constraints_hold_all_the_way(cell):
    assert cell.apply(scene(box(MIDWAY)))
    constraints = facing(fk(NOW), [0.1, 0.1, 4], parameterization=1)
    constraints.joint_constraints = at_joints(NOW, 0.5, ["j2"]).joint_constraints
    q = motion(plan(cell, at_joints(TURNED), path_constraints=constraints, allowed_planning_time=20.0)).q
    turns = Rotation.from_matrix(tool_poses(q)[:, :3, :3] @ fk(NOW)[:3, :3].T).as_rotvec()
    assert np.abs(turns[:, :2]).max() <= 0.1 and np.abs(q[:, 1] - NOW["j2"]).max() <= 0.5


def test_what_is_blocked_has_its_code(cell):
    tight, elsewhere = facing(fk(NOW), [0.1] * 3), facing(fk(TURNED), [0.1] * 3)
    assert_refused(plan(cell, at_joints(TURNED), path_constraints=tight), -13, "orientation constraint")
    assert_refused(plan(cell, at_joints(TURNED), path_constraints=elsewhere), -11, "orientation constraint")
    assert_refused(plan(cell, at_pose(shifted(fk(NOW), 9, 0, 0))), Code.NO_IK_SOLUTION, "out of reach")
    assert_refused(plan(cell, at_joints(NOW | {"j2": 9.0})), Code.GOAL_STATE_INVALID, "'j2' would need")
    outside = RobotState(joint_state=joint_state(NOW | {"j2": 9.0}))
    assert_refused(plan(cell, at_joints(NOW), start_state=outside), Code.START_STATE_INVALID, "'j2' starts")
    assert cell.apply(scene(box(fk(TURNED, "link6")[:3, 3])))
    for goal in at_joints(TURNED), at_pose(fk(TURNED)):
        assert_refused(plan(cell, goal), Code.GOAL_IN_COLLISION, "link6 touches box")
    inside = RobotState(joint_state=joint_state(TURNED))
    assert_refused(plan(cell, at_joints(NOW), start_state=inside), -10, "link6 touches box")
    assert cell.apply(scene(box(MIDWAY)))
    on_rails = {"path_constraints": at_joints(NOW, 0.0, ARM[1:]), "allowed_planning_time": 0.3}
    assert_refused(plan(cell, at_joints(TURNED), **on_rails), Code.PLANNING_FAILED, "found in 0.3 s")


@pytest.mark.parametrize(
    ("goals", "fields", "code", "words"),
    [
        ([], {}, -16, "goal_constraints must have"),
        ([Constraints()], {}, -16, "no constraints"),
        ([at_joints({"j9": 0.0}, names=["j9"])], {}, -16, "unknown joint 'j9'"),
        ([at_joints(NOW | {"j1": np.nan})], {}, -16, "finite"),
        ([at_joints({"left": 0.0}, names=["left"])], {}, -31, "not part of the arm"),
        ([at_pose(shifted(np.eye(4), np.nan, 0, 0))], {}, -16, "finite"),
        ([at_pose(fk(NOW), frame="moon")], {}, -21, "moon"),
        ([at_pose(fk(NOW), link="link2")], {}, -18, "not fixed to the tip"),
        ([at_joints(NOW)], {"allowed_planning_time": np.nan}, -16, "allowed_planning_time"),
        ([at_joints(NOW)], {"max_velocity_scaling_factor": np.nan}, -16, "max_velocity_scaling_factor"),
        ([at_joints(NOW)], {"planner_id": "CIRC"}, -16, 'named "center" or "interim"'),
        ([at_joints(NOW)], {"pipeline_id": "pilz_industrial_motion_planner"}, 99999, "PTP, LIN and CIRC"),
        (
            [at_joints(NOW)],
            {"start_state": RobotState(joint_state=joint_state({"x": 0.0}))},
            -17,
            "no joint x",
        ),
    ],
)
def test_a_bad_request(cell, goals, fields, code, words):
    assert_refused(plan(cell, *goals, **fields), code, words)


def test_state_validity(cell):
    def validity(positions, constraints=None, attached=()):
        state = RobotState(joint_state=joint_state(positions), attached_collision_objects=list(attached))
        request = GetStateValidity.Request(robot_state=state, constraints=constraints or Constraints())
        return cell.probe.call(GetStateValidity, "check_state_validity", request)

    def contacts(reply):
        return {(c.contact_body_1, c.body_type_1, c.contact_body_2, c.body_type_2) for c in reply.contacts}

    link, obstacle = ContactInformation.ROBOT_LINK, ContactInformation.WORLD_OBJECT
    assert cell.apply(scene(box(fk(TURNED, "link6")[:3, 3])))
    assert validity({}).valid and not validity(NOW | {"j2": 9.0}).valid and not validity({"x": 0.0}).valid
    reply = validity(TURNED, attached=[held(box([0, 0, 0], "link6", "cup"), "link6")])
    assert not reply.valid
    assert contacts(reply) == {
        ("link6", link, "box", obstacle),
        ("cup", ContactInformation.ROBOT_ATTACHED, "box", obstacle),
    }
    constraints = at_pose(fk(NOW), turns=(1, 1, 1))
    constraints.joint_constraints = at_joints(NOW, 0.2, ["j1"]).joint_constraints
    assert validity(NOW, constraints).valid
    reply = validity(NEARBY, constraints)
    assert not reply.valid and [each.result for each in reply.constraint_result] == [True, False, True]
