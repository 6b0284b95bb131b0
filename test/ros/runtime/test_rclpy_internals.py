"""What the package relies on in rclpy's private parts. These tests fail if a ROS update changes it."""

import ast
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest
from moveit_msgs.srv import GetCartesianPath
from rclpy.serialization import deserialize_message
from std_msgs.msg import String

import poe_kinematics
from poe_kinematics.ros.runtime import rclpy_internals
from poe_kinematics.ros.runtime.rclpy_internals import (
    Logger,
    NoExecutor,
    WaitSet,
    send_reply,
    take_message,
    take_request,
    take_response,
)
from poe_kinematics.ros.runtime.spinner import Executor
from tools.probe import PATIENCE

from ..control.test_long_replies import reply_of, run_with_the_nodes_memory

PACKAGE = Path(poe_kinematics.__file__).parent


def private_uses(source):
    """rclpy.impl, handles, patched methods, and private names that the file itself does not define."""
    nodes = list(ast.walk(ast.parse(source)))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    stored = {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    own = stored | {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)}
    own |= {"_exit", "_replace"}  # public in os and in NamedTuple
    own |= {"_node", "_world", "_takers", "_model", "_take"}  # inherited from our own classes
    uses = {node.attr for node in attributes if node.attr.startswith("_") and node.attr not in own}
    uses = {name for name in uses if not name.endswith("__")}
    uses |= {node.attr for node in attributes} & {"handle", "impl"} | stored & {"send_response", "__del__"}
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    return uses | {line for line in imports if "rclpy.impl" in line or "_rclpy" in line}


@pytest.mark.parametrize(
    "line",
    [
        "from rclpy.impl.rcutils_logger import RcutilsLogger",
        "given = self._parameter_overrides",
        "topic.handle.take_message(kind, True)",
        "service.send_response = send",
    ],
)
def test_a_private_use_is_spotted(line):
    assert private_uses(line)


def test_no_other_file_uses_private_parts():
    files = [*(PACKAGE / "ros").rglob("*.py"), *PACKAGE.with_name("launch").glob("*.py")]
    uses = {path: private_uses(path.read_text()) for path in files}
    assert uses.pop(Path(rclpy_internals.__file__))
    assert {path: names for path, names in uses.items() if names} == {}


def test_the_logger_is_of_the_annotated_type(own_node):
    assert isinstance(own_node.get_logger(), Logger)


def test_a_message_waits_to_be_taken_beside_an_executor_and_has_its_times(probe, own_node):
    heard = []
    own_node.create_subscription(String, "words", lambda message: heard.append(message.data), 10)
    apart = own_node.create_subscription(
        String, "words", pytest.fail, 10, callback_group=NoExecutor(), raw=True
    )
    publisher = probe.node.create_publisher(String, "words", 10)
    probe.wait_until(lambda: publisher.get_subscription_count() == 2)
    assert take_message(apart) is None

    executor, before = Executor(context=own_node.context), time.time_ns()
    executor.add_node(own_node)
    publisher.publish(String(data="one"))
    probe.wait_until(lambda: executor.spin_once(timeout_sec=0.02) or heard)
    executor.spin_once(timeout_sec=0.02)
    executor.shutdown()
    WaitSet(own_node.context, [apart], [], []).wait(PATIENCE)
    taken = take_message(apart)
    assert [deserialize_message(taken.message, String).data] == heard == ["one"]
    assert before <= taken.sent_at <= taken.received_at <= time.time_ns()


@pytest.fixture
def service(own_node):
    return own_node.create_service(GetCartesianPath, "path", pytest.fail, callback_group=NoExecutor())


def test_a_request_and_its_response_pass_without_an_executor(probe, own_node, service):
    client = own_node.create_client(GetCartesianPath, "path", callback_group=NoExecutor())
    wait_set, before = WaitSet(own_node.context, [], [service], [client]), time.time_ns()
    probe.wait_until(client.service_is_ready)
    assert take_request(service) is None
    assert [*own_node.clients] == [] and service not in own_node.services

    for is_awaited in False, True:
        future = client.call_async(GetCartesianPath.Request(link_name="tool"))
        if not is_awaited:
            client.remove_pending_request(future)
        wait_set.wait(PATIENCE)
        taken = take_request(service)
        assert taken.request.link_name == "tool" and before <= taken.sent_at <= time.time_ns()
        send_reply(service, reply_of(1), taken.caller)
        wait_set.wait(PATIENCE)
        take_response(client)
        assert future.done() == is_awaited
    assert future.result() == reply_of(1)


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
    future = probe.ask(GetCartesianPath, "path", GetCartesianPath.Request())
    WaitSet(probe.node.context, [], [service], []).wait(PATIENCE)
    return future, take_request(service).caller


def test_a_reply_is_sent_without_the_gil_and_arrives_whole(probe, service):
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


def test_the_names_of_a_packed_message_are_forgotten():
    run_with_the_nodes_memory("""
from rclpy.serialization import serialize_message
from shape_msgs.msg import Mesh
from poe_kinematics.ros.runtime.rclpy_internals import forget_attribute_names

mesh = Mesh(triangles=[MeshTriangle() for _ in range(5000)])
serialize_message(mesh)
forget_attribute_names()
before = sys.getallocatedblocks()
serialize_message(mesh)
forget_attribute_names()
assert sys.getallocatedblocks() - before < 10
""")
