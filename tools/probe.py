"""A client of the real node, over real DDS, for the demo, the tests and the benchmark."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import rclpy
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.srv import ListParameters
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.task import Future
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from poe_kinematics.ros.runtime.spinner import Executor
from tools.isolation import PrivateDomain, profile_variables

CONFIGS = Path(__file__).parents[1] / "config"
NODE = [sys.executable, "-m", "poe_kinematics.ros.node"]
PATIENCE = 30.0  # seconds; only a failure waits this long


def ros_arguments(**parameters: object) -> list[str]:
    return [
        "--ros-args",
        *(word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")),
    ]


class Process:
    """A child process, whose output is kept. It shares the claim to the domain, in case it outlives us."""

    def __init__(self, command: list[str], environment: dict[str, str], claim: socket.socket) -> None:
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as this object)
        self.popen = subprocess.Popen(
            command, env=environment, stdout=self._output, stderr=self._output, pass_fds=[claim.fileno()]
        )

    @property
    def log(self) -> str:
        descriptor = self._output.fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")

    def stop(self, how: signal.Signals = signal.SIGINT) -> int:
        self.popen.send_signal(how)
        try:
            return self.popen.wait(PATIENCE)
        finally:
            self.popen.kill()


class Probe:
    """A ROS node in a private domain, which only the processes that it starts share."""

    def __init__(self, shared_memory: bool = True) -> None:
        self.domain = PrivateDomain(shared_memory)
        self.environment = os.environ | {"ROS_DOMAIN_ID": str(self.domain.id)}
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=self.domain.id)
        self.node = rclpy.create_node("probe", context=self._context)
        self.domain.check_joined()
        self._executor = Executor(context=self._context)
        self._executor.add_node(self.node)
        self._processes: list[Process] = []
        self._clients: dict[str, Any] = {}

        self._joint_states = self.node.create_publisher(JointState, "joint_states", 10)
        self.tf = self.listen(TFMessage, "/tf")
        self.poses = self.listen(PoseStamped, "poe_kinematics/pose")

    def __enter__(self) -> "Probe":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.stop()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()
        self.domain.claim.close()

    @property
    def log(self) -> str:
        return "".join(process.log for process in self._processes)

    def start(self, command: list[str], usual_transports: bool = False) -> Process:
        """With `usual_transports`, it has shared memory beside UDP even if the probe has not."""
        environment = self.environment | (profile_variables(shared_memory=True) if usual_transports else {})
        self._processes.append(Process(command, environment, self.domain.claim))
        return self._processes[-1]

    def start_node(self, *arguments: str, **parameters: object) -> Process:
        """Start the kinematics node, and wait until it serves."""
        process = self.start([*NODE, *ros_arguments(**parameters), *arguments])
        self.wait_for_node()
        return process

    def wait_for_node(self) -> None:
        self.wait_until(lambda: self._joint_states.get_subscription_count() > 0)
        self._wait_until_known("poe_kinematics")
        # Names travel on a topic of their own, so a node can answer before the graph lists it.
        self.wait_until(lambda: "poe_kinematics" in self.node.get_node_names())

    def _wait_until_known(self, node: str) -> None:
        """Wait until that node knows our topics. A count of subscribers says only that we know the node's.

        DDS drops a message from an unknown publisher and resends it later, so a request could overtake it.
        Discovery keeps its order, so a node that answers a new client knows the older topics too.
        """
        client = self.node.create_client(ListParameters, f"{node}/list_parameters")
        self.wait_until(client.service_is_ready)
        questions: list[Future] = []
        due = 0.0

        def is_answered() -> bool:
            nonlocal due
            if time.monotonic() > due:  # DDS drops a reply to a client that it has not yet discovered
                questions.append(client.call_async(ListParameters.Request()))
                due = time.monotonic() + 1
            return any(question.done() for question in questions)

        self.wait_until(is_answered)
        self.node.destroy_client(client)

    def connect(self, message_type: type, topic: str, node: str = "poe_kinematics") -> Publisher:
        """A publisher whose very first message reaches that node at once."""
        publisher = self.node.create_publisher(message_type, topic, 100)
        self.wait_until(publisher.get_subscription_count)
        self._wait_until_known(node)
        return publisher

    def listen(self, message_type: type, topic: str, qos: QoSProfile | int = 100) -> list[Any]:
        """A list that receives the topic's messages while the probe waits."""
        messages: list[Any] = []
        self.node.create_subscription(message_type, topic, lambda message: messages.append(message), qos)
        return messages

    def wait_until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(f"waited {PATIENCE:.0f} s in vain. The log:\n{self.log}")
            self._executor.spin_once(timeout_sec=0.02)

    def ask(self, service_type: type, name: str, request: Any) -> Future:
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service_type, name)
            self.wait_until(self._clients[name].service_is_ready)
        return self._clients[name].call_async(request)

    def call(self, service_type: type, name: str, request: Any) -> Any:
        future = self.ask(service_type, name, request)
        self.wait_until(future.done)
        return future.result()

    def publish(self, state: JointState) -> None:
        self._joint_states.publish(state)

    def move_to(self, names: Iterable[str], positions: Iterable[float]) -> TFMessage:
        """Publish a joint state, and return the node's TF for it."""
        state = JointState(name=list(names), position=list(positions))
        stamp = state.header.stamp = self.node.get_clock().now().to_msg()
        due = 0.0

        def is_answered() -> bool:
            nonlocal due
            if self.tf and self.tf[-1].transforms[0].header.stamp == stamp:
                return True
            if time.monotonic() > due:  # joint states are best effort, so one may be lost
                self.publish(state)
                due = time.monotonic() + 2
            return False

        self.wait_until(is_answered)
        return self.tf[-1]
