"""usage: python -m benchmarks.soak.client SERVICE CALLS SEED

Calls the service and checks each answer. It prints a line a call: the seconds taken, or what went wrong.
With the call after the last still in flight, it kills itself.
"""

import os
import signal
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import rclpy
from moveit_msgs.srv import GetCartesianPath, GetPositionFK, GetPositionIK
from rclpy.signals import SignalHandlerOptions

from benchmarks.node.messages import ARM, BENT, OTHER_FRAMES, Question, ask_ik, reaches, state_of
from poe_kinematics.ros.conversions import to_matrix, to_pose
from poe_kinematics.ros.runtime.spinner import Executor
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import PATIENCE


def ask_fk(q: np.ndarray) -> Question:
    request = GetPositionFK.Request(fk_link_names=[ARM.tip_frame])
    request.robot_state.joint_state, request.header.frame_id = state_of(q), OTHER_FRAMES[-1]
    return (
        request,
        lambda reply: (
            [reaches(q, to_matrix(each.pose.position, each.pose.orientation)) for each in reply.pose_stamped]
            == [True]
        ),
    )


def ask_many(q: np.ndarray) -> Question:
    targets = ARM.fk(np.linspace(BENT, q, 50))
    request = SolveIK.Request(targets=[to_pose(T) for T in targets], all_solutions=True)
    return (
        request,
        lambda reply: (
            [reaches(result.positions, T) for result, T in zip(reply.results, targets, strict=False)]
            == [True] * len(targets)
        ),
    )


def ask_path(q: np.ndarray) -> Question:
    request = GetCartesianPath.Request(waypoints=[to_pose(ARM.fk(q))], max_step=1e-4, avoid_collisions=True)
    request.start_state.joint_state = state_of(BENT)
    return (
        request,
        lambda reply: (
            reply.fraction == 1 and reaches(reply.solution.joint_trajectory.points[-1].positions, ARM.fk(q))
        ),
    )


class Errand(NamedTuple):
    service_type: type
    ask: Callable[[np.ndarray], Question]
    pause: float  # seconds between calls


ERRANDS = {
    "compute_ik": Errand(GetPositionIK, ask_ik, 0.01),
    "compute_fk": Errand(GetPositionFK, ask_fk, 0.02),
    "poe_kinematics/solve_ik": Errand(SolveIK, ask_many, 0.5),
    "compute_cartesian_path": Errand(GetCartesianPath, ask_path, 2.0),
}


def main(service: str, calls: int, seed: int) -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, executor, rng = rclpy.create_node(f"client_{seed}"), Executor(), np.random.default_rng(seed)
    executor.add_node(node)
    errand = ERRANDS[service]
    client = node.create_client(errand.service_type, service)
    if not client.wait_for_service(PATIENCE):
        sys.exit("the service never appeared")
    for remaining in range(calls, -1, -1):
        request, is_right = errand.ask(BENT + rng.uniform(-0.3, 0.3, ARM.dof))
        start, future = time.perf_counter(), client.call_async(request)
        if not remaining:
            os.kill(os.getpid(), signal.SIGKILL)
        while not future.done() and time.perf_counter() - start < PATIENCE:
            executor.spin_once(timeout_sec=0.1)
        seconds = time.perf_counter() - start
        print(
            "unanswered" if not future.done() else seconds if is_right(future.result()) else "wrong",
            flush=True,
        )
        time.sleep(errand.pause)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
