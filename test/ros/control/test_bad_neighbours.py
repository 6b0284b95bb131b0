"""Drivers, scenes and clocks that misbehave while the node commands an arm."""

import time

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import CollisionObject, PlanningScene
from rclpy.serialization import serialize_message
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from benchmarks.node.command_gaps import mesh_scene

from ..oracle import ARM, NOW, assert_close, fk, joint_state
from ..scene.obstacle_client import BALL, World, box, config_with
from .driver import PERIOD, Driver, twist

DOWN = twist((0, 0, -0.2))
TOP = fk(NOW)[2, 3] - 0.04 - 0.08  # of a table, 8 cm under the tool's ball
TABLE = box([*fk(NOW)[:2, 3], TOP - 0.05], name="table")


@pytest.fixture
def config(tmp_path):
    return config_with(tmp_path, {"tool": BALL}, max_joint_acceleration=4.0)


def least_height(driver):
    return min(fk(state)[2, 3] for state in driver.visited[::-3]) - 0.04 - TOP


def test_a_driver_that_starts_with_zeros_gets_silence(probe, config):
    driver = Driver(probe, config, None)
    start, driver.q = driver.q, np.zeros(len(ARM))
    driver.for_periods(None, 30)
    driver.q = start
    driver.for_periods(twist((0, 0, 0)), 30)
    assert not driver.positions and not driver.velocities.any()
    driver.until_moving()
    driver.send(twist(), lambda: driver.positions)
    assert_close(driver.positions[0].data, start, 1e-3)


def test_a_message_that_is_repeated_stamp_and_all_is_stale(probe, config):
    class Repeating(Driver):
        is_frozen = False

        def report(self):
            if not self.is_frozen:
                self.message = joint_state(self.state)
                self.message.header.stamp = probe.node.get_clock().now().to_msg()
            probe.publish(self.message)

    driver, slow = Repeating(probe, config, "velocities"), twist((0, 0, -0.005))
    driver.until_moving(slow)
    driver.is_frozen, frozen_at = True, len(driver.commands)
    driver.until_reported(slow, "stopped: the joint state is stale")
    assert not driver.velocities[frozen_at + round(0.6 / PERIOD) :].any()
    driver.is_frozen = False
    driver.until_moving(slow)


def test_another_controller_silences_the_positions(probe, config):
    driver = Driver(probe, config)
    driver.until_moving()
    driver.obeys, driver.q = None, driver.q + np.eye(len(ARM))[0]
    driver.until_reported(twist(), "stopped: something else has moved the arm, or its state is wrong: j1 is")
    driver.for_periods(twist(), 70)
    driver.positions.clear()
    driver.for_periods(twist(), 30)
    assert not driver.positions
    driver.for_periods(twist((0, 0, 0)), 10)
    driver.send(twist(), lambda: driver.positions)
    assert_close(driver.positions[0].data, driver.q, 1e-3)


def test_a_jog_waits_for_a_table_whose_message_is_behind_a_large_mesh(probe, config):
    driver, world = Driver(probe, config, "velocities"), World(probe)
    mesh = serialize_message(mesh_scene(100_000).world.collision_objects[0])
    driver.until_moving(twist((0, 0, 0.001)))
    for message in mesh, TABLE:
        world.send(message)
    driver.until_reported(DOWN, "stopped: tool is near table")
    assert "large message is still being read" in driver.process.log
    assert 0.003 < least_height(driver) < 0.008


def test_many_boxes_in_a_moving_frame_leave_the_loop_its_rate(probe, config):
    driver = Driver(probe, config)
    frames = probe.node.create_publisher(TFMessage, "/tf", 10)
    scenes = probe.node.create_publisher(PlanningScene, "planning_scene", 1)

    def move_frame():
        transform = TransformStamped(child_frame_id="cart")
        transform.header.frame_id, transform.header.stamp = "floor", probe.node.get_clock().now().to_msg()
        transform.transform.translation.x = 0.1 * np.sin(time.monotonic())
        frames.publish(TFMessage(transforms=[transform]))

    probe.node.create_timer(0.05, move_frame)
    driver.send(None, lambda: scenes.get_subscription_count() and len(driver.commands) > 30)
    scene = PlanningScene(is_diff=True)
    # So many that even a fast machine is behind for longer than a period of the diagnostics.
    scene.world.collision_objects = [box([5 + n // 45, n % 45, 0], "cart", f"box {n}") for n in range(15000)]
    scenes.publish(scene)
    driver.until_reported(twist((0, 0, 0.001)), "stopped: the scene changes faster than it can be read")
    # The yardstick is this process's own timer, which a busy machine holds up too.
    ticks, first = [], len(driver.commands)
    probe.node.create_timer(PERIOD, lambda: ticks.append(None))
    driver.send(twist((0, 0, 0.001)), lambda: len(ticks) > 150)
    assert len(driver.commands) - first > 100
    scenes.publish(PlanningScene(is_diff=True, world=removing_all()))
    driver.until_moving()


def removing_all():
    world = PlanningScene().world
    world.collision_objects = [CollisionObject(operation=CollisionObject.REMOVE)]
    return world


def test_the_loop_keeps_the_simulations_time(probe, config):
    """The simulation goes as fast as the node can answer, and in the end is reset."""
    driver, world = Driver(probe, config, None, use_sim_time=True), World(probe)
    clock, now = probe.node.create_publisher(Clock, "/clock", 1), 100.0
    world.send(TABLE)
    probe.wait_until(clock.get_subscription_count)

    def simulate(message, periods):
        nonlocal now
        for _ in range(periods):
            count, now = len(driver.commands), now + PERIOD
            if message:
                driver.publishers[type(message)].publish(message)
            driver.report()
            clock.publish(Clock(clock=Time(seconds=now).to_msg()))
            probe.wait_until(lambda count=count: len(driver.commands) > count)
            driver.q = driver.q + PERIOD * np.array(driver.commands[-1].data)
            driver.visited.append(driver.state)

    while least_height(driver) > 0.008 if driver.visited else True:
        simulate(DOWN, 100)
        assert now < 160
    simulate(DOWN, 100)
    assert 0.004 < least_height(driver) < 0.007
    count, end = len(driver.commands), time.monotonic() + 0.3
    probe.wait_until(lambda: time.monotonic() > end)
    assert len(driver.commands) - count < 8  # a paused simulation has no periods

    now = 0.0
    simulate(twist((0, 0, 0.1)), 150)
    assert fk(driver.state)[2, 3] - 0.04 - TOP > 0.03

    simulate(None, 150)
    now, count = 0.5, len(driver.commands)
    simulate(None, 150)  # past the time at which the last command came
    assert not driver.velocities[count:].any()
