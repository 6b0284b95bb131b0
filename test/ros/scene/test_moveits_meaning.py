"""Messages that mean something particular to MoveIt, and the frames that only a scene knows."""

import numpy as np
import pytest
from geometry_msgs.msg import Quaternion
from moveit_msgs.msg import (
    AllowedCollisionEntry,
    AllowedCollisionMatrix,
    CollisionObject,
    LinkPadding,
    RobotState,
)

from poe_kinematics_msgs.srv import SolveIK
from tools.probe import Probe

from ..oracle import ARM, NEARBY, NOW, assert_close, fk, joint_state, matrix, pose
from ..services.test_cartesian_path import motion, plan, shifted
from ..services.test_compute_fk import compute_fk
from ..services.test_compute_ik import assert_solved, compute_ik
from ..services.test_link_constraints import BALL as REGION
from ..services.test_link_constraints import within
from .obstacle_client import AWAY, BALL, WRIST, at, box, config_with, removal, start
from .scene_client import AHEAD, Cell, ahead, allowing, held, scene

pytest.importorskip("coal")

GEOMETRY = {"link3": BALL, "link4": BALL, "link6": BALL, "tool": '<sphere radius="0.01"/>'}
SRDF = """<robot name="lifted_arm">
    <virtual_joint name="bolts" type="fixed" parent_frame="world" child_link="floor"/>
    <disable_default_collisions link="link4"/>
</robot>"""
T_TOOL_NIB = np.array([[0, -1, 0, 0.02], [1, 0, 0, 0], [0, 0, 1, 0.15], [0, 0, 0, 1.0]])
T_TOOL_PEN = shifted(np.eye(4), 0, 0, 0.1)


def pen(**fields):
    nib = pose(np.linalg.inv(T_TOOL_PEN) @ T_TOOL_NIB)
    return held(box([0, 0, 0.1], "tool", "pen", 0.02, subframe_names=["nib"], subframe_poses=[nib]), **fields)


@pytest.fixture(scope="module")
def running_cell(tmp_path_factory):
    parameters = {
        "serve_planning_scene": True,
        "robot_description_semantic": SRDF,
        "tool_offset": [0, 0, 0.05],
    }
    with Probe() as probe:
        start(probe, config_with(tmp_path_factory.mktemp("cell"), GEOMETRY, **parameters))
        yield Cell(probe)


@pytest.fixture
def cell(running_cell):
    yield running_cell
    assert running_cell.apply(scene(is_diff=False, link_padding=[LinkPadding(link_name="link6")]))
    assert verdict(running_cell) == ""
    assert "Traceback" not in running_cell.probe.log


def verdict(cell, **fields):
    """Empty if the tool can go to NEARBY with the elbow as it is. Otherwise, why not."""
    reply = cell.ask(ik_link_name="tool", **fields)
    is_near = reply.error_code.val != 1 or reply.solution.joint_state.position[3] > 0
    return reply.error_code.message.removeprefix("in collision: ") if is_near else "the other elbow"


def test_a_whole_scene_with_an_empty_state_keeps_what_is_held_and_the_padding(cell):
    padding = [LinkPadding(link_name="link6", padding=0.03)]
    assert cell.apply(scene(attached=[held(box(AHEAD, "tool", "mug"))], link_padding=padding))
    for obstacle, reason in [
        (box(ahead(NEARBY)), "mug touches box"),
        (box(WRIST + np.array([0, 0, 0.11])), "the padding of link6 touches box"),
    ]:
        whole = scene(obstacle, is_diff=False)
        whole.robot_state = RobotState()
        assert cell.apply(whole) and verdict(cell) == reason


def test_a_diff_whose_matrix_has_only_defaults_is_ignored(cell):
    defaults = AllowedCollisionMatrix(default_entry_names=["box"], default_entry_values=[True])
    assert cell.apply(scene(box(WRIST), allowed_collision_matrix=defaults))
    assert verdict(cell) == "link6 touches box"


def test_only_its_own_link_and_only_a_diff_put_an_object_down(cell):
    assert cell.apply(scene(box(ahead(NEARBY)), attached=[held(box(AHEAD, "tool", "mug", 0.01))]))
    not_a_diff = scene(attached=[held(removal("mug"))])
    not_a_diff.robot_state.is_diff = False
    for message in scene(attached=[held(removal("mug"), "link3")]), not_a_diff:
        assert not cell.apply(message) and verdict(cell) == "mug touches box"
    assert "held by 'tool', not by 'link3'" in cell.probe.log
    assert cell.apply(scene(attached=[held(removal("mug"), "tool_poe")])) and verdict(cell) == ""


def test_a_scenes_own_joints_place_its_objects(cell):
    message = scene(box([0, 0, 0], "link6", size=0.01))
    message.robot_state.joint_state = joint_state(NEARBY)
    assert cell.apply(message) and verdict(cell) == "link6 touches box"


def test_an_append_counts_where_moveit_puts_it_and_where_its_sender_did(cell):
    more = box(AWAY, operation=CollisionObject.APPEND, size=0.3)
    assert cell.apply(scene(box(WRIST + np.array([0, 0, 0.15]), size=0.01))) and verdict(cell) == ""
    assert cell.apply(scene(more)) and verdict(cell).endswith("touches box")
    assert len(cell.get().world.collision_objects[0].primitives) == 3


def test_a_fixed_virtual_joint_places_the_world(cell):
    assert cell.apply(scene(box(WRIST, "world")))
    assert verdict(cell) == "link6 touches box"
    assert_solved(compute_ik(cell.probe, frame="world", ik_link_name="tool"), NEARBY)


def test_a_sheet_and_a_quaternion_of_zeros(cell):
    sheet = box(WRIST + np.array([0, 0, 0.039]))
    sheet.primitives[0].dimensions = [0.01, 0.01, 0.0]
    sheet.pose.orientation = sheet.primitive_poses[0].orientation = Quaternion(w=0.0)
    assert cell.apply(scene(sheet)) and verdict(cell) == "link6 touches box"
    sheet.pose.position.z = 0.002
    assert cell.apply(scene(sheet)) and verdict(cell) == ""


def test_the_srdfs_defaults_hold_for_objects_and_come_back_in_the_matrix(cell):
    assert cell.apply(scene(box(fk(NEARBY, "link4")[:3, 3], size=0.01))) and verdict(cell) == ""
    whole = cell.get()
    assert whole.allowed_collision_matrix.default_entry_names == ["link4"]
    assert cell.apply(whole) and verdict(cell) == ""
    assert cell.apply(scene(allowed_collision_matrix=allowing("box"))) and verdict(cell) == "the other elbow"


def test_a_matrix_turns_on_what_the_srdf_turned_off(probe, tmp_path):
    srdf = '<robot><disable_collisions link1="torso" link2="link6"/></robot>'
    reach = np.linalg.norm(fk(NEARBY, "link6", "torso")[:3, 3])
    geometry = {"torso": f'<sphere radius="{reach}"/>', "link6": BALL}
    start(probe, config_with(tmp_path, geometry, robot_description_semantic=srdf, serve_planning_scene=True))
    cell, rules = Cell(probe), allowing("torso", "link6")
    assert cell.apply(scene(allowed_collision_matrix=allowing("torso", "box"))) and verdict(cell) == ""
    rules.entry_values = [AllowedCollisionEntry(enabled=[False, False])] * 2
    assert cell.apply(scene(allowed_collision_matrix=rules)) and verdict(cell) == "torso touches link6"


def test_held_objects_may_touch_across_the_tool_offset_and_by_touch_links(cell):
    gripper, part = held(box([0, 0, 0.05], "tool", "gripper")), held(box([0, 0, 0], "", "part"), "tool_poe")
    assert cell.apply(scene(attached=[gripper, part])) and verdict(cell) == ""
    lens = held(box([0, 0, 0.08], "tool", "lens", 0.01), "camera", touch_links=["gripper"])
    assert cell.apply(scene(attached=[lens])) and verdict(cell) == "part touches lens"
    lens.touch_links.append("part")
    assert cell.apply(scene(attached=[lens])) and verdict(cell) == ""


def test_an_object_is_attached_in_a_subframe_of_another(cell):
    drop = held(box([0, 0, 0.15], "pen/nib", "drop", 0.01))
    assert cell.apply(
        scene(box((fk(NEARBY) @ T_TOOL_NIB @ [0, 0, 0.15, 1])[:3], size=0.01), attached=[pen()])
    )
    assert verdict(cell) == ""
    assert verdict(cell, robot_state=RobotState(attached_collision_objects=[drop])) == "drop touches box"
    assert cell.apply(scene(attached=[drop])) and verdict(cell) == "drop touches box"


@pytest.mark.parametrize(("name", "T_tool_frame"), [("pen", T_TOOL_PEN), ("pen/nib", T_TOOL_NIB)])
def test_a_held_object_or_its_subframe_serves_as_a_link(cell, name, T_tool_frame):
    probe, target = cell.probe, fk(NEARBY) @ T_tool_frame
    assert compute_ik(probe, ik_link_name=name).error_code.val == -18
    own = RobotState(attached_collision_objects=[pen()])
    reply = compute_ik(probe, pose(target), ik_link_name=name, robot_state=own)
    assert_solved(reply, NEARBY)
    assert reply.error_code.message == ""

    cell.publish("attached_collision_object", pen())
    assert_solved(compute_ik(probe, pose(target), ik_link_name=name), NEARBY)
    assert_solved(cell.ask(target=pose(target), ik_link_name=name), NEARBY)
    assert_close(matrix(compute_fk(probe, [name], state=NEARBY).pose_stamped[0].pose), target)
    request = SolveIK.Request(targets=[pose(target)], link_name=name, goal=SolveIK.Request.GOAL_POSITION)
    (result,) = probe.call(SolveIK, "poe_kinematics/solve_ik", request).results
    reached = fk(NOW | dict(zip(ARM, result.positions, strict=True))) @ T_tool_frame
    assert_close(reached[:3, 3], target[:3, 3], 1e-5)
    assert_close(motion(plan(probe, target, link_name=name))[1][-1], fk(NEARBY), 1e-6)
    for place, code in (target, 1), (fk(NEARBY), -31):
        reply = compute_ik(probe, ik_link_name="tool", constraints=within(REGION, place, name))
        assert reply.error_code.val == code


def test_objects_and_subframes_serve_as_frames(cell):
    table = box(AWAY, name="table", subframe_names=["top"], subframe_poses=[at([0, 0, 1])])
    cell.send(table)
    cell.publish("attached_collision_object", pen())
    frames = {"table/top": shifted(np.eye(4), *np.add(AWAY, [0, 0, 1])), "pen/nib": fk(NOW) @ T_TOOL_NIB}
    for frame, T_floor_frame in frames.items():
        T_frame_tool = np.linalg.inv(T_floor_frame) @ fk(NEARBY)
        assert_solved(compute_ik(cell.probe, pose(T_frame_tool), frame, ik_link_name="tool"), NEARBY)
        assert_close(
            matrix(compute_fk(cell.probe, frame=frame, state=NEARBY).pose_stamped[0].pose), T_frame_tool
        )
    assert compute_ik(cell.probe, frame="table/leg").error_code.val == -21
    assert compute_ik(cell.probe, ik_link_name="table").error_code.val == -18


def test_an_object_that_the_tip_does_not_carry_is_no_tip(cell):
    assert cell.apply(scene(attached=[held(box(AWAY, name="lamp"), "link3")]))
    outcome = compute_ik(cell.probe, ik_link_name="lamp").error_code
    assert outcome.val == -18 and "'link3', which holds 'lamp', is not fixed to the tip" in outcome.message
