"""The round trip of compute_ik, beside that of a service of the same type that does nothing."""

import itertools
import sys
import time

import numpy as np
from moveit_msgs.msg import MoveItErrorCodes
from moveit_msgs.srv import GetPositionIK
from rclpy.node import Node
from sensor_msgs.msg import JointState

from poe_kinematics import Chain
from poe_kinematics.collision.scene import Scene
from poe_kinematics.ros.conversions import to_pose
from poe_kinematics.ros.runtime.process import run
from tools.probe import CONFIGS, Probe

ROBOTS = "ur5e", "kuka_kr6_r900"
CALLS, WARM_UP = 3000, 200


def empty_server() -> Node:
    """Runs in a process of its own, under the same executor as the kinematics node."""
    node = Node("empty_server")
    node.create_service(GetPositionIK, "empty", lambda _request, response: response)
    return node


def make_request(
    arm: Chain, T_base_tip: np.ndarray, seed: np.ndarray, avoid_collisions: bool
) -> GetPositionIK.Request:
    """A request as a planner's client fills it in."""
    request = GetPositionIK.Request()
    query = request.ik_request
    query.group_name, query.avoid_collisions = "arm", avoid_collisions
    query.robot_state.joint_state = JointState(name=list(arm.joint_names), position=seed.tolist())
    query.pose_stamped.header.frame_id = arm.base_frame
    query.pose_stamped.pose = to_pose(T_base_tip)
    return request


def check(arm: Chain, T_base_tip: np.ndarray, reply: GetPositionIK.Response) -> None:
    if reply.error_code.val != MoveItErrorCodes.SUCCESS:
        raise SystemExit(f"compute_ik failed on a reachable pose: {reply.error_code}")
    if not np.allclose(arm.fk(reply.solution.joint_state.position), T_base_tip, rtol=0, atol=1e-6):
        raise SystemExit(f"compute_ik gave joints that miss the target:\n{T_base_tip}")


def free_configurations(arm: Chain, count: int, rng: np.random.Generator) -> np.ndarray:
    """Those in which the arm does not touch itself, so that their poses have an answer with either flag."""
    draws = (rng.uniform(arm.lower, arm.upper) for _ in itertools.count())
    return np.array(list(itertools.islice(filter(Scene(arm).checker(), draws), count)))


def measure(robot: str, avoid_collisions: bool) -> tuple[np.ndarray, np.ndarray]:
    """The round trips of compute_ik and of the empty service, in microseconds."""
    config = CONFIGS / f"{robot}.yaml"
    arm = Chain.from_yaml(config)
    rng = np.random.default_rng(0)
    targets = arm.fk(free_configurations(arm, WARM_UP + CALLS, rng))
    seeds = rng.uniform(arm.lower, arm.upper, (len(targets), arm.dof))
    times: dict[str, list[float]] = {"compute_ik": [], "empty": []}
    with Probe() as probe:
        probe.start([sys.executable, "-m", "benchmarks.service", "--empty-server"])
        probe.start_node(config_file=config)
        for turn, (target, seed) in enumerate(zip(targets, seeds, strict=True)):
            request, replies = make_request(arm, target, seed, avoid_collisions), {}
            for name in sorted(times, reverse=turn % 2 == 1):  # each goes first half of the time
                start = time.perf_counter()
                replies[name] = probe.call(GetPositionIK, name, request)
                times[name].append(1e6 * (time.perf_counter() - start))
            check(arm, target, replies["compute_ik"])
    return np.array(times["compute_ik"][WARM_UP:]), np.array(times["empty"][WARM_UP:])


def main() -> None:
    print(f"compute_ik round trip in µs, median (p99) of {CALLS} calls, every answer checked")
    print(f"{'robot':<16}{'avoid_collisions':<18}{'compute_ik':>14}{'empty service':>16}{'ratio':>8}")
    for robot, avoid_collisions in itertools.product(ROBOTS, (False, True)):
        ours, empty = measure(robot, avoid_collisions)
        cells = [f"{np.median(times):.0f} ({np.percentile(times, 99):.0f})" for times in (ours, empty)]
        ratio = np.median(ours) / np.median(empty)
        print(f"{robot:<16}{avoid_collisions!s:<18}{cells[0]:>14}{cells[1]:>16}{ratio:>8.2f}")


if __name__ == "__main__":
    sys.exit(run(empty_server) if "--empty-server" in sys.argv else main())
