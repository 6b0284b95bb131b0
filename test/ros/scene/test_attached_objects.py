"""What the arm holds: in a request's state, and on attached_collision_object."""

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, RobotState

from poe_kinematics_msgs.msg import IKResult
from poe_kinematics_msgs.srv import SolveIK

from ..oracle import NEARBY, NOW, URDF, fk, pose
from ..services.test_compute_ik import TARGET, assert_solved, compute_ik, solution_of
from ..state.test_model_changes import change
from .obstacle_client import AWAY, BALL, ELBOW, box, config_with, diagnosis, removal, start

pytest.importorskip("coal")

AHEAD = [0, 0, 0.3]  # in the tool's frame
TURNED = NOW | {"j1": 2.0}


@pytest.fixture
def world(probe, tmp_path):
    return start(probe, config_with(tmp_path, {"link3": BALL, "link6": BALL}))


@pytest.fixture
def attach(probe, world):
    publisher = probe.connect(AttachedCollisionObject, "attached_collision_object")
    return lambda body, link="tool": publisher.publish(AttachedCollisionObject(link_name=link, object=body))


def ahead_of_the_tool(positions):
    return (fk(positions) @ [*AHEAD, 1])[:3]


def wait_for_counts(probe, obstacles, attached):
    """Two topics keep no order between them, so a step must be seen before the next is taken."""
    reports = probe.listen(DiagnosticArray, "/diagnostics")
    wanted = {"obstacles": str(obstacles), "attached objects": str(attached)}
    probe.wait_until(
        lambda: any(
            {each.key: each.value for each in status.values} == wanted
            for report in reports
            for status in report.status
        )
    )


def test_a_requests_object_is_kept_clear_of_obstacles_and_links(world):
    def holding(point, **fields):
        held = AttachedCollisionObject(link_name="tool", object=box(point, "tool", "mug"), **fields)
        return RobotState(attached_collision_objects=[held])

    world.send(box(ahead_of_the_tool(NEARBY)))
    world.expect_failure(-31, "mug", robot_state=holding(AHEAD))
    assert_solved(world.ask(), NEARBY)

    on_elbow = (np.linalg.inv(fk(NEARBY)) @ [*ELBOW, 1])[:3]
    assert solution_of(world.ask(robot_state=holding(on_elbow)))["j2"] != pytest.approx(NEARBY["j2"])
    assert_solved(world.ask(robot_state=holding(on_elbow, touch_links=["link3"])), NEARBY)
    assert "not used" in compute_ik(world.probe, robot_state=holding(on_elbow)).error_code.message


def test_an_obstacle_is_picked_up_carried_and_put_down(probe, world, attach):
    probe.move_to(TURNED, TURNED.values())
    world.send(box(ahead_of_the_tool(TURNED), name="mug"))
    world.send(box(ahead_of_the_tool(NEARBY), name="shelf"))
    wait_for_counts(probe, obstacles=2, attached=0)
    assert_solved(world.ask(seed=NOW), NEARBY)

    for _ in range(2):  # clients repeat a message to be sure of it
        attach(CollisionObject(id="mug"))
    wait_for_counts(probe, obstacles=1, attached=1)
    world.expect_failure(-31, "mug")
    assert_solved(world.ask(target=pose(fk(TURNED))), TURNED)  # it left nothing behind
    request = SolveIK.Request(targets=[TARGET], avoid_collisions=True)
    assert probe.call(SolveIK, "poe_kinematics/solve_ik", request).results[0].status == IKResult.IN_COLLISION

    empty_handed = RobotState(attached_collision_objects=[AttachedCollisionObject(object=removal("mug"))])
    assert world.ask(robot_state=empty_handed).error_code.val == 1
    assert world.ask().error_code.val == -31

    attach(removal("mug"), link="")
    wait_for_counts(probe, obstacles=2, attached=0)
    probe.move_to(NOW, NOW.values())
    assert_solved(world.ask(), NEARBY)
    wrist_in_the_mug = fk(TURNED)
    wrist_in_the_mug[:3, 3] += ahead_of_the_tool(TURNED) - fk(TURNED, "link6")[:3, 3]
    world.expect_failure(-31, "mug", target=pose(wrist_in_the_mug))


def test_an_empty_id_detaches_all_that_the_link_or_the_robot_holds(probe, attach):
    for name, link in ("mug", "tool"), ("spoon", "tool"), ("lamp", "link3"):
        attach(box(AWAY, name=name), link)
    attach(removal(""), "link3")
    wait_for_counts(probe, obstacles=1, attached=2)
    attach(removal(""), "")
    wait_for_counts(probe, obstacles=3, attached=0)


@pytest.mark.parametrize(
    ("body", "link", "reason"),
    [
        (CollisionObject(id="mug"), "tool", "no primitives"),
        (box(AWAY, name="mug"), "tol", "did you mean 'tool'"),
        (box(AWAY, "room", "mug"), "tool", "'room'"),
        (box(AWAY, name="mug", operation=CollisionObject.MOVE), "tool", "ADD, APPEND or REMOVE"),
    ],
)
def test_what_cannot_be_attached_is_not_taken_for_free_space(probe, world, attach, body, link, reason):
    attach(body, link)
    world.expect_failure(-22, reason)
    assert diagnosis(probe, "attached object 'mug'").level == DiagnosticStatus.ERROR
    assert reason in probe.log
    attach(removal("mug"))
    world.expect("near")


def test_a_new_model_without_the_link_refuses_to_avoid_collisions(probe, world, attach):
    attach(box(AWAY, name="lamp"), "camera")
    wait_for_counts(probe, obstacles=0, attached=1)
    assert change(probe, robot_description=URDF.read_text().replace('"camera"', '"eye"')).successful
    world.expect_failure(-22, "no longer has the link 'camera'")
