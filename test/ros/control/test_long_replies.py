"""Large messages leave the velocity control its turns."""

import subprocess
import sys
import time

import pytest
from moveit_msgs.srv import GetCartesianPath
from rclpy.serialization import serialize_message
from trajectory_msgs.msg import JointTrajectoryPoint

from benchmarks.node.command_gaps import SIZE, commanding_node, long_path

PERIOD = 0.01


def reply_of(points):
    reply, row = GetCartesianPath.Response(fraction=0.5), [0.25] * 6
    reply.solution.joint_trajectory.points = points * [
        JointTrajectoryPoint(positions=row, velocities=row, accelerations=row)
    ]
    return reply


@pytest.mark.lengthy
def test_the_commands_go_on_while_the_longest_path_is_planned_and_sent():
    """The yardstick is how long this machine takes to pack such a reply."""
    reply, shares = reply_of(SIZE), []
    with commanding_node() as (probe, commands):
        while len(shares) < 5 and min(shares, default=1) > 0.2:
            gap, start = commands.longest_gap(long_path(probe)), time.monotonic()
            serialize_message(reply)
            shares.append((gap - PERIOD) / (time.monotonic() - start))
    assert min(shares) <= 0.2


def run_with_the_nodes_memory(script):
    """In a process of its own, since the settings are the whole interpreter's."""
    prelude = """
import gc, sys, threading, time
from geometry_msgs.msg import Point
from shape_msgs.msg import MeshTriangle
from trajectory_msgs.msg import JointTrajectoryPoint
from poe_kinematics.ros.runtime.memory import memory
from poe_kinematics.ros.runtime.process import SWITCH_INTERVAL
sys.setswitchinterval(SWITCH_INTERVAL)
memory.set_up()
"""
    subprocess.run([sys.executable, "-c", prelude + script], check=True, timeout=120)


def test_a_full_collection_waits_until_no_large_message_grows_or_is_worked_on():
    run_with_the_nodes_memory("""
points, before = [], gc.get_stats()[2]["collections"]
for _ in range(10):
    points += [Point() for _ in range(20_000)]
    memory.give_back()
with memory.at_work():
    for _ in range(3):
        memory.give_back()
assert gc.get_stats()[2]["collections"] == before
for _ in range(3):
    memory.give_back()
assert gc.get_stats()[2]["collections"] == before + 1
""")
