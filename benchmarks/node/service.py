"""The round trip of compute_ik, beside that of a service of the same type that does nothing.

Beside move_group, a checked request also asks for the scene. Here a server in Python plays that part.
"""

import itertools
import sys
import time
from collections.abc import Iterator

import numpy as np
from moveit_msgs.msg import AllowedCollisionEntry, LinkPadding, LinkScale, MoveItErrorCodes
from moveit_msgs.srv import GetPlanningScene, GetPositionIK
from rclpy.node import Node
from sensor_msgs.msg import JointState

from benchmarks.node.messages import box
from benchmarks.tables import compared, print_table, ratio
from poe_kinematics import Chain
from poe_kinematics.collision import Scene
from poe_kinematics.ros.conversions import to_pose
from poe_kinematics.ros.runtime.process import run
from tools.probe import CONFIGS, Probe

ROBOTS = "ur5e", "kuka_kr6_r900"
CALLS, WARM_UP = 3000, 200
BOXES, LINKS = 20, 10  # in move_group's scene
ASK_FOR_THE_SCENE = GetPlanningScene, "get_planning_scene", GetPlanningScene.Request()


def empty_server() -> Node:
    """Runs in a process of its own, under the same executor as the kinematics node."""
    node = Node("empty_server")
    node.create_service(GetPositionIK, "empty", lambda _request, response: response)
    return node


def scene_server() -> Node:
    """The boxes are out of reach, so every answer stays the same."""
    node, whole = Node("scene_server"), GetPlanningScene.Response()
    scene, links = whole.scene, [f"link{number}" for number in range(LINKS)]
    scene.world.collision_objects = [box(f"box{number}", 3.0 + number, 0.1) for number in range(BOXES)]
    scene.allowed_collision_matrix.entry_names = links
    scene.allowed_collision_matrix.entry_values = [AllowedCollisionEntry(enabled=[False] * LINKS)] * LINKS
    scene.link_padding = [LinkPadding(link_name=link) for link in links]
    scene.link_scale = [LinkScale(link_name=link, scale=1.0) for link in links]
    node.create_service(GetPlanningScene, "get_planning_scene", lambda _request, _response: whole)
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


def measure(robot: str, avoid_collisions: bool, has_move_group: bool) -> dict[str, np.ndarray]:
    """The round trips by service, in milliseconds."""
    config = CONFIGS / f"{robot}.yaml"
    arm = Chain.from_yaml(config)
    rng = np.random.default_rng(0)
    targets = arm.fk(free_configurations(arm, WARM_UP + CALLS, rng))
    seeds = rng.uniform(arm.lower, arm.upper, (len(targets), arm.dof))
    times: dict[str, list[float]] = {"compute_ik": [], "empty": []}
    if has_move_group:
        times["get_planning_scene"] = []
    with Probe() as probe:
        probe.start([sys.executable, "-m", "benchmarks.node.service", "--empty-server"])
        if has_move_group:
            probe.start([sys.executable, "-m", "benchmarks.node.service", "--scene-server"])
        probe.start_node(config_file=config)
        probe.wait_until(lambda: not has_move_group or "took the scene" in probe.log)
        for turn, (target, seed) in enumerate(zip(targets, seeds, strict=True)):
            request, replies = make_request(arm, target, seed, avoid_collisions), {}
            for name in sorted(times, reverse=turn % 2 == 1):  # each goes first half of the time
                call = ASK_FOR_THE_SCENE if name == "get_planning_scene" else (GetPositionIK, name, request)
                start = time.perf_counter()
                replies[name] = probe.call(*call)
                times[name].append(1e3 * (time.perf_counter() - start))
            check(arm, target, replies["compute_ik"])
    return {name: np.array(each[WARM_UP:]) for name, each in times.items()}


def rows(robot: str) -> Iterator[list[str]]:
    for case, avoid_collisions in (robot, False), ("With `avoid_collisions`", True):
        times = measure(robot, avoid_collisions, has_move_group=False)
        yield [case, *compared(np.median(times["compute_ik"]), np.median(times["empty"]), "ms")]
    times = measure(robot, avoid_collisions=True, has_move_group=True)
    ours, both = np.median(times["compute_ik"]), np.median(times["empty"] + times["get_planning_scene"])
    time_taken, to_empty = compared(ours, np.median(times["empty"]), "ms")
    yield ["And beside `move_group`", time_taken, f"{to_empty}; {ratio(ours, both)} with the scene's call"]


def main() -> None:
    print_table(
        ["`compute_ik`", "Round trip", "÷ an empty service"], (row for robot in ROBOTS for row in rows(robot))
    )


if __name__ == "__main__":
    sys.exit(run({"--empty-server": empty_server, "--scene-server": scene_server}[sys.argv[1]]))
