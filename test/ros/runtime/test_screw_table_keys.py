"""`mimic` and `speeds`, given as ROS parameters."""

import numpy as np
from moveit_msgs.srv import GetPositionIK
from rcl_interfaces.srv import DescribeParameters

from tools.probe import CONFIGS

from ..oracle import assert_close, by_name, matrix, pose


def test_a_follower_moves_with_its_leader_and_is_in_the_solution(probe):
    keys = {"mimic.elbow.joint": "shoulder", "mimic.elbow.multiplier": -1, "mimic.elbow.offset": 0.25}
    keys["speeds.shoulder"] = 2
    probe.start_node(config_file=CONFIGS / "planar_2r.yaml", **keys)
    T = matrix(probe.move_to(["shoulder"], [0.5]).transforms[0].transform)
    assert_close(T[:2, 3], [np.cos(0.5) + 0.8 * np.cos(0.25), np.sin(0.5) + 0.8 * np.sin(0.25)])

    probe.move_to(["shoulder", "elbow"], [0.0, 0.25])
    request = GetPositionIK.Request()
    request.ik_request.pose_stamped.pose = pose(T)
    solution = by_name(probe.call(GetPositionIK, "compute_ik", request).solution.joint_state)
    assert_close([solution["shoulder"], solution["elbow"]], [0.5, -0.25])

    request = DescribeParameters.Request(names=list(keys))
    descriptors = probe.call(DescribeParameters, "poe_kinematics/describe_parameters", request).descriptors
    assert [bool(descriptor.description) for descriptor in descriptors] == [True] * 4
