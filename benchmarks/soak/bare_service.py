"""Counts the lost replies and the stalls of a bare rclpy service, whose clients keep being killed.

Only the service's transport varies. Its clients, and the reader of its topic, keep Fast DDS's defaults.
"""

import argparse
import itertools
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import wait
from typing import Any

import rclpy
from rcl_interfaces.srv import ListParameters
from rclpy.qos import QoSProfile
from std_msgs.msg import String

from benchmarks.tables import print_table
from poe_kinematics.ros.runtime.spinner import Executor
from poe_kinematics.ros.runtime.transport import transport_variables
from tools import own_machine

SIZES = 300_000, 1_000_000  # bytes in a reply, as in that of a path with some thousands of points
CLIENTS, CALLS_IN_A_LIFE = 2, 8
LATE, LOST, STALL = 1.0, 10.0, 0.25  # seconds: for a reply, and for one call of publish()
FORK = multiprocessing.get_context("fork")  # a new client need not import ROS again
COUNTS = {name: FORK.Value("i") for name in ("calls", "late", "lost", "stalls")}
CHOICES = "default", "launched"


def count(name: str) -> None:
    with COUNTS[name].get_lock():
        COUNTS[name].value += 1


def join(name: str) -> tuple[Any, Any]:
    rclpy.init(args=[])
    node, executor = rclpy.create_node(name), Executor()
    executor.add_node(node)
    return node, executor


def serve(variables: dict[str, str], depth: int) -> None:
    def answer(request: Any, response: Any) -> Any:
        time.sleep(0.02)  # so that a client dies before its last reply
        response.result.names = ["x" * request.depth]
        return response

    def tick() -> None:
        while True:
            start = time.monotonic()
            publisher.publish(String(data="x" * 200))
            if time.monotonic() - start > STALL:
                count("stalls")
            time.sleep(0.004)

    os.environ.update(variables)
    node, executor = join("service")
    node.create_service(ListParameters, "bare", answer, qos_profile=QoSProfile(depth=depth))
    publisher = node.create_publisher(String, "ticks", 10)
    threading.Thread(target=tick, daemon=True).start()
    while True:
        executor.spin_once(timeout_sec=0.1)


def listen() -> None:
    node, executor = join("listener")
    node.create_subscription(String, "ticks", lambda _: None, 10)
    while True:
        executor.spin_once(timeout_sec=0.1)


def call(seed: int, end: float) -> None:
    (node, executor), sizes = join(f"client_{seed}"), random.Random(seed)
    client = node.create_client(ListParameters, "bare")
    if not client.wait_for_service(3 * LOST):
        sys.exit("the service never appeared")
    for remaining in range(CALLS_IN_A_LIFE, -1, -1):
        start = time.monotonic()
        future = client.call_async(ListParameters.Request(depth=sizes.randint(*SIZES)))
        if not remaining or start > end:
            os.kill(os.getpid(), signal.SIGKILL)
        while not future.done() and time.monotonic() - start < LOST:
            executor.spin_once(timeout_sec=0.05)
        count("calls")
        if time.monotonic() - start > LATE:
            count("late" if future.done() else "lost")
        time.sleep(0.05)


def fork(work: Callable[..., None], *arguments: object) -> Any:
    process = FORK.Process(target=work, args=arguments)
    process.start()
    return process


def measure(choice: str, duration: int, depth: int, localhost: bool) -> None:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST" if localhost else "SUBNET"
    variables = transport_variables(os.environ) if choice == "launched" else {}
    others = [fork(serve, variables, depth), fork(listen)]
    seeds, end, clients = itertools.count(), time.monotonic() + duration, []
    while time.monotonic() < end:
        clients = [client for client in clients if client.is_alive()]
        clients += [fork(call, next(seeds), end) for _ in range(CLIENTS - len(clients))]
        wait([client.sentinel for client in clients])
    for client in clients:
        client.join()
    for process in others:
        process.kill()
    print(*(counter.value for counter in COUNTS.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("duration", nargs="?", type=int, default=90, help="in seconds, for each transport")
    parser.add_argument("--depth", type=int, default=10, help="of the service's queues")
    parser.add_argument("--localhost", action="store_true", help="narrow discovery to LOCALHOST")
    parser.add_argument("--only", choices=CHOICES, help="Fast DDS's transports, or the launch files'")
    options = parser.parse_args()
    if own_machine.is_inside():
        return measure(options.only, options.duration, options.depth, options.localhost)
    if not own_machine.is_allowed():
        sys.exit("this needs a network namespace, which this user may not make")

    def row(choice: str) -> list[str]:
        command = [sys.executable, "-m", __spec__.name, *sys.argv[1:], "--only", choice]
        output = subprocess.check_output(own_machine.on_own_machine(command), text=True)
        *log, counts = output.splitlines()  # Fast DDS logs there too
        sys.stderr.writelines(f"{line}\n" for line in log)
        return [choice, *counts.split()]

    late, lost, stalls = f"Over {LATE:g} s late", f"No reply in {LOST:g} s", f"Stalls over {STALL:g} s"
    print_table(
        ["Transport", "Calls", late, lost, stalls], map(row, [options.only] if options.only else CHOICES)
    )


if __name__ == "__main__":
    main()
