"""What the node has not been told is refused, or noted."""

import numpy as np
import pytest
from moveit_msgs.msg import CollisionObject, RobotState

from ..control.driver import Driver, twist
from ..oracle import ARM, NEARBY, NOW, fk, joint_state, pose
from ..scene.obstacle_client import AWAY, BALL, box, config_with
from ..scene.scene_client import Cell, held, scene
from ..services.test_cartesian_path import plan, shifted
from ..services.test_compute_fk import compute_fk
from ..services.test_compute_ik import compute_ik
from ..services.test_link_constraints import facing

pytest.importorskip("coal")

IN_TORSO = pose(fk(NEARBY, frame="torso"))


@pytest.mark.parametrize("is_strict", [False, True])
def test_an_answer_names_each_unreported_joint_that_it_depends_on(probe, tmp_path, is_strict):
    geometry = {"link3": BALL, "left_finger": BALL}
    settings = {"stale_is_error": is_strict, "stale_after": 1000.0, "serve_planning_scene": True}
    probe.start_node(config_file=config_with(tmp_path, geometry, **settings))
    probe.move_to(ARM, [NOW[name] for name in ARM])
    cell = Cell(probe)

    def assumed(reply):
        outcome = reply.error_code
        joints = {name for name in ("lift", "left") if f"arrived for {name}" in outcome.message}
        assert outcome.val == (-23 if joints and is_strict else 1)
        assert joints or not outcome.message
        return joints

    def in_torso(**fields):
        return compute_ik(probe, IN_TORSO, "torso", **fields)

    assert assumed(compute_fk(probe)) == {"lift"}
    assert assumed(compute_fk(probe, ["floor"], "torso")) == {"lift"}
    assert assumed(compute_fk(probe, ["right_finger"], "tool")) == {"left"}
    assert (
        assumed(compute_fk(probe, frame="torso")) == assumed(compute_fk(probe, state={"lift": 0.1})) == set()
    )
    assert assumed(compute_ik(probe)) == assumed(plan(probe, fk(NOW | {"lift": 0.01}))) == {"lift"}
    assert assumed(in_torso()) == set()
    assert assumed(in_torso(constraints=facing(np.eye(4), [4] * 3))) == {"lift"}
    for _ in range(2):  # the second time, the check is at hand
        assert assumed(in_torso(avoid_collisions=True)) == {"left"}
    assert assumed(in_torso(avoid_collisions=True, seed={"left": 0.02})) == set()
    assert cell.apply(scene(box(AWAY)))
    assert assumed(in_torso(avoid_collisions=True, seed={"left": 0.02})) == {"lift"}
    assert cell.apply(scene(attached=[held(CollisionObject(id="box"))])) != is_strict
    assert "no state has arrived for lift" in probe.log.partition("attached object 'box'")[2]

    probe.move_to(NOW, NOW.values())
    assert assumed(compute_fk(probe)) == set()


def test_nothing_is_picked_up_from_the_floor_before_the_arm_is_reported(probe, tmp_path):
    probe.start_node(config_file=config_with(tmp_path, {"link3": BALL}, serve_planning_scene=True))
    cell = Cell(probe)
    assert "no state has arrived for j1" in compute_fk(probe).error_code.message
    assert cell.apply(scene(attached=[held(box(AWAY, "camera"))]))
    assert not cell.apply(scene(attached=[held(box(AWAY, "floor"))]))
    assert "not known before the joints are reported" in cell.ask(seed=NOW).error_code.message


def test_a_path_says_that_it_starts_at_rest(lifted_arm):
    start, end = RobotState(joint_state=joint_state(NOW)), shifted(fk(NOW), 0, 0, 0.02)
    for speed, message in (
        (0.0, ""),
        (0.1, "the start state's velocities were not used: the path starts at rest"),
    ):
        start.joint_state.velocity = [speed] * len(NOW)
        reply = plan(lifted_arm, end, start_state=start)
        assert (reply.fraction, reply.error_code.message) == (1, message)


@pytest.mark.parametrize(("is_strict", "status"), [(False, "following a twist; "), (True, "stopped: ")])
def test_a_jog_in_a_frame_that_an_unreported_joint_moves(probe, lifted_arm_config, is_strict, status):
    class WithoutLift(Driver):
        @property
        def state(self):
            return dict(zip(ARM, self.q, strict=True))

    driver = WithoutLift(probe, lifted_arm_config, stale_is_error=is_strict)
    driver.until_reported(twist(frame="floor"), f"{status}no state has arrived for lift")
