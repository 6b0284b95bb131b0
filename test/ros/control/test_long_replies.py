"""Large messages leave the velocity control its turns."""

import subprocess
import sys
import threading
import time
from functools import partial

import pytest
from moveit_msgs.srv import GetCartesianPath
from rclpy.serialization import serialize_message
from trajectory_msgs.msg import JointTrajectoryPoint

from benchmarks.node.command_gaps import SIZE, commanding_node, long_path
from poe_kinematics.ros.runtime.replies import send_reply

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


def lets_others_run(work):
    """No thread is made to give way meanwhile, so another runs only if the work lets go of the GIL."""
    turns, is_over, interval = [], threading.Event(), sys.getswitchinterval()

    def take_turns():
        while not is_over.wait(1e-4):
            turns.append(None)

    sys.setswitchinterval(100)
    (other := threading.Thread(target=take_turns)).start()
    try:
        before = len(turns)
        work()
        return len(turns) > before
    finally:
        sys.setswitchinterval(interval)
        is_over.set()
        other.join()


def question_to(probe, service):
    """The future of its reply, and the header that says whose it is."""
    headers = []
    service.send_response = lambda _response, header: headers.append(header)
    future = probe.ask(GetCartesianPath, "path", GetCartesianPath.Request())
    probe.wait_until(lambda: headers)
    return future, headers[0]


@pytest.fixture
def service(probe):
    return probe.node.create_service(GetCartesianPath, "path", lambda _request, response: response)


def test_a_reply_is_sent_without_the_gil_and_arrives_whole(probe, service):
    """It fails if rclpy changes what send_reply relies on."""
    reply = reply_of(5000)

    def is_sent_without_the_gil():
        future, header = question_to(probe, service)
        has_let_go = lets_others_run(partial(send_reply, service, reply, header))
        probe.wait_until(future.done)
        assert future.result() == reply
        return has_let_go

    assert any(is_sent_without_the_gil() for _ in range(20))


def test_a_faulty_reply_raises_and_the_next_one_arrives(probe, service):
    (future, header), reply = question_to(probe, service), reply_of(1)
    with pytest.raises(TypeError):
        send_reply(service, GetCartesianPath.Request(), header)
    reply.start_state.joint_state.header.frame_id = "\ud800"
    with pytest.raises(UnicodeEncodeError):
        send_reply(service, reply, header)
    send_reply(service, reply_of(2), header)
    probe.wait_until(future.done)
    assert future.result() == reply_of(2)


def run_with_the_nodes_memory(script):
    """In a process of its own, since the settings are the whole interpreter's."""
    prelude = """
import gc, sys, threading, time
from geometry_msgs.msg import Point
from shape_msgs.msg import MeshTriangle
from trajectory_msgs.msg import JointTrajectoryPoint
from poe_kinematics.ros.runtime.memory import memory
from poe_kinematics.ros.runtime.process import TURN
sys.setswitchinterval(TURN)
memory.set_up()
"""
    subprocess.run([sys.executable, "-c", prelude + script], check=True, timeout=120)


def test_another_thread_sees_a_long_list_half_freed():
    run_with_the_nodes_memory("""
def is_seen_half_freed(kind):
    empty, items = sys.getallocatedblocks(), [kind() for _ in range(30_000)]
    full, shares = sys.getallocatedblocks(), []
    (freeing := threading.Timer(0.01, items.clear)).start()
    while freeing.is_alive():
        shares.append((sys.getallocatedblocks() - empty) / (full - empty))
    return any(0.2 < share < 0.8 for share in shares)

for kind in Point, MeshTriangle, JointTrajectoryPoint:
    assert any(is_seen_half_freed(kind) for _ in range(20)), kind
""")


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
