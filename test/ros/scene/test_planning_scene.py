"""MoveIt's planning scene: on its topics, from move_group's service, and served by the node itself."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import (
    AllowedCollisionEntry,
    AllowedCollisionMatrix,
    CollisionObject,
    LinkPadding,
    LinkScale,
    PlanningSceneComponents,
    PlanningSceneWorld,
    RobotState,
)
from octomap_msgs.msg import Octomap, OctomapWithPose
from rclpy.serialization import serialize_message
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive

from tools.probe import Probe

from ..oracle import NEARBY, NOW, assert_close, fk, joint_state, matrix
from ..services.test_compute_ik import assert_solved
from .obstacle_client import AWAY, BALL, ELBOW, WRIST, at, box, config_with, removal, start
from .scene_client import AHEAD, Cell, ahead, allowing, held, one_voxel, scene
from .test_obstacles import TETRAHEDRON

pytest.importorskip("coal")

GEOMETRY = {"torso": '<box size="0.2 0.2 0.2"/>', "link3": BALL, "link6": BALL}


@pytest.fixture(scope="module")
def running_cell(tmp_path_factory):
    with Probe() as probe:
        start(probe, config_with(tmp_path_factory.mktemp("cell"), GEOMETRY, serve_planning_scene=True))
        yield Cell(probe)


@pytest.fixture
def cell(running_cell):
    yield running_cell
    padding = [LinkPadding(link_name=link) for link in GEOMETRY]
    scale = [LinkScale(link_name=link, scale=1.0) for link in GEOMETRY]
    assert running_cell.apply(scene(is_diff=False, link_padding=padding, link_scale=scale))
    assert running_cell.elbow() == "near"
    assert "Traceback" not in running_cell.probe.log


@pytest.mark.parametrize("topic", ["planning_scene", "monitored_planning_scene"])
def test_diffs_add_up_and_a_whole_scene_replaces_them(cell, topic):
    cell.publish(topic, scene(box(ELBOW)))
    cell.publish(topic, scene(box(AWAY, name="far"), attached=[held(box(AWAY, name="mug"))]))
    cell.comes_to_have({"box", "far"}, {"mug"})
    assert cell.elbow() == "far"
    cell.publish(topic, scene(box(AWAY, name="other"), is_diff=False))
    cell.comes_to_have({"other"})
    assert cell.elbow() == "near"


def test_a_world_replaces_the_obstacles_and_leaves_what_is_held(cell):
    assert cell.apply(
        scene(box(WRIST, name="old"), attached=[held(box(AWAY, name="mug"))], octomap=one_voxel(WRIST))
    )
    cell.publish("planning_scene_world", PlanningSceneWorld(collision_objects=[box(ELBOW)]))
    cell.comes_to_have({"box"}, {"mug"})
    assert cell.elbow() == "far"


def test_an_object_on_two_topics_is_one_object(cell):
    more = box(ELBOW, operation=CollisionObject.APPEND)
    for message in box(AWAY), more:
        cell.send(message)
        cell.probe.wait_until(lambda: cell.names()[0])
        assert cell.apply(scene(message))
    cell.expect("far")
    assert [len(each.primitives) for each in cell.get().world.collision_objects] == [2]
    cell.publish("monitored_planning_scene", scene(removal("box")))
    cell.comes_to_have(())


def test_move_groups_whole_scene_leaves_what_it_never_heard_of(cell):
    cell.send(box(ELBOW, name="private"))
    cell.send(box(AWAY, name="shared"))
    cell.comes_to_have({"private", "shared"})
    cell.publish("monitored_planning_scene", scene(box(AWAY, name="shared")))
    cell.publish("monitored_planning_scene", scene(is_diff=False))
    cell.comes_to_have({"private"})


def test_move_group_attaches_a_box_and_puts_it_down(cell):
    """The messages are those that move_group hears and sends, in the worse order."""
    cell.publish("attached_collision_object", held(CollisionObject(id="mug")))
    cell.expect_failure(-22, "mug")
    cell.publish(
        "monitored_planning_scene", scene(box(ahead(NOW), name="mug"), box(ahead(NEARBY), size=0.01))
    )
    cell.publish("monitored_planning_scene", scene(attached=[held(box(AHEAD, "tool", "mug"))]))
    cell.comes_to_have({"box"}, {"mug"})
    assert cell.refusal() == (-31, "in collision: mug touches box")
    cell.publish(
        "monitored_planning_scene", scene(box(AWAY, name="mug"), attached=[held(removal("mug"), "")])
    )
    cell.comes_to_have({"box", "mug"})
    assert cell.elbow() == "near"


def test_an_obstacle_is_picked_up_in_the_diff_that_removes_it(cell):
    assert cell.apply(scene(box(ahead(NOW), name="mug"), box(ahead(NEARBY), size=0.01)))
    assert cell.apply(scene(removal("mug"), attached=[held(CollisionObject(id="mug"))]))
    assert cell.refusal() == (-31, "in collision: mug touches box")


def test_append_adds_to_what_is_held(cell):
    on_elbow = (np.linalg.inv(fk(NEARBY)) @ [*ELBOW, 1])[:3]
    first = held(box(on_elbow, "tool", "mug", size=0.02), touch_links=["link3"])
    more = held(box(AHEAD, "tool", "mug", size=0.02, operation=CollisionObject.APPEND))
    assert cell.apply(scene(box(ahead(NEARBY), size=0.02), attached=[first]))
    assert cell.elbow() == "near"
    assert cell.ask(robot_state=RobotState(attached_collision_objects=[more])).error_code.val == -31
    cell.publish("attached_collision_object", more)
    cell.expect_failure(-31, "mug touches box")
    assert cell.apply(scene(removal("box"))) and cell.elbow() == "near"
    assert cell.apply(scene(box(ELBOW, size=0.02), allowed_collision_matrix=allowing("box", "link3")))
    assert cell.refusal() == (-31, "in collision: mug touches box")  # the first shape is still there


def test_allowed_collisions_go_by_the_entry_then_by_the_defaults(cell):
    by_default = {"default_entry_names": ["box"], "default_entry_values": [True]}
    forbidden = allowing("box", "link3", **by_default)
    forbidden.entry_values = [AllowedCollisionEntry(enabled=[False, False])] * 2
    vetoed = allowing("box", default_entry_names=["box", "link3"], default_entry_values=[True, False])
    assert cell.apply(scene(box(ELBOW)))
    for rules, branch in [
        (allowing("box", "link3", "a stranger"), "near"),
        (AllowedCollisionMatrix(), "near"),
        (allowing("box", "link6"), "far"),
        (allowing("box", **by_default), "near"),
        (forbidden, "far"),
        (vetoed, "far"),
        (allowing("box", "link3"), "near"),
    ]:
        assert cell.apply(scene(allowed_collision_matrix=rules))
        assert cell.elbow() == branch
    assert cell.apply(scene(removal("box"), box(ELBOW)))
    assert cell.elbow() == "far"


def test_padding_and_scale_keep_a_link_farther_off(cell):
    assert cell.apply(scene(box(WRIST + np.array([0, 0, 0.11]))))  # 0.02 m above the wrist's ball
    for fields, code in [
        ({"link_padding": [LinkPadding(link_name="link6", padding=0.019)]}, 1),
        ({"link_padding": [LinkPadding(link_name="link6", padding=0.021)]}, -31),
        ({"link_padding": [LinkPadding(link_name="link3", padding=0.0)]}, -31),
        ({"link_padding": [LinkPadding(link_name="link6", padding=0.0)]}, 1),
        ({"link_scale": [LinkScale(link_name="link6", scale=1.4)]}, 1),
        ({"link_scale": [LinkScale(link_name="link6", scale=1.6)]}, -31),
    ]:
        assert cell.apply(scene(**fields))
        assert cell.refusal()[0] == code


def test_a_floor_may_touch_the_base(cell):
    assert cell.apply(scene(box([0, 0, -0.6], "torso", "ground", size=1.0)))
    assert_solved(cell.ask(), NEARBY)


def test_an_octomap_is_an_obstacle_until_it_is_cleared(cell):
    assert cell.apply(scene(octomap=one_voxel(WRIST + np.array([0, 0, 0.089]))))
    assert cell.refusal() == (-31, "in collision: link6 touches <octomap>")
    assert cell.apply(scene(octomap=one_voxel(WRIST + np.array([0, 0, 0.091]))))
    assert cell.elbow() == "near"
    assert cell.apply(scene(octomap=one_voxel(ELBOW))) and cell.apply(scene(removal("")))
    assert cell.elbow() == "far"
    assert cell.apply(scene(allowed_collision_matrix=allowing("<octomap>", "link3")))
    assert cell.elbow() == "near"
    assert cell.apply(scene(octomap=one_voxel(WRIST)))
    assert cell.apply(scene(octomap=OctomapWithPose(octomap=Octomap(id="cleared"))))
    assert cell.elbow() == "near"


def test_an_object_may_be_given_in_a_frame_that_only_the_scene_knows(cell):
    table = box(AWAY, name="table", subframe_names=["top"], subframe_poses=[at([0, 0, 1])])
    shelf = TransformStamped(child_frame_id="floor")
    shelf.header.frame_id, shelf.transform.translation.y = "shelf", 2.0
    for frame, origin in ("table", AWAY), ("table/top", np.add(AWAY, [0, 0, 1])), ("shelf", [0, 2, 0]):
        assert cell.apply(scene(table, box(ELBOW - origin, frame), fixed_frame_transforms=[shelf]))
        assert cell.elbow() == "far"


@pytest.mark.parametrize(
    ("message", "reason"),
    [
        (scene(box(AWAY), CollisionObject(id="hollow")), "hollow"),
        (scene(box(AWAY, "moon")), "'moon'"),
        (scene(octomap=one_voxel(AWAY, data=[0, 0, 0])), "<octomap>"),
        (scene(octomap=one_voxel(AWAY, id="Unheard")), "Unheard"),
        (scene(attached=[held(box(AWAY), "claw")]), "claw"),
        (scene(allowed_collision_matrix=AllowedCollisionMatrix(entry_names=["a"])), "allowed collisions"),
        (scene(link_padding=[LinkPadding(link_name="link3", padding=math.nan)]), "padding of 'link3'"),
        (scene(link_scale=[LinkScale(link_name="link3")]), "scale of 'link3'"),
    ],
)
def test_a_part_that_cannot_be_used_is_never_free_space(cell, message, reason):
    assert not cell.apply(message)
    code, words = cell.refusal()
    assert code == -22 and reason in words and reason in cell.probe.log
    assert cell.apply(scene(box(AWAY, name="another"))) and cell.refusal()[0] == -22


def test_a_message_that_cannot_be_read_refuses_requests_until_a_whole_scene_comes(cell):
    cell.publish("planning_scene", serialize_message(scene(box(WRIST)))[:40])
    cell.expect_failure(-22, "messages of the scene were lost")
    assert cell.apply(scene(box(AWAY))) and cell.refusal()[0] == -22


def test_removing_what_is_not_there_fails_and_harms_nothing(cell):
    assert not cell.apply(scene(removal("ghost")))
    assert cell.elbow() == "near"


def test_the_scene_comes_back_as_it_was_given_and_can_be_applied_again(cell, rng):
    solids = [
        (SolidPrimitive.BOX, 3),
        (SolidPrimitive.SPHERE, 1),
        (SolidPrimitive.CYLINDER, 2),
        (SolidPrimitive.CONE, 2),
    ]
    thing = CollisionObject(
        id="thing",
        pose=at(AWAY),
        primitives=[
            SolidPrimitive(type=kind, dimensions=rng.uniform(0.1, 0.2, n).tolist()) for kind, n in solids
        ],
        primitive_poses=[at(rng.normal(size=3)) for _ in solids],
        meshes=[TETRAHEDRON],
        planes=[Plane(coef=[1.0, 0.0, 0.0, -3.0])],
    )
    mug = held(box(AHEAD, "tool", "mug"), touch_links=["link6"])
    padding = [LinkPadding(link_name="link6", padding=0.01)]
    assert cell.apply(
        scene(thing, box(ELBOW), attached=[mug], octomap=one_voxel(AWAY), link_padding=padding, name="a")
    )
    got = cell.get()
    back, (carried,) = got.world.collision_objects[1], got.robot_state.attached_collision_objects
    assert (back.primitives, back.primitive_poses, back.planes) == (
        thing.primitives,
        thing.primitive_poses,
        thing.planes,
    )
    assert (back.header.frame_id, back.meshes[0].vertices) == ("floor", TETRAHEDRON.vertices)
    assert_close(matrix(back.pose), matrix(thing.pose))
    assert (carried.link_name, carried.touch_links, got.name) == ("tool", ["link6"], "a")
    assert [each for each in got.link_padding if each.padding] == padding
    assert_close(matrix(carried.object.pose)[:3, 3], AHEAD)
    assert got.world.octomap.octomap == one_voxel(AWAY).octomap

    names_only = cell.get(PlanningSceneComponents.WORLD_OBJECT_NAMES)
    assert [(each.id, each.primitives) for each in names_only.world.collision_objects] == [
        ("box", []),
        ("thing", []),
    ]
    assert not names_only.robot_state.attached_collision_objects and not names_only.link_padding

    assert cell.apply(got) and cell.elbow() == "far"
    rules = got.allowed_collision_matrix  # a client allows an object by giving it a column and a row
    for row in rules.entry_values:
        row.enabled.append(True)
    rules.entry_names.append("box")
    rules.entry_values.append(AllowedCollisionEntry(enabled=[True] * len(rules.entry_names)))
    assert cell.apply(got) and cell.elbow() == "near"
    assert cell.names() == ({"box", "thing"}, {"mug"})


def test_a_request_waits_for_a_large_obstacle_that_came_before_it(cell, rng):
    points = [at(point).position for point in WRIST + rng.uniform(-0.03, 0.03, (1500, 3))]
    faces = [MeshTriangle(vertex_indices=[n, n + 1, n + 2]) for n in range(0, len(points), 3)]
    cell.send(CollisionObject(id="heap", meshes=[Mesh(vertices=points, triangles=faces)]))
    assert cell.refusal() == (-31, "in collision: link6 touches heap")


def test_random_diffs_leave_the_objects_that_a_plain_model_has(cell, rng):
    obstacles, attached = set(), set()
    for _ in range(60):
        name, step = f"object{rng.integers(5)}", rng.integers(5)
        if step == 0 and name not in attached:
            message, obstacles = scene(box(AWAY, name=name)), obstacles | {name}
        elif step == 1:
            message, obstacles = scene(removal(name)), obstacles - {name}
        elif step == 2 and name in obstacles:
            message = scene(attached=[held(CollisionObject(id=name))])
            obstacles, attached = obstacles - {name}, attached | {name}
        elif step == 3 and name in attached:
            message = scene(attached=[held(removal(name))])
            obstacles, attached = obstacles | {name}, attached - {name}
        else:  # a diff whose state is whole lists all that is held
            attached = attached - {name}
            message = scene(attached=[held(box(AWAY, name=each)) for each in attached])
            message.robot_state.is_diff, message.robot_state.joint_state = False, joint_state(NOW)
        cell.publish(rng.choice(["planning_scene", "monitored_planning_scene"]), message)
        cell.comes_to_have(obstacles, attached)
