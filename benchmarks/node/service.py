"""The round trip of compute_ik, beside that of a service of the same type that does nothing.

Beside move_group, a checked request also asks for the scene. Here a server in Python plays that part.
"""

import itertools
import sys
import time

import numpy as np
from moveit_msgs.msg import (
    AllowedCollisionEntry,
    CollisionObject,
    LinkPadding,
    LinkScale,
    MoveItErrorCodes,
)
from moveit_msgs.srv import GetPlanningScene, GetPositionIK
from rclpy.node import Node
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive

from poe_kinematics import Chain
from poe_kinematics.collision.scene import Scene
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
    for number in range(BOXES):
        solid = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[0.1] * 3)
        scene.world.collision_objects.append(box := CollisionObject(id=f"box{number}", primitives=[solid]))
        box.pose.position.x = 3.0 + number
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
    """The round trips by service, in microseconds."""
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
                times[name].append(1e6 * (time.perf_counter() - start))
            check(arm, target, replies["compute_ik"])
    return {name: np.array(each[WARM_UP:]) for name, each in times.items()}


def row(robot: str, case: str, ours: np.ndarray, peer: np.ndarray) -> str:
    cells = [f"{np.median(times):.0f} ({np.percentile(times, 99):.0f})" for times in (ours, peer)]
    return f"{robot:<16}{case:<18}{cells[0]:>14}{cells[1]:>16}{np.median(ours) / np.median(peer):>8.2f}"


def main() -> None:
    print(f"compute_ik round trip in µs, median (p99) of {CALLS} calls, every answer checked")
    print(f"{'robot':<16}{'avoid_collisions':<18}{'compute_ik':>14}{'empty service':>16}{'ratio':>8}")
    for robot, avoid_collisions in itertools.product(ROBOTS, (False, True)):
        times = measure(robot, avoid_collisions, has_move_group=False)
        print(row(robot, str(avoid_collisions), times["compute_ik"], times["empty"]))
    print(f"The same beside a move_group with {BOXES} boxes; then against that plus get_planning_scene")
    for robot in ROBOTS:
        times = measure(robot, avoid_collisions=True, has_move_group=True)
        print(row(robot, "True", times["compute_ik"], times["empty"]))
        print(row(robot, "True", times["compute_ik"], times["empty"] + times["get_planning_scene"]))


if __name__ == "__main__":
    servers = {"--empty-server": empty_server, "--scene-server": scene_server}
    sys.exit(run(servers[sys.argv[-1]]) if sys.argv[-1] in servers else main())
