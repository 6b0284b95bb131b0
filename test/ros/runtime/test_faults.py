"""Long requests, stale states, bugs and signals: the node goes on, or leaves quietly."""

import signal
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from builtin_interfaces.msg import Duration
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Pose
from moveit_msgs.msg import OrientationConstraint
from moveit_msgs.srv import GetCartesianPath, GetPositionFK

from poe_kinematics.ros.runtime.workers import Workers
from poe_kinematics.ros.services.service import Service
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import CONFIGS, ros_arguments

from ..oracle import NEARBY, NOW, assert_close, fk, joint_state, matrix, pose
from ..services.test_compute_ik import assert_solved, compute_ik

PLANAR = CONFIGS / "planar_2r.yaml"


def is_quiet(process):
    return all(line.startswith("[INFO]") for line in process.log.splitlines())


def endless_path():
    """A minute of work in Python, for which the interpreter's lock must be shared."""
    there_and_back = [pose(fk(NEARBY)), pose(fk(NOW))]
    request = GetCartesianPath.Request(waypoints=there_and_back, max_step=1e-5)
    request.path_constraints.orientation_constraints = 20 * [
        OrientationConstraint(**{f"absolute_{axis}_axis_tolerance": 4.0 for axis in "xyz"})
    ]
    return GetCartesianPath, "compute_cartesian_path", request


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_long_request_holds_up_neither_tf_nor_the_exit(probe, lifted_arm_config, how):
    node = probe.start_node(config_file=lifted_arm_config)
    probe.move_to(NOW, NOW.values())
    reply = probe.ask(*endless_path())
    for j1 in np.linspace(-1, 1, 50):
        (tip,) = probe.move_to(["j1"], [j1]).transforms
        assert_close(matrix(tip.transform), fk(NOW | {"j1": j1}, frame="torso"))
    assert not reply.done(), reply.result().error_code
    assert node.stop(how) == 0
    assert "Traceback" not in node.log and "ERROR" not in node.log


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_busy_node_quietly(probe, how):
    node = probe.start_node(config_file=PLANAR)
    probe.move_to(["shoulder", "elbow"], [0.0, 0.0])
    state = joint_state({"shoulder": 0.1, "elbow": 0.2})
    state.header.stamp.sec = 1
    for _ in range(200):
        probe.publish(state)
    assert node.stop(how) == 0
    assert is_quiet(node), node.log


def test_a_request_sees_one_state_of_a_moving_arm(probe, lifted_arm_config):
    probe.start_node(config_file=lifted_arm_config)
    probe.move_to(NOW, NOW.values())
    rng = np.random.default_rng(0)
    probe.node.create_timer(0.001, lambda: probe.publish(joint_state({"j2": rng.uniform(-1, 1)})))
    request = GetPositionFK.Request(fk_link_names=["tool"])
    request.header.frame_id = "camera"
    expected = fk(NOW, "tool", "camera")
    for _ in range(500):
        assert_close(matrix(probe.call(GetPositionFK, "compute_fk", request).pose_stamped[0].pose), expected)


def test_requests_beyond_the_limits_are_refused(lifted_arm):
    assert "from 0 to 60 s" in compute_ik(lifted_arm, timeout=Duration(sec=61)).error_code.message
    for fields, words in [
        ({"targets": [Pose()], "timeout": 1e9}, "from 0 to 60 s"),
        ({"targets": [Pose()], "timeout": np.nan}, "from 0 to 60 s"),
        ({"targets": [Pose()] * 100_001}, "the most is 100000"),
    ]:
        reply = lifted_arm.call(SolveIK, "poe_kinematics/solve_ik", SolveIK.Request(**fields))
        assert (reply.error_code, words in reply.message) == (-16, True), reply.message


def test_a_stale_state_can_be_an_error(probe, lifted_arm_config):
    reports = probe.listen(DiagnosticArray, "/diagnostics")
    probe.start_node(config_file=lifted_arm_config, stale_is_error=True, stale_after=0.5)
    outcome = compute_ik(probe).error_code
    assert (outcome.val, outcome.message) == (-23, "no state has arrived for j1, j2, j3, j4, j5, j6")
    probe.wait_until(lambda: probe.move_to(NOW, NOW.values()) and compute_ik(probe).error_code.val == 1)

    probe.wait_until(lambda: reports and "stale" in reports[-1].status[0].message)
    assert reports[-1].status[0].level == DiagnosticStatus.ERROR
    assert compute_ik(probe).error_code.val == -23
    assert compute_ik(probe, seed={"j1": 0.0}).error_code.val == -23
    assert_solved(compute_ik(probe, seed=NEARBY), NEARBY)  # it brings its own
    outcome = compute_ik(probe, Pose(), "camera", seed=NEARBY).error_code
    assert outcome.val == -23
    assert "frame 'camera' moves with the joints" in outcome.message


def test_a_fault_inside_a_request_becomes_an_error_reply(probe, own_node, thread):
    class Faulty(Service):
        kind, name = GetPositionFK, "faulty"

        def answer(self, world, request, response, notes, budget):
            response.fk_link_names = ["half an answer"]
            raise ZeroDivisionError("a bug")

    Faulty(own_node, thread, SimpleNamespace(without_waiting=lambda: None), Workers())
    thread.start()
    for _ in range(2):
        reply = probe.call(GetPositionFK, "faulty", GetPositionFK.Request())
        assert (reply.error_code.val, reply.fk_link_names) == (99999, [])
        assert "a bug" in reply.error_code.message


def test_a_fault_in_any_other_callback_is_outlived(probe):
    script = """if True:
        import sys
        from poe_kinematics.ros import node
        from poe_kinematics.ros.state import pose_publisher
        publish = pose_publisher.PosePublisher.publish
        pose_publisher.PosePublisher.publish = lambda *given: 1 / given[-1][0] and publish(*given)
        sys.exit(node.main())"""
    node = probe.start([sys.executable, "-c", script, *ros_arguments(config_file=PLANAR)])
    probe.wait_for_node()
    probe.publish(joint_state({"shoulder": 0.0, "elbow": 0.0}))
    probe.wait_until(lambda: "ZeroDivisionError" in node.log)
    (tip,) = probe.move_to(["shoulder", "elbow"], [np.pi, 0.0]).transforms
    assert_close(matrix(tip.transform)[:3, 3], [-1.8, 0, 0])
    assert node.stop() == 0
