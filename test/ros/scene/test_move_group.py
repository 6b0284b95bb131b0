"""Beside a move_group that is late, deaf or silent."""

import numpy as np
import pytest
from moveit_msgs.msg import CollisionObject, LinkPadding
from moveit_msgs.srv import GetPlanningScene
from shape_msgs.msg import Mesh, MeshTriangle

from tools.probe import Probe

from ..control.driver import Driver, twist
from ..oracle import NOW, fk
from .moveit_model import MoveGroup, ball
from .obstacle_client import AWAY, BALL, ELBOW, WRIST, at, box, config_with, diagnosis, removal, start
from .scene_client import Cell, allowing, scene

pytest.importorskip("coal")

FOR_EVER = 1e9


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Probe() as probe:
        move_group = MoveGroup(probe)
        start(probe, config_with(tmp_path_factory.mktemp("beside"), {"link6": BALL}))
        probe.wait_until(lambda: move_group.questions)
        yield Cell(probe), move_group


@pytest.fixture
def beside(running):
    cell, move_group = running
    yield running
    cell.send(removal(""))
    move_group.apply(scene(is_diff=False, link_padding=[LinkPadding(link_name="link6")]))
    cell.expect("near")
    assert "Traceback" not in cell.probe.log


def test_a_confirmed_change_counts_before_it_is_published(beside):
    cell, move_group = beside
    above = np.add(WRIST, [0, 0, 0.1])
    for message, code in [
        (scene(ball("post", WRIST)), -31),
        (scene(allowed_collision_matrix=allowing("post", "link6")), 1),
        (scene(removal("post"), ball("post", above)), 1),
        (scene(link_padding=[LinkPadding(link_name="link6", padding=0.05)]), -31),
        (scene(removal("post")), 1),
    ]:
        move_group.apply(message)
        assert cell.refusal()[0] == code


def test_the_repetition_of_an_older_version_hides_nothing(beside):
    cell, move_group = beside
    for centre, delay in (AWAY, 0), (WRIST, FOR_EVER):
        cell.send(ball("crate", centre))
        move_group.hear(ball("crate", centre), delay)
    move_group.publish()
    assert cell.refusal() == (-31, "in collision: link6 touches crate")
    diagnosis(cell.probe, "move_group's scene differs for crate")


def test_a_message_may_move_what_only_move_group_was_told_of(beside):
    cell, move_group = beside
    move_group.apply(scene(ball("bin", AWAY)))
    move = CollisionObject(id="bin", pose=at(WRIST), operation=CollisionObject.MOVE)
    move.header.frame_id = "floor"
    cell.send(move)
    move_group.hear(move, 0.2)
    assert cell.refusal() == (-31, "in collision: link6 touches bin")


def test_what_move_group_never_hears_stays_until_it_is_removed(beside):
    cell, move_group = beside
    cell.send(ball("private", WRIST))
    assert cell.refusal()[0] == -31
    move_group.apply(scene(ball("shared", AWAY), is_diff=False))
    asked = move_group.questions
    assert cell.refusal()[0] == -31
    assert move_group.questions <= asked + 2  # nobody waits for it a second time
    cell.send(removal("private"))
    assert cell.refusal()[0] == 1


def test_a_request_waits_for_move_group_to_take_a_removal(beside):
    cell, move_group = beside
    move_group.apply(scene(ball("wall", WRIST)))
    assert cell.refusal()[0] == -31
    cell.send(removal("wall"))
    move_group.hear(removal("wall"), 0.2)
    assert cell.refusal()[0] == 1


def test_a_silent_move_group_refuses_requests_until_it_answers_or_goes(probe, tmp_path):
    service = probe.node.create_service(GetPlanningScene, "get_planning_scene", lambda request, _: request)
    questions, send = [], service.send_response
    service.send_response = lambda *question: questions.append(question)  # to be answered later
    world = start(probe, config_with(tmp_path, {"link3": BALL, "link6": BALL}))
    world.expect_failure(-22, "has not yet given its scene")
    probe.wait_until(lambda: len(questions) > 1)

    answer = GetPlanningScene.Response(scene=scene(box(ELBOW), is_diff=False))
    service.send_response = lambda _, caller: send(answer, caller)
    send(answer, questions[0][1])
    world.expect("far")
    service.send_response = lambda *_: None
    assert world.ask().error_code.val == -22
    probe.node.destroy_service(service)
    world.expect("far")
    world.send(removal("box"))
    assert world.elbow() == "near"


def test_a_mesh_of_move_groups_is_read_again_when_only_its_vertices_change(probe, tmp_path):
    answer = GetPlanningScene.Response()
    probe.node.create_service(GetPlanningScene, "get_planning_scene", lambda _request, _response: answer)
    world = start(probe, config_with(tmp_path, {"link3": BALL}))
    for centre, branch in (ELBOW, "far"), (AWAY, "near"), (ELBOW, "far"):
        corners = [at(centre + corner).position for corner in 0.01 * np.eye(3)]
        mesh = Mesh(vertices=corners, triangles=[MeshTriangle(vertex_indices=[0, 1, 2])])
        answer.scene = scene(CollisionObject(id="chip", meshes=[mesh]), is_diff=False)
        world.expect(branch)


def test_jogging_follows_what_move_group_publishes(probe, tmp_path):
    move_group = MoveGroup(probe)
    driver = Driver(probe, config_with(tmp_path, {"link6": BALL}), "positions", command_avoid_collisions=True)
    driver.until_moving(twist((0, 0, 0.001)))
    move_group.apply(scene(ball("post", fk(NOW, "link6")[:3, 3] + [0, 0, -0.1])))
    driver.until_reported(twist((0, 0, -0.02)), "post")
    assert fk(driver.state, "link6")[2, 3] > fk(NOW, "link6")[2, 3] - 0.03
