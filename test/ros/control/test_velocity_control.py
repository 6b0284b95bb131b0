import signal

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import Quaternion

from ..oracle import ARM, NEARBY, NOW, assert_close, fk
from ..scene.obstacle_client import BALL, World, box, config_with
from ..state.test_model_changes import change
from .driver import PERIOD, Driver, pose_command, twist


@pytest.fixture
def driver(probe, lifted_arm_config):
    return Driver(probe, lifted_arm_config)


def assert_gives(motion, linear, angular, axes_of_tool=False):
    dt, (now, velocities) = 1e-7, motion
    soon = now | {name: now[name] + dt * velocity for name, velocity in zip(ARM, velocities, strict=True)}
    before, after = (fk(state, frame="torso") for state in (now, soon))
    axes = before[:3, :3] if axes_of_tool else np.eye(3)
    spin = axes.T @ (after - before)[:3, :3] @ before[:3, :3].T @ axes / dt
    assert_close(axes.T @ (after - before)[:3, 3] / dt, linear, 1e-6)
    if angular:
        assert_close(spin[[2, 0, 1], [1, 2, 0]], angular, 1e-6)


def test_the_commands_give_the_tip_the_twist(driver):
    for frame in "torso", "tool":
        motion = driver.until_steady(twist((0.02, 0, 0), (0, 0, 0.05), frame))
        assert_gives(motion, (0.02, 0, 0), (0, 0, 0.05), frame == "tool")
    driver.obeys = None
    driver.until_reported(twist(), "stopped: the arm does not follow the commands")


def test_the_goal_position_leaves_the_turn_free(probe, lifted_arm_config):
    driver = Driver(probe, lifted_arm_config, command_goal="position")
    motion = driver.until_steady(twist((0, 0.05, 0), (9, 9, 9), "torso"))
    assert_gives(motion, (0, 0.05, 0), None)
    assert abs(motion[1][5]) < 1e-9


def test_commands_keep_to_each_joints_acceleration_but_stop_at_once(probe, lifted_arm_config):
    driver = Driver(probe, lifted_arm_config, "velocities", **{"accelerations.j1": 0.25})
    driver.send(twist((0, 0.1, 0), frame="torso"), lambda: driver.commands[-1].data[0] > 0.1)
    driver.send(twist((0, -0.1, 0), frame="torso"), lambda: driver.commands[-1].data[0] < -0.1)
    steps = np.abs(np.diff(driver.velocities, axis=0))[driver.velocities[1:].any(axis=1)].max(axis=0)
    assert steps[0] == pytest.approx(0.25 * PERIOD)
    assert steps.max() <= PERIOD + 1e-12

    driver.until_at_rest()
    assert driver.velocities[driver.velocities.any(axis=1)][-1, 0] < -0.1


def test_a_position_controller_follows_a_pose_and_stays_there(probe, lifted_arm_config):
    driver, target = Driver(probe, lifted_arm_config, "positions"), fk(NEARBY)
    nearby = [NEARBY[name] for name in ARM]
    driver.send(pose_command(target), lambda: np.abs(driver.q - nearby).max() < 1e-4)
    assert driver.until_reported(pose_command(target), "following a pose").level == DiagnosticStatus.OK
    driver.until_reported(None, "idle")
    assert_close(fk(driver.state), target, 2e-4)

    positions = np.array([message.data for message in driver.positions])
    assert_close(positions[0], [NOW[name] for name in ARM])
    assert np.abs(np.diff(positions, axis=0)).max() < 0.02
    assert np.ptp(positions[-5:], axis=0).max() == 0


def test_a_pose_in_the_tools_frame_does_not_run_away(driver):
    ahead = np.eye(4)
    ahead[0, 3] = 0.003
    driver.until_moving(pose_command(ahead, "tool"))
    start = fk(driver.state)
    driver.for_periods(pose_command(ahead, "tool"), 200)
    assert 0.005 < np.linalg.norm((fk(driver.state) - start)[:3, 3]) < 0.06  # 3 mm for each horizon


def test_a_pose_command_leaves_a_free_roll_alone(probe, lifted_arm_config):
    parameters = {"command_goal": "position_first", "command_orientation_tolerance": "0.01 0.01 inf"}
    driver, target = Driver(probe, lifted_arm_config, "positions", **parameters), fk(NEARBY)
    driver.send(pose_command(target), lambda: np.abs(fk(driver.state) - target)[:, 2:].max() < 2e-4)
    assert_close(driver.q[5], NOW["j6"], 1e-6)


def test_a_pose_out_of_reach_is_approached(probe, lifted_arm_config):
    driver = Driver(probe, lifted_arm_config, "positions", max_joint_acceleration=10.0)
    target = fk(NOW, frame="torso")
    target[:2, 3] *= 2
    assert driver.until_reported(pose_command(target, "torso"), "out of reach").level == DiagnosticStatus.WARN
    before, after = (np.linalg.norm((fk(at, frame="torso") - target)[:3, 3]) for at in (NOW, driver.state))
    assert after < before - 0.1


@pytest.mark.parametrize("avoids", [True, False])
def test_it_stops_short_of_an_obstacle_unless_told_not_to(avoids, probe, tmp_path):
    config = config_with(tmp_path, {"tool": BALL}, command_avoid_collisions=avoids)
    driver, down = Driver(probe, config, "velocities"), twist((0, 0, -0.1))
    top = fk(NOW)[2, 3] - 0.04 - 0.05
    World(probe).send(box([*fk(NOW)[:2, 3], top - 0.05], name="crate"))
    counted = KeyValue(key="obstacles", value="1")
    driver.send(
        None, lambda: any(counted in each.values for array in driver.reports for each in array.status)
    )
    if avoids:
        status = driver.until_reported(down, "stopped: ")
        assert "crate" in status.message
        assert 0.003 < min(fk(state)[2, 3] for state in driver.visited[::5]) - 0.04 - top < 0.008
        driver.until_moving(twist((0, 0, 0.1)))
    else:
        driver.send(down, lambda: fk(driver.state)[2, 3] - 0.04 < top)
        assert any(driver.commands[-1].data)


def test_every_doubt_commands_zero_and_is_named(driver):
    no_turn, nowhere = pose_command(fk(NEARBY)), pose_command(fk(NEARBY))
    no_turn.pose.orientation = Quaternion(w=0.0)
    nowhere.pose.position.y = np.inf
    old = twist()
    old.header.stamp.sec = 1
    for message, cause in [
        (twist((np.nan, 0, 0)), "the twist's linear velocity (nan, 0.0, 0.0) is not finite"),
        (twist(frame="nowhere"), "'nowhere'"),
        (no_turn, "quaternion"),
        (nowhere, "position"),
        (old, "the twist's stamp is"),
    ]:
        driver.until_moving()
        logged = len(driver.process.log)
        driver.until_at_rest(message)
        driver.send(message, lambda cause=cause, logged=logged: cause in driver.process.log[logged:])
        assert list(driver.commands[-1].data) == [0.0] * len(ARM)
    assert driver.until_reported(no_turn, "quaternion").level == DiagnosticStatus.ERROR

    driver.until_moving()
    driver.until_at_rest(twist(), state=False)
    driver.until_reported(twist(), "stopped: the joint state is stale", state=False)
    assert "commanding zero: the joint state is stale" in driver.process.log


def test_the_last_command_at_shutdown_is_zero(driver):
    driver.until_moving()
    assert driver.process.stop(signal.SIGTERM) == 0
    driver.probe.wait_until(lambda: not any(driver.commands[-1].data))
    assert list(driver.commands[-1].data) == [0.0] * len(ARM)


def test_the_tool_may_change_under_it_but_not_the_joints(driver):
    turn = twist(angular=(0, 0, 0.05))
    _, before = driver.until_steady(turn)
    assert "the joints cannot change" in change(driver.probe, base_frame="floor").reason
    assert change(driver.probe, tool_offset=[0.0, 0.0, 0.3]).successful
    driver.until_at_rest()
    assert np.abs(driver.until_steady(turn)[1] - before).max() > 0.01


def test_it_is_off_by_default(probe, lifted_arm_config):
    probe.start_node(config_file=lifted_arm_config)
    assert probe.node.count_publishers("poe_kinematics/joint_velocities") == 0
    assert probe.node.count_publishers("poe_kinematics/joint_positions") == 0
