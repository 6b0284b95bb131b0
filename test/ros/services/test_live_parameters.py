"""Goals, tolerances and the margin change while the node runs: all at once, or not at all."""

import math

import numpy as np
import pytest
from moveit_msgs.srv import GetCartesianPath
from rclpy.parameter import parameter_value_to_python

from arms import configured
from arms import pose as matrix
from poe_kinematics import Chain
from tools.probe import CONFIGS, Probe

from ..control.driver import Driver, twist
from ..oracle import ARM, NEARBY, NOW, URDF, assert_close, fk, pose
from ..scene.obstacle_client import BALL, World, box, config_with
from ..state.test_model_changes import change, value_of
from .test_cartesian_path import motion, plan, shifted, trajectory_of
from .test_compute_ik import assert_solved, compute_ik, solution_of

CHAIN, Q = Chain.load(URDF, "torso", "tool"), [NOW[name] for name in ARM]
ROLL = matrix(rotation_vector=[0, 0, 1])
DEFAULTS = {"ik_orientation_tolerance": 0, "path_orientation_tolerance": 0, "collision_margin": 0}
DEFAULTS |= {"ik_goal": "pose", "ik_rest": "", "ik_configuration": "", "path_configuration": ""}
DEFAULTS |= {"path_least_tool_speed": 0}


def accept(probe, **values):
    result = change(probe, **values)
    assert result.successful, result.reason


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    with Probe() as probe:
        probe.environment["ROS_PYTHON_CHECK_FIELDS"] = "1"
        driver = Driver(probe, config_with(tmp_path_factory.mktemp("live"), {"tool": BALL}), "velocities")
        yield driver
        assert "Traceback" not in probe.log


@pytest.fixture
def node(driver):
    accept(driver.probe, **DEFAULTS)
    driver.probe.move_to(NOW, NOW.values())
    return driver.probe


def test_a_slowdown_is_told_until_a_least_speed_forbids_it(node):
    corner = shifted(fk(NOW), 0, 0, -0.05), shifted(fk(NOW), -0.05, 0, -0.05)
    reply = plan(node, *corner, max_cartesian_speed=0.05)
    assert reply.fraction == 1 and "the tool slows to" in reply.error_code.message
    accept(node, path_least_tool_speed=0.04)
    reply = plan(node, *corner, max_cartesian_speed=0.05)
    assert 0.3 < reply.fraction < 0.5 and "below least_tool_speed" in reply.error_code.message
    assert plan(node, corner[0], max_cartesian_speed=0.05).fraction == 1


def test_a_tolerance_goes_from_one_number_to_three_and_back(node):
    end = shifted(fk(NOW), 0, 0, -0.02)
    for value, is_free in [
        ([0.01, 0.01, math.inf], True),
        (1e-3, False),
        ("0.01 0.01 inf", True),
        (0, False),
    ]:
        accept(node, ik_orientation_tolerance=value, path_orientation_tolerance=value)
        assert parameter_value_to_python(value_of(node, "ik_orientation_tolerance")) == value
        reply = compute_ik(node, pose(fk(NEARBY) @ ROLL), seed=NEARBY)
        assert_solved(reply, NEARBY | {"j6": NEARBY["j6"] + (not is_free)})
        assert_close(motion(plan(node, end @ ROLL))[1][-1], end if is_free else end @ ROLL, 2e-2)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("collision_margin", -0.01, "zero or more"),
        ("collision_margin", math.inf, "from 0 to"),
        ("collision_margin", True, "not True"),
        ("collision_margin", None, "cannot be deleted"),
        ("path_tolerance", 2.0, "from 1e-06 to 1"),
        ("path_blend_radius", "wide", "not 'wide'"),
        ("path_least_tool_speed", math.nan, "zero or more"),
        ("path_goal", "axes", "did you mean 'axis'"),
        ("ik_position_tolerance", [0.1, 0.1], "or three"),
        ("path_rest", [0.0, 1.0], "6 numbers"),
        ("ik_rest", "home", "not 'home'"),
        ("ik_configuration", "elbow up", "unknown word 'elbow'"),
        ("path_configuration", "up down", "both up and down"),
        ("ik_configuration", 3, "must be text"),
    ],
)
def test_one_bad_value_changes_nothing(name, value, cause, node):
    before = value_of(node, name)
    result = change(node, ik_goal="axis", tool_offset=[0.0, 0.0, 0.1], **{name: value})
    assert not result.successful and name in result.reason and cause in result.reason
    assert change(node, ik_goal="axis", **{name: value}).reason == result.reason
    assert (value_of(node, name), value_of(node, "ik_goal").string_value) == (before, "pose")
    assert_solved(compute_ik(node, pose(fk(NEARBY)), seed=NOW), NEARBY)


def test_a_configuration_holds_for_its_own_use(node):
    own = CHAIN.configuration(Q)
    other = "down" if "up" in own else "up"
    accept(node, ik_configuration=other)
    solution = solution_of(compute_ik(node, pose(fk(NOW))))
    assert other in CHAIN.configuration(solution).split()
    assert plan(node, shifted(fk(NOW), 0, 0, -0.02)).fraction == 1
    accept(node, ik_configuration="", path_configuration=other)
    assert_solved(compute_ik(node, pose(fk(NOW))), NOW)
    assert plan(node, shifted(fk(NOW), 0, 0, -0.02)).fraction == 0


def test_a_request_under_way_keeps_one_set_of_values(node):
    ends = [shifted(fk(NOW), 0, 0, -0.02 * (index % 2)) @ ROLL for index in range(1, 12)]
    request = GetCartesianPath.Request(waypoints=[pose(T) for T in ends], max_step=0.01)
    loose = {"path_orientation_tolerance": [1e-3, 1e-3, math.inf], "path_blend_radius": 0.005}
    strict = dict.fromkeys(loose, 0)

    def points_with(first, *meanwhile):
        accept(node, **first)
        asked = node.ask(GetCartesianPath, "compute_cartesian_path", request)
        for values in meanwhile:
            accept(node, **values)
        node.wait_until(asked.done)
        assert asked.result().fraction == 1
        return trajectory_of(asked.result().solution).q.tolist()

    either = points_with(loose), points_with(strict)
    assert either[0] != either[1]
    assert points_with(strict, *[loose, strict] * 3) in either


def test_a_new_margin_reaches_requests_and_the_servo(node, driver):
    top = fk(NOW)[2, 3] - 0.04 - 0.05
    World(node).send(box([*fk(NOW)[:2, 3], top - 0.05], name="crate"))
    near = shifted(fk(NOW), 0, 0, -0.03)

    def is_solved(**fields):
        return compute_ik(node, pose(near), avoid_collisions=True, **fields).error_code.val == 1

    accept(node, collision_margin=0.03)
    node.wait_until(lambda: not is_solved())
    for margin, is_free in (0.01, True), (0.03, False), (0, True), (0.025, False):
        accept(node, collision_margin=margin)
        assert is_solved() == is_solved(seed=NEARBY) == is_free
        assert (plan(node, near, avoid_collisions=True).fraction == 1) == is_free

    down = twist((0, 0, -0.1))
    for margin in 0.025, 0.01:
        accept(node, collision_margin=margin)
        driver.until_moving(down)
        driver.until_at_rest(down)
        assert 0 < fk(driver.state)[2, 3] - 0.04 - top - margin < 0.003


def test_the_robot_and_its_settings_are_checked_together(node):
    accept(node, ik_rest=Q)
    assert "'ik_rest' must be a list of 7 numbers" in change(node, base_frame="floor").reason
    assert "joints cannot change" in change(node, base_frame="floor", ik_rest=[0.2, *Q]).reason
    assert len(value_of(node, "ik_rest").double_array_value) == 6


def test_a_redundant_arm_takes_a_rest_but_no_configuration(probe):
    arm, q = configured("panda"), np.array([0, -0.4, 0, -2.2, 0, 1.8, 0.8])
    probe.start_node(config_file=CONFIGS / "panda.yaml")
    probe.move_to(arm.joint_names, q)
    rest = arm.ik(arm.fk(q), q, locked={arm.joint_names[0]: 0.5}).q
    accept(probe, ik_rest=rest.tolist())
    assert_solved(compute_ik(probe, pose(arm.fk(q))), dict(zip(arm.joint_names, rest, strict=True)), 1e-3)

    def first_joint_after_a_path():
        reply = plan(probe, shifted(arm.fk(q), 0, 0, -0.2))
        assert reply.fraction == 1
        return reply.solution.joint_trajectory.points[-1].positions[0]

    assert abs(first_joint_after_a_path()) < 0.01
    accept(probe, path_rest=" ".join(map(str, rest)))
    assert first_joint_after_a_path() > 0.1
    assert "'path_configuration': " in change(probe, path_configuration="up").reason
