"""collision_object and avoid_collisions."""

import itertools
import math
import sys

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import CollisionObject
from rclpy.qos import DurabilityPolicy, QoSProfile
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from poe_kinematics import Chain
from poe_kinematics.formats.config import read_config
from poe_kinematics_msgs.msg import IKResult
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import CONFIGS, Probe, ros_arguments

from ..oracle import ARM, NEARBY, NOW, fk, pose
from ..services.test_cartesian_path import motion, plan, shifted
from ..services.test_compute_ik import TARGET, assert_solved, compute_ik, solution_of
from .obstacle_client import AWAY, BALL, ELBOW, WRIST, World, at, box, config_with, diagnosis, start

ARM_CONFIGS = [path for path in sorted(CONFIGS.glob("*.yaml")) if "mechanism" not in read_config(path)]

pytest.importorskip("coal")

CORNERS = [(0.05, 0.05, 0.05), (0.05, -0.05, -0.05), (-0.05, 0.05, -0.05), (-0.05, -0.05, 0.05)]
FACES = list(itertools.combinations(range(4), 3))


@pytest.fixture(scope="module")
def running_world(tmp_path_factory):
    with Probe() as probe:
        yield start(probe, config_with(tmp_path_factory.mktemp("balls"), {"link3": BALL, "link6": BALL}))


@pytest.fixture
def world(running_world):
    yield running_world
    running_world.send(box(WRIST, name="marker of the end"))
    running_world.probe.wait_until(lambda: not running_world.elbow())
    running_world.send(CollisionObject(operation=CollisionObject.REMOVE))  # no id: all of them
    running_world.expect("near")


def test_a_box_on_the_near_branch_yields_the_far_one_until_it_is_removed(world):
    world.send(box(ELBOW, size=0.3))
    world.expect("far")
    assert np.abs(fk(solution_of(world.ask()), "link3")[:3, 3] - ELBOW).max() > 0.15
    assert world.ask().error_code.message == ""
    assert_solved(compute_ik(world.probe), NEARBY)
    world.send(CollisionObject(id="box", operation=CollisionObject.REMOVE))
    world.expect("near")


def test_append_keeps_the_old_shapes_and_add_replaces_them(world):
    world.send(box(ELBOW + AWAY))
    world.send(box(fk(NEARBY, "link3", "torso")[:3, 3], "torso", size=0.3, operation=CollisionObject.APPEND))
    world.expect("far")
    world.send(box(ELBOW - AWAY, operation=CollisionObject.APPEND))
    world.send(CollisionObject(id="box", pose=at(WRIST), operation=CollisionObject.MOVE))
    world.expect_failure(-31, "box")  # the first shape is still the object's origin
    world.send(box(AWAY))
    world.expect("near")


def test_move_places_a_single_shape(world):
    world.send(box(AWAY, size=0.3))
    for point, branch in (ELBOW, "far"), (AWAY, "near"):
        world.send(CollisionObject(id="box", pose=at(point), operation=CollisionObject.MOVE))
        world.expect(branch)


TETRAHEDRON = Mesh(
    vertices=[at(corner).position for corner in CORNERS],
    triangles=[MeshTriangle(vertex_indices=list(face)) for face in FACES],
)
TALL = [1.0, 0.02]  # height, then radius


@pytest.mark.parametrize(
    ("fields", "height"),
    [
        ({"primitives": [SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.1])]}, 0.12),
        ({"primitives": [SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=TALL)]}, 0.5),
        ({"primitives": [SolidPrimitive(type=SolidPrimitive.CONE, dimensions=TALL)]}, 0.5),
        ({"meshes": [TETRAHEDRON]}, 0.06),
        ({"planes": [Plane(coef=[0.0, 0.0, 1.0, 0.0])]}, 0.02),
    ],
    ids=["sphere", "cylinder", "cone", "mesh", "plane"],
)
def test_each_kind_of_shape_blocks_the_wrist(world, fields, height):
    world.send(CollisionObject(id="thing", pose=at(WRIST + np.array([0, 0, height])), **fields))
    world.expect_failure(-31, "thing")


def test_an_obstacle_stays_in_the_world_when_the_request_lifts_the_arm(world):
    world.send(box(WRIST, "floor"))
    world.expect_failure(-31, "box")
    raised = NEARBY | {"lift": 0.5}
    assert_solved(world.ask(target=pose(fk(raised)), seed=raised), raised)


def test_an_obstacle_seen_from_the_arm_does_not_follow_it(world):
    world.send(box((np.linalg.inv(fk(NOW, "camera")) @ [*WRIST, 1])[:3], "camera"))
    world.expect_failure(-31, "box")
    world.probe.move_to(["j1"], [2.0])
    assert world.ask().error_code.val == -31
    world.probe.move_to(NOW, NOW.values())


def test_an_obstacle_in_an_unknown_frame_refuses_requests_until_its_tf_arrives(world):
    world.send(box(ELBOW, "room", size=0.3))
    world.expect_failure(-22, "'room'")
    assert diagnosis(world.probe, "obstacle 'box'").level == DiagnosticStatus.ERROR
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    edge = TransformStamped(header=Header(frame_id="room"), child_frame_id="floor")
    world.probe.node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[edge]))
    world.expect("far")


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (box(AWAY, size=-1.0), "negative"),
        (box([math.nan, 0, 0]), "not finite"),
        (box(AWAY, operation=b"\x07"), "operation is 7"),
        (CollisionObject(id="box"), "no primitives"),
    ],
)
def test_an_unreadable_obstacle_is_not_taken_for_free_space(world, message, reason):
    world.send(message)
    world.expect_failure(-22, reason)
    assert reason in world.probe.log
    assert_solved(compute_ik(world.probe), NEARBY)
    world.send(box(AWAY))
    world.expect("near")


def test_a_path_stops_before_an_obstacle(world):
    wrist, end = fk(NOW, "link6")[:3, 3], shifted(fk(NOW), 0, 0, -0.2)
    world.send(box(wrist - [0, 0, 0.195]))  # its top meets the wrist's ball after 0.105 m
    world.probe.wait_until(lambda: plan(world.probe, end, avoid_collisions=True).fraction < 1)
    reply = plan(world.probe, end, avoid_collisions=True)
    assert reply.error_code.val == 1 and "touches box" in reply.error_code.message
    assert 0.095 < fk(NOW)[2, 3] - motion(reply)[1][-1, 2, 3] < 0.105
    assert plan(world.probe, end).fraction == 1

    world.send(box(wrist))
    world.probe.wait_until(lambda: plan(world.probe, end, avoid_collisions=True).fraction == 0)


def test_solve_ik_lists_only_free_solutions(world):
    world.send(box(ELBOW, size=0.3))
    world.expect("far")
    request = SolveIK.Request(targets=[TARGET], all_solutions=True, avoid_collisions=True)
    (result,) = world.probe.call(SolveIK, "poe_kinematics/solve_ik", request).results
    assert result.solutions[0].positions == result.positions
    for solution in result.solutions:
        elbow = fk(NOW | dict(zip(ARM, solution.positions, strict=True)), "link3")[:3, 3]
        assert np.abs(elbow - ELBOW).max() > 0.15

    world.send(box(WRIST))
    world.expect_failure(-31, "box")
    (result,) = world.probe.call(SolveIK, "poe_kinematics/solve_ik", request).results
    assert (result.status, result.solutions) == (IKResult.IN_COLLISION, [])


def test_missing_geometry_is_named_and_refuses_only_requests_with_obstacles(probe, tmp_path):
    world = start(probe, config_with(tmp_path, {"link3": '<mesh filename="package://nowhere/elbow.stl"/>'}))
    assert diagnosis(probe, "link3").level == DiagnosticStatus.WARN
    assert "missing for link3" in probe.log
    assert "Warning" not in probe.log
    assert_solved(world.ask(), NEARBY)
    assert "link3" in world.ask().error_code.message
    world.send(box(AWAY))
    world.expect_failure(-22, "link3")


def test_meshes_are_found_through_the_parameters(probe, tmp_path):
    lines = [f"v {x} {y} {z}" for x, y, z in CORNERS] + [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in FACES]
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/joint.obj").write_text("\n".join(lines) + "\n")
    meshes = {
        "link3": '<mesh filename="parts/joint.obj"/>',
        "link6": '<mesh filename="package://parts/joint.obj"/>',
    }
    world = start(
        probe, config_with(tmp_path, meshes, urdf_folder=str(tmp_path), package_paths=str(tmp_path))
    )
    world.send(box(ELBOW, size=0.3))
    world.expect("far")


def test_the_srdf_allows_a_self_collision(probe, tmp_path):
    reach = np.linalg.norm(fk(NEARBY, "link6", "torso")[:3, 3])
    geometry = {"torso": f'<sphere radius="{reach}"/>', "link3": BALL, "link6": BALL}
    node = probe.start_node(config_file=config_with(tmp_path, geometry))
    assert "torso" in compute_ik(probe, seed=NOW, avoid_collisions=True).error_code.message
    assert node.stop() == 0

    pairs = (f'<disable_collisions link1="torso" link2="{link}"/>' for link in ("link3", "link6"))
    srdf = f'<robot name="lifted_arm">{"".join(pairs)}</robot>'
    with Probe() as other:
        other.start_node(config_file=config_with(tmp_path, geometry, robot_description_semantic=srdf))
        assert_solved(compute_ik(other, seed=NOW, avoid_collisions=True), NEARBY)


def test_without_coal_only_requests_with_obstacles_are_refused(probe, tmp_path):
    script = "import sys; sys.modules['coal'] = None; from poe_kinematics.ros.node import main; main()"
    config = config_with(tmp_path, {"link3": BALL})
    probe.start([sys.executable, "-c", script, *ros_arguments(config_file=config)])
    probe.wait_for_node()
    probe.move_to(NOW, NOW.values())
    world = World(probe)
    assert_solved(world.ask(), NEARBY)
    assert "not checked" in world.ask().error_code.message
    world.send(box(AWAY))
    world.expect_failure(-22, "coal")


@pytest.mark.parametrize("config", ARM_CONFIGS, ids=lambda path: path.stem)
def test_a_shipped_arm_does_not_collide_with_itself_in_an_ordinary_pose(probe, config):
    arm = Chain.from_yaml(config)
    q = np.clip([0.3, -0.7, 0.9, -1.2, 0.8, 1.0, 0.4][: arm.dof], arm.lower, arm.upper)
    seed = dict(zip(arm.joint_names, q.tolist(), strict=True))
    probe.start_node(config_file=config)
    reply = compute_ik(probe, pose(arm.fk(q)), seed=seed, avoid_collisions=True)
    assert_solved(reply, seed, 1e-6)
    assert reply.error_code.message == ""
