"""The node with a Stewart platform and with a delta robot, against the geometry worked out here."""

import math

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from moveit_msgs.msg import CollisionObject
from shape_msgs.msg import SolidPrimitive

from arms import pose as at
from poe_kinematics import Chain, ModelError
from poe_kinematics.formats.config import read_config
from poe_kinematics.parallel.config import parallel_from_parameters
from poe_kinematics_msgs.msg import IKResult
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import CONFIGS, NODE, Probe, ros_arguments

from ..oracle import assert_close, joint_state, matrix, pose
from ..runtime.test_startup import last_words
from ..services.test_compute_fk import compute_fk
from ..services.test_compute_ik import assert_solved, compute_ik, constrain, solution_of

STEWART, DELTA = CONFIGS / "stewart.yaml", CONFIGS / "delta.yaml"
ANCHORS = yaml.safe_load(STEWART.read_text())["/**"]["ros__parameters"]
ARMS = ["arm1", "arm2", "arm3"]


def legs(T):
    return {
        name: math.dist((T @ [*ANCHORS["platform_anchors"][name], 1])[:3], base)
        for name, base in ANCHORS["base_anchors"].items()
    }


def forearms(angles, position):
    """The distance from each elbow to its joint on the platform."""
    return [
        math.dist(out * (0.2 + 0.3 * math.cos(angle)) - [0, 0, 0.3 * math.sin(angle)], position + 0.05 * out)
        for angle, heading in zip(angles, np.radians([0, 120, 240]), strict=True)
        for out in [np.array([math.cos(heading), math.sin(heading), 0])]
    ]


def move(probe, positions):
    (platform,) = probe.move_to(positions, positions.values()).transforms
    return matrix(platform.transform)


def solve_ik(probe, *targets, **fields):
    request = SolveIK.Request(targets=[*map(pose, targets)], **fields)
    return probe.call(SolveIK, "poe_kinematics/solve_ik", request)


TILTED, SHIFTED = at([0.05, -0.03, 0.65], [0.1, -0.2, 0.15]), at([-0.04, 0.06, 0.55], [0, 0.1, 0])
BELOW = at([0.1, -0.15, -0.7])


@pytest.fixture(scope="module")
def stewart():
    with Probe() as probe:
        probe.start_node(config_file=STEWART)
        yield probe


@pytest.fixture(scope="module")
def delta():
    with Probe() as probe:
        probe.start_node("--params-file", str(DELTA), end_effector_frame="cup", velocity_control=True)
        yield probe


def test_leg_lengths_become_the_platforms_tf_and_pose(stewart):
    for T in SHIFTED, TILTED:
        assert_close(move(stewart, legs(T)), T)
    (platform,) = stewart.tf[-1].transforms
    assert (platform.header.frame_id, platform.child_frame_id) == ("base_link", "platform")
    stewart.wait_until(lambda: stewart.poses and stewart.poses[-1].header == platform.header)
    assert_close(matrix(stewart.poses[-1].pose), TILTED)


def test_the_stewarts_services(stewart):
    move(stewart, legs(TILTED))
    assert_solved(compute_ik(stewart, pose(SHIFTED)), legs(SHIFTED))
    assert_solved(compute_ik(stewart, pose(np.eye(4)), frame="platform"), legs(TILTED))
    assert_close(matrix(compute_fk(stewart, ["platform"], state=legs(SHIFTED)).pose_stamped[0].pose), SHIFTED)
    near, far = solve_ik(stewart, SHIFTED, at([0, 0, 2]), all_solutions=True).results
    assert_close([row.positions for row in near.solutions], [list(legs(SHIFTED).values())])
    assert (far.status, list(far.positions)) == (IKResult.OUTSIDE_LIMITS, [])


def test_the_last_published_pose_is_the_seed_and_no_service_moves_it(probe):
    probe.start_node(config_file=STEWART)
    # Past the singular quarter turn, the lengths also fit a pose nearer to home.
    twisted = at([0, 0, 0.6], [0, 0, 2.0])
    from_home = matrix(compute_fk(probe, ["platform"], state=legs(twisted)).pose_stamped[0].pose)
    assert not np.allclose(from_home, twisted, atol=0.01)
    for turn in np.linspace(0.4, 2.0, 5):
        lengths = legs(at([0, 0, 0.6], [0, 0, turn]))
        T = move(probe, lengths)
        assert legs(T) == pytest.approx(lengths, abs=1e-9)  # beside the singularity, either pose may come
    assert_close(T, twisted)
    elsewhere = legs(at([0, 0, 0.6], [0, 0.3, 0.4]))  # as a seed, its pose would not lead back
    assert compute_fk(probe, ["platform"], state=elsewhere).error_code.val == 1
    assert_close(move(probe, legs(twisted)), twisted)


def test_lengths_that_no_pose_fits_leave_the_last_good_state(stewart):
    move(stewart, legs(TILTED))
    for _ in range(3):
        stewart.publish(joint_state(legs(TILTED) | {"leg1": 5.0}))
    stewart.wait_until(lambda: "keeping the last good state: no pose" in stewart.log)
    assert_close(matrix(compute_fk(stewart, ["platform"]).pose_stamped[0].pose), TILTED)
    assert compute_fk(stewart, ["platform"], state={"leg1": 5.0}).error_code.val == -17
    assert_close(move(stewart, legs(SHIFTED)), SHIFTED)
    assert stewart.log.count("keeping the last good state") == 1


def test_legs_that_fit_only_together_may_arrive_apart(stewart):
    move(stewart, legs(at([0, 0, 0.6])))
    first, *others = legs(high := at([0, 0, 2.0])).items()
    stewart.publish(joint_state(dict([first])))
    assert_close(move(stewart, dict(others)), high)


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"target": pose(at([0, 0, 2]))}, -31, "upper limit"),
        ({"ik_link_name": "base_link"}, -18, "does not move"),
        ({"ik_link_name": "tool0"}, -18, "platform"),
        ({"constraints": constrain("leg1", 0.7)}, -16, "arms only"),
        ({"avoid_collisions": True}, 1, "collisions were not checked"),
    ],
)
def test_what_compute_ik_cannot_honour_is_named(stewart, fields, code, words):
    outcome = compute_ik(stewart, **{"target": pose(TILTED)} | fields).error_code
    assert outcome.val == code
    assert words in outcome.message


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"goal": SolveIK.Request.GOAL_POSITION}, -16, "takes a pose"),
        ({"locked": joint_state({"leg1": 0.7})}, -16, "locked"),
        ({"configuration": "up"}, -16, "no named configurations"),
        ({"weights": [1.0] * 6}, 1, "weights had no effect"),
    ],
)
def test_what_solve_ik_cannot_honour_is_named(stewart, fields, code, words):
    reply = solve_ik(stewart, TILTED, **fields)
    assert reply.error_code == code
    assert words in reply.message


def test_the_delta_goes_where_compute_ik_says(delta):
    angles = solution_of(compute_ik(delta, pose(BELOW)))
    assert_close(forearms([angles[name] for name in ARMS], BELOW[:3, 3]), 0.7)
    assert_close(move(delta, angles), BELOW)
    assert delta.tf[-1].transforms[0].child_frame_id == "cup"
    assert_close(matrix(compute_fk(delta, ["cup"]).pose_stamped[0].pose), BELOW)
    reports = delta.listen(DiagnosticArray, "/diagnostics")
    delta.wait_until(lambda: move(delta, angles).any() and reports)
    assert {status.level for status in reports[-1].status} == {DiagnosticStatus.OK}


def test_the_delta_cannot_turn(delta):
    turned = at(BELOW[:3, 3], [0, 0, 0.3])
    assert solve_ik(delta, turned).results[0].status == IKResult.OUTSIDE_SUBSPACE
    (result,) = solve_ik(delta, turned, goal=SolveIK.Request.GOAL_POSITION).results
    assert_close(forearms(result.positions, BELOW[:3, 3]), 0.7)


def test_a_parameter_for_arms_is_noted(delta):
    assert "velocity_control has no effect: it is for arms only" in delta.log


def test_an_obstacle_is_never_taken_for_free_space(delta):
    publisher = delta.connect(CollisionObject, "collision_object")
    ball = SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.1])
    publisher.publish(CollisionObject(id="ball", primitives=[ball]))
    delta.wait_until(lambda: compute_ik(delta, pose(BELOW), avoid_collisions=True).error_code.val == -22)
    assert compute_ik(delta, pose(BELOW)).error_code.val == 1


@pytest.mark.parametrize(
    ("config", "old", "new", "words"),
    [
        (DELTA, "forearm:", "fore_arm:", "did you mean 'forearm'"),
        (DELTA, "forearm: 0.7", "forearm: long", "forearm must be a number"),
        (DELTA, "forearm: 0.7", "forearm: 0.1", "cannot be at home"),
        (DELTA, "mechanism: delta", "", "'mechanism' is missing"),
        (DELTA, "mechanism: delta", "mechanism: detla", "delta"),
        (DELTA, "mechanism: delta", "mechanism: stewart", "no use for base_radius"),
        (DELTA, "arm2, arm3]", "arm2]", "has 3 joints"),
        (DELTA, "tip_frame: platform", "tip_frame: base_link", "its own name"),
        (STEWART, "leg6: [0.4", "leg7: [0.4", "leg7"),
        (STEWART, "0.0, 0.6]", "0.0, 6]", "cannot be at home"),
    ],
)
def test_a_wrong_config_is_explained(probe, tmp_path, config, old, new, words):
    (path := tmp_path / "wrong.yaml").write_text(config.read_text().replace(old, new))
    with pytest.raises(ModelError, match=words):
        parallel_from_parameters(read_config(path))
    if "mechanism" in old:
        assert words in last_words(probe.start([*NODE, *ros_arguments(config_file=path)]))


@pytest.mark.parametrize("config", [STEWART, DELTA])
def test_it_is_not_a_chain(config):
    with pytest.raises(ModelError, match="a parallel mechanism, not an arm"):
        Chain.from_yaml(config)
