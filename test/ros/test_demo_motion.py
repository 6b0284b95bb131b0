"""The demo's make-believe arm."""

import sys

import numpy as np
from sensor_msgs.msg import JointState

from poe_kinematics import Chain
from tools.probe import CONFIGS, ros_arguments


def test_every_joint_moves_inside_its_limits(probe):
    config = CONFIGS / "panda.yaml"
    arm, states = Chain.from_yaml(config), probe.listen(JointState, "joint_states")
    probe.start([sys.executable, "-m", "poe_kinematics.ros.demo_motion", *ros_arguments(config_file=config)])
    probe.wait_until(lambda: len(states) >= 5)
    rows = np.array([state.position for state in states])
    assert states[0].name == list(arm.joint_names)
    assert np.all((arm.lower <= rows) & (rows <= arm.upper))
    assert np.all(np.ptp(rows, axis=0) > 0)
