"""Which joint states show an arm at rest."""

import math

import pytest
from builtin_interfaces.msg import Time
from sensor_msgs.msg import JointState

from poe_kinematics.ros.execution.joint_monitor import JointMonitor


def hear(monitor, now, stamp, position):
    state = JointState(name=["joint"], position=[float(position)])
    state.header.stamp = Time(sec=int(stamp), nanosec=int(stamp % 1 * 1e9))
    monitor.update(state, now)


@pytest.mark.parametrize(
    ("stamp", "position", "rests"),
    [
        pytest.param(lambda t: t, lambda _: 1, True, id="still"),
        pytest.param(lambda _: 0, lambda _: 1, True, id="unstamped"),
        pytest.param(lambda t: t + 50, lambda _: 1, True, id="a clock that is ahead"),
        pytest.param(lambda t: t, lambda t: 1 + 0.0009 * math.sin(999 * t), True, id="noisy"),
        pytest.param(
            lambda t: t, lambda t: math.copysign(math.pi, math.sin(999 * t)), True, id="on the seam"
        ),
        pytest.param(lambda t: t, lambda t: 0.03 * t, False, id="creeping"),
        pytest.param(lambda t: t, lambda t: round(100 * t) % 2, False, id="two drivers"),
        pytest.param(lambda t: t - 0.5, lambda _: 1, False, id="late"),
        pytest.param(lambda t: min(t, 10.5) + 50, lambda _: 1, False, id="one message repeated"),
        pytest.param(lambda t: t, lambda t: 1 if t < 10.5 else math.nan, False, id="NaN"),
    ],
)
def test_rest_needs_fresh_states_that_agree(stamp, position, rests):
    monitor = JointMonitor(rest_band=0.002, continuous=["joint"])
    for now in (10 + tick / 100 for tick in range(101)):
        hear(monitor, now, stamp(now), position(now))
    assert monitor.are_at_rest(["joint"], since=10.9) == rests


def test_a_simulation_may_start_anew():
    monitor = JointMonitor(rest_band=0.002)
    for now in 100, 101, 1, 2:
        hear(monitor, now, now, 0)
    assert monitor.are_at_rest(["joint"], since=2)
