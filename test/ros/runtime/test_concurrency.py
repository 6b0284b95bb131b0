"""A long request holds up nothing else, and the work in hand has a bound."""

import pytest
from moveit_msgs.srv import GetPositionIK
from rclpy.qos import QoSProfile

from poe_kinematics_msgs.srv import SolveIK

from ..diagnoses import diagnosis
from ..oracle import NEARBY, NOW, fk
from ..scene.obstacle_client import BALL, ELBOW, box, config_with, start
from ..services.test_cartesian_path import plan, shifted
from ..services.test_compute_ik import TARGET, assert_solved, compute_ik
from .test_faults import endless_path

pytest.importorskip("coal")


def test_short_requests_and_obstacles_pass_long_paths_and_too_many_are_refused(probe, tmp_path):
    world = start(probe, config_with(tmp_path, {"link3": BALL}))
    kind, name, request = endless_path()
    client = probe.node.create_client(kind, name, qos_profile=QoSProfile(depth=100))
    probe.wait_until(client.service_is_ready)
    paths = [client.call_async(request) for _ in range(20)]
    probe.wait_until(lambda: sum(path.done() for path in paths) == 4)

    assert_solved(compute_ik(probe), NEARBY)
    world.send(box(ELBOW))
    world.expect("far")
    assert plan(probe, shifted(fk(NOW), 0, 0, -0.05)).fraction == 1
    batch = probe.call(SolveIK, "poe_kinematics/solve_ik", SolveIK.Request(targets=[TARGET] * 20))
    assert [result.status for result in batch.results] == [0] * 20
    assert diagnosis(probe, "compute_cartesian_path", "serving")

    outcomes = [path.result().error_code for path in paths if path.done()]
    assert [(each.val, "busy" in each.message) for each in outcomes] == [(-6, True)] * 4


def test_every_request_of_a_burst_is_answered(lifted_arm):
    client = lifted_arm.node.create_client(GetPositionIK, "compute_ik", qos_profile=QoSProfile(depth=300))
    lifted_arm.wait_until(client.service_is_ready)
    request = GetPositionIK.Request()
    request.ik_request.pose_stamped.pose = TARGET
    replies = [client.call_async(request) for _ in range(300)]
    lifted_arm.wait_until(lambda: all(reply.done() for reply in replies))
    for reply in replies:
        assert_solved(reply.result(), NEARBY)
