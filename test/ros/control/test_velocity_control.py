import signal

import numpy as np
import pytest
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from std_msgs.msg import Float64MultiArray, Header

from ..oracle import ARM, NOW, assert_close, fk, joint_state
from ..state.test_model_changes import change


class Driver:
    def __init__(self, probe, config):
        self.probe = probe
        self.commands = probe.listen(Float64MultiArray, "poe_kinematics/joint_velocities")
        self.publisher = probe.node.create_publisher(TwistStamped, "poe_kinematics/twist", 1)
        self.process = probe.start_node(config_file=config, velocity_control=True, command_timeout=0.5)

    def until(self, moving, frame="", speed=0.02, twist=True, state=True):
        """Keep publishing until a new command is, or is not, zero."""
        velocity = Twist(linear=Vector3(x=speed), angular=Vector3(z=0.05))
        self.commands.clear()

        def has_come():
            if twist:
                self.publisher.publish(TwistStamped(header=Header(frame_id=frame), twist=velocity))
            if state:
                self.probe.publish(joint_state(NOW))
            return self.commands and any(self.commands[-1].data) == moving

        self.probe.wait_until(has_come)
        return np.array(self.commands[-1].data)


@pytest.fixture
def driver(probe, lifted_arm_config):
    return Driver(probe, lifted_arm_config)


@pytest.mark.parametrize("frame", ["", "tool"])
def test_the_commands_give_the_tip_the_twist(frame, driver):
    velocities, dt = driver.until(True, frame), 1e-7
    soon = NOW | {name: NOW[name] + dt * velocity for name, velocity in zip(ARM, velocities, strict=True)}
    before, after = fk(NOW), fk(soon)
    axes = before[:3, :3] if frame else np.eye(3)
    spin = axes.T @ (after - before)[:3, :3] @ before[:3, :3].T @ axes / dt
    assert_close(axes.T @ (after - before)[:3, 3] / dt, [0.02, 0, 0], 1e-6)
    assert_close(spin[[2, 0, 1], [1, 2, 0]], [0, 0, 0.05], 1e-6)


def test_every_doubt_commands_zero(driver):
    for fault in {"twist": False}, {"state": False}, {"speed": np.nan}, {"frame": "nowhere"}:
        driver.until(True)
        assert len(driver.until(False, **fault)) == len(ARM)
    assert "commanding zero: the joint state is stale" in driver.process.log


def test_the_last_command_at_shutdown_is_zero(driver):
    driver.until(True)
    assert driver.process.stop(signal.SIGTERM) == 0
    driver.probe.wait_until(lambda: not any(driver.commands[-1].data))
    assert list(driver.commands[-1].data) == [0.0] * len(ARM)


def test_the_tool_may_change_under_it_but_not_the_joints(driver):
    before = driver.until(True)
    assert "the joints cannot change" in change(driver.probe, base_frame="floor").reason
    assert change(driver.probe, tool_offset=[0.0, 0.0, 0.3]).successful
    driver.until(False, twist=False)
    assert np.abs(driver.until(True) - before).max() > 0.01


def test_it_is_off_by_default(probe, lifted_arm_config):
    probe.start_node(config_file=lifted_arm_config)
    assert probe.node.count_publishers("poe_kinematics/joint_velocities") == 0
