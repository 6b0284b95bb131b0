"""The node in a cell: its CPU beside a republisher's, and a short call behind a long one."""

import gc
import sys
import time

import numpy as np
import rclpy
from moveit_msgs.srv import GetCartesianPath, GetPositionIK

from benchmarks.node.messages import ARM, BENT, CONFIG, OTHER_FRAMES, ask_ik, state_of
from benchmarks.soak.load import JointStates, cpu_shares
from benchmarks.tables import compared, print_table, ratio
from poe_kinematics.ros.conversions import to_pose
from tools.probe import PATIENCE, Probe

RATE, SECONDS = 250, 20  # of the joint states
IDLE_CALLS, PATHS = 500, 5


def measure_cpu(with_other_frames: bool) -> np.ndarray:
    """The node's share of a core, and the republisher's. Each has one reader."""
    with Probe(shared_memory=False) as probe:
        both = [probe.start_node(config_file=CONFIG)]
        both.append(probe.start([sys.executable, "-m", "benchmarks.soak.republisher"]))
        states = JointStates(probe, RATE, with_other_frames)
        states.flow_for(1)
        sent, echoed = states.sent, len(states.echoes["node"])
        shares = cpu_shares(both, lambda: states.flow_for(SECONDS))
        if len(states.echoes["node"]) - echoed < 0.98 * (states.sent - sent):
            raise SystemExit("the node left out transforms, so its CPU says nothing")
    return shares


def long_path() -> GetCartesianPath.Request:
    """Some 15,000 points."""
    ends = [to_pose(ARM.fk(BENT + 0.3)), to_pose(ARM.fk(BENT))]
    request = GetCartesianPath.Request(waypoints=10 * ends, max_step=1e-3, avoid_collisions=True)
    request.start_state.joint_state = state_of(BENT)
    return request


def measure_queueing() -> tuple[list[float], list[list[float]]]:
    """The seconds of each compute_ik: when the node is idle, and from each path's request to its reply."""
    request, is_right = ask_ik(BENT + 0.1, avoid_collisions=False)
    with Probe(shared_memory=False) as probe:
        probe.start_node(config_file=CONFIG)
        gc.disable()  # a pause here would count against the node

        def round_trip() -> float:
            start = time.perf_counter()
            reply = probe.call(GetPositionIK, "compute_ik", request)
            seconds = time.perf_counter() - start
            if not is_right(reply):
                raise SystemExit(f"compute_ik gave a wrong answer: {reply.error_code}")
            return seconds

        idle, during = [round_trip() for _ in range(IDLE_CALLS)], []
        planner = probe.start([sys.executable, "-m", "benchmarks.node.node_costs"])
        for count in range(1, PATHS + 1):
            while planner.log.count("asking") < count and planner.popen.poll() is None:
                round_trip()
            during.append([round_trip()])
            while planner.log.count("answered") < count and planner.popen.poll() is None:
                during[-1].append(round_trip())
        gc.enable()
        if planner.popen.wait():
            raise SystemExit(planner.log)
    return idle, during


def plan_paths() -> None:
    """In a process of its own, so that its unpacking of each path delays no call."""
    rclpy.init()
    node = rclpy.create_node("planner")
    client = node.create_client(GetCartesianPath, "compute_cartesian_path")
    client.wait_for_service(PATIENCE)
    for _ in range(PATHS):
        time.sleep(0.2)
        path = client.call_async(long_path())
        print("asking", flush=True)
        rclpy.spin_until_future_complete(node, path, timeout_sec=PATIENCE)
        if path.result().fraction < 1:
            raise SystemExit(f"the path failed: {path.result().error_code}")
        print("answered", flush=True)


def main() -> None:
    cases = {f"Joint states at {RATE} Hz": False, f"And {len(OTHER_FRAMES)} other frames on `/tf`": True}
    shares = {case: measure_cpu(with_other_frames) for case, with_other_frames in cases.items()}
    print_table(
        ["Load", "Share of a core", "÷ a republisher"],
        ([case, f"{ours:.1f}%", ratio(ours, peer)] for case, (ours, peer) in shares.items()),
    )

    idle, by_path = measure_queueing()
    during = np.concatenate(by_path)
    trips = {
        f"Right behind a path's request, median of {PATHS}": np.median([each[0] for each in by_path]),
        "During the paths, median": np.median(during),
        "p99": np.percentile(during, 99),
        f"Worst of {len(during):,}": max(during),
    }
    print_table(
        ["`compute_ik` beside paths", "Round trip", "÷ idle"],
        ([case, *compared(1e3 * seconds, 1e3 * np.median(idle), "ms")] for case, seconds in trips.items()),
    )


if __name__ == "__main__":
    plan_paths()
