"""The longest gap between the velocity control's commands, while the node does each kind of heavy work."""

import time
from array import array
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import Point
from moveit_msgs.msg import CollisionObject, PlanningScene
from moveit_msgs.srv import ApplyPlanningScene, GetCartesianPath, GetPlanningScene, GetPositionIK
from octomap_msgs.msg import Octomap
from rclpy.executors import SingleThreadedExecutor
from shape_msgs.msg import Mesh, MeshTriangle
from std_msgs.msg import Float64MultiArray
from visualization_msgs.msg import MarkerArray

from benchmarks.node.messages import ARM, BENT, CONFIG, ask_ik, state_of
from benchmarks.tables import print_table
from poe_kinematics.ros.conversions import to_pose
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import Probe

SIZE, TRIES = 100_000, 3
AFTERMATH = 0.5  # seconds in which the node frees its messages and collects garbage

Work = Callable[[], object]


class Commands:
    """Read afterwards, by the times at which they were sent.

    The reader has its own sockets, where a long reply cannot crowd a command out.
    """

    def __init__(self, probe: Probe) -> None:
        self._probe, self._context = probe, rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=probe.domain.id)
        self._node = rclpy.create_node("commands", context=self._context)
        self._times: list[float] = []
        self._node.create_subscription(
            Float64MultiArray, "poe_kinematics/joint_velocities", self._note, 100_000, raw=True
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.shutdown()

    def longest_gap(self, work: Work) -> float:
        """In seconds, from just before the work until the node has tidied up after it."""
        self._read_until(time.time())
        del self._times[:-1]
        work()
        self._read_until(time.time() + AFTERMATH)
        return float(np.diff(self._times).max())

    def _note(self, _command: bytes, info: dict[str, Any]) -> None:
        """Humble gives a callback no `info`, so this needs Jazzy or later."""
        self._times.append(1e-9 * info["source_timestamp"])

    def _read_until(self, end: float) -> None:
        def is_past() -> bool:
            count = None
            while count != len(self._times):  # until nothing more waits
                count = len(self._times)
                self._executor.spin_once(timeout_sec=0.002)
            return bool(self._times) and self._times[-1] > end

        self._probe.wait_until(is_past)


@contextmanager
def commanding_node(**parameters: object) -> Iterator[tuple[Probe, Commands]]:
    with Probe(shared_memory=False) as probe, closing(Commands(probe)) as commands:
        probe.start_node(config_file=CONFIG, velocity_control=True, **parameters)
        probe.move_to(ARM.joint_names, BENT)
        yield probe, commands


def expect(is_right: bool, what: str) -> None:
    if not is_right:
        raise SystemExit(f"{what} went wrong, so its gap says nothing")


def mesh_scene(triangles: int) -> PlanningScene:
    """A strip, out of reach."""
    points = [Point(x=3 + 1e-3 * (n // 2), y=float(n % 2), z=0.0) for n in range(triangles + 2)]
    faces = [MeshTriangle(vertex_indices=[n, n + 1, n + 2]) for n in range(triangles)]
    scene = PlanningScene(is_diff=True)
    scene.world.collision_objects = [
        CollisionObject(id="strip", meshes=[Mesh(vertices=points, triangles=faces)])
    ]
    return scene


def octomap_scene() -> PlanningScene:
    """Half a million cubes of 1 cm, out of reach."""
    node = bytes([0b10_00_00_10, 0b00_00_00_00])  # two occupied leaves
    for _ in range(6):
        node = b"\xff\xff" + 8 * node
    data = b"\x00\xc0" + 8 * b"\x03\x00" + node
    scene = PlanningScene(is_diff=True)
    scene.world.octomap.origin.position.x = 3.0
    scene.world.octomap.octomap = Octomap(binary=True, id="OcTree", resolution=0.01, data=array("b", data))
    return scene


def long_path(probe: Probe, waypoints: int = 1) -> Work:
    """A line of 0.1 m, in nearly as many points as a path may have."""
    poses = np.tile(ARM.fk(BENT), (waypoints, 1, 1))
    poses[:, 2, 3] += np.linspace(0, 0.1, waypoints + 1)[1:]
    request = GetCartesianPath.Request(
        waypoints=[*map(to_pose, poses)], max_step=0.1 / (0.98 * SIZE), avoid_collisions=True
    )
    request.start_state.joint_state = state_of(BENT)

    def work() -> None:
        reply = probe.call(GetCartesianPath, "compute_cartesian_path", request)
        expect(reply.fraction == 1 and len(reply.solution.joint_trajectory.points) > 0.9 * SIZE, "the path")

    return work


def batch(probe: Probe, targets: int = SIZE, all_solutions: bool = False) -> Work:
    request = SolveIK.Request(targets=[to_pose(ARM.fk(BENT))] * targets, all_solutions=all_solutions)
    return lambda: expect(
        len(probe.call(SolveIK, "poe_kinematics/solve_ik", request).results) == targets, "the batch"
    )


def apply_scene(probe: Probe, scene: PlanningScene) -> Work:
    request = ApplyPlanningScene.Request(scene=scene)
    return lambda: expect(
        probe.call(ApplyPlanningScene, "apply_planning_scene", request).success, "the scene"
    )


def get_scene(probe: Probe, scene: PlanningScene) -> Work:
    apply_scene(probe, scene)()
    return partial(probe.call, GetPlanningScene, "get_planning_scene", GetPlanningScene.Request())


def checked_request(probe: Probe) -> None:
    """Its answer waits until the scene has been read."""
    request, is_right = ask_ik(BENT)
    probe.wait_until(lambda: is_right(probe.call(GetPositionIK, "compute_ik", request)))


def publish_mesh(probe: Probe) -> Work:
    (strip,) = mesh_scene(SIZE).world.collision_objects
    publisher = probe.node.create_publisher(CollisionObject, "collision_object", 1)
    probe.wait_until(publisher.get_subscription_count)

    def work() -> None:
        publisher.publish(strip)
        publisher.wait_for_all_acked()
        checked_request(probe)

    return work


def draw(probe: Probe, scene: PlanningScene) -> Work:
    apply_scene(probe, scene)()
    pictures = probe.listen(MarkerArray, "poe_kinematics/obstacles")

    def work() -> None:
        pictures.clear()
        probe.wait_until(lambda: any(marker.points for each in pictures for marker in each.markers))

    return work


def follow_move_group(probe: Probe) -> Work:
    reply = GetPlanningScene.Response(scene=mesh_scene(SIZE))
    probe.node.create_service(GetPlanningScene, "get_planning_scene", lambda _request, _response: reply)
    probe.wait_until(lambda: "took the scene" in probe.log)
    return partial(checked_request, probe)


WORK: dict[str, list[Callable[[Probe], Work]]] = {
    "Nothing": [lambda _probe: partial(time.sleep, 2)],
    "A path of 100,000 points is planned and sent": [long_path, partial(long_path, waypoints=98_000)],
    "`~/solve_ik` answers for up to 100,000 targets": [
        batch,
        partial(batch, targets=2000, all_solutions=True),
    ],
    "A mesh of 100,000 triangles comes or goes": [
        publish_mesh,
        lambda probe: apply_scene(probe, mesh_scene(SIZE)),
        lambda probe: get_scene(probe, mesh_scene(SIZE)),
        lambda probe: draw(probe, mesh_scene(SIZE)),
        follow_move_group,
    ],
    "An octomap of 500,000 cubes does": [
        lambda probe: apply_scene(probe, octomap_scene()),
        lambda probe: get_scene(probe, octomap_scene()),
        lambda probe: draw(probe, octomap_scene()),
    ],
}


def measure(prepare: Callable[[Probe], Work]) -> list[float]:
    with commanding_node(serve_planning_scene=prepare is not follow_move_group) as (probe, commands):
        work = prepare(probe)
        return [commands.longest_gap(work) for _ in range(TRIES)]


def row(title: str) -> tuple[str, str]:
    gaps = 1e3 * np.array([measure(prepare) for prepare in WORK[title]])
    return title, " to ".join(dict.fromkeys(f"{gap:.0f}" for gap in (gaps.min(), gaps.max()))) + " ms"


def main() -> None:
    print_table(["Meanwhile", "Longest gap"], map(row, WORK))
