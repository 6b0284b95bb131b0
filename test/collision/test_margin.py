"""The safety margin, and the distance."""

import math

import numpy as np
import pytest

from arms import planar, pose, sliding
from gantries import first_contact
from poe_kinematics import Chain
from poe_kinematics.collision import Attached, Scene, Shape
from poe_kinematics.errors import InputError
from poe_kinematics.ik.result import Status
from poe_kinematics.motion import Servo, plan_cartesian

SLIDER = Chain.from_screws([sliding([1, 0, 0])], pose([0.1, 0, 0]))


def before_a_wall(margin):
    """The wall is -q away."""
    scene = Scene(SLIDER, link_radius=0.05, margin=margin)
    scene.add("wall", Shape.box([0.2, 2, 2], pose([0.25, 0, 0])))
    return scene


def compact_wrist(offset):
    """Two balls, 5 mm apart on average. One turns about a point that is `offset` from its centre."""

    def link(name, xyz):
        shape = f'<origin xyz="{xyz}"/><geometry><sphere radius="0.05"/></geometry>'
        return f'<link name="{name}"><collision>{shape}</collision></link>'

    return Chain.from_urdf(
        f"""<robot name="wrist">
            {link("base", "-0.105 0 0")}{link("spacer", "0 0 1")}{link("hand", f"{offset} 0 0")}
            <joint name="bolt" type="fixed"><parent link="base"/><child link="spacer"/></joint>
            <joint name="roll" type="continuous">
                <parent link="spacer"/><child link="hand"/><axis xyz="0 0 1"/>
            </joint>
        </robot>""",
        tip="hand",
    )


def test_the_reason_tells_near_from_touching():
    check, link = before_a_wall(0.02).checker(), SLIDER.tip_frame
    assert check([-0.0201]) is True
    assert check([-0.0199]).reason == f"in collision: {link} is within the 0.02 m margin of wall"
    assert check([0.001]).reason == f"in collision: {link} touches wall"
    result = SLIDER.ik([0.09, 0, 0], goal="position", accept=check)
    assert result.status == Status.IN_COLLISION and "margin of wall" in result.reason


def test_a_touch_is_named_before_a_near_miss():
    scene = before_a_wall(0.02)
    scene.add("pin", Shape.sphere(0.01, pose([0.09, 0.05, 0])))
    assert scene.checker()([-0.01]).reason.endswith("touches pin")


def test_links_that_are_always_close_only_have_to_not_touch():
    check = Scene(compact_wrist(0.0055), margin=0.02).checker()
    assert check([0]) is True and check([2.5]) is True
    assert check([np.pi]).reason == "in collision: base touches hand"
    check = Scene(compact_wrist(0.0055), margin=0.008).checker()  # they are up to 10.5 mm apart
    assert check([0]) is True and "margin" in check([2.5]).reason


def test_what_is_held_close_to_a_link_only_has_to_not_touch_it():
    arm = planar(1, 1)
    scene = Scene(arm, margin=0.02)
    ball = Attached("ball", arm.tip_frame, [Shape.sphere(0.01, pose([-1, 0, 0.05]))])  # above the elbow
    assert scene.checker([ball])([0, 1]) is True
    assert scene.distance([0, 1], [ball]) == pytest.approx(0.01)


@pytest.mark.parametrize("margin", [-0.01, math.nan, math.inf, "0.01", None])
def test_a_bad_margin(margin):
    with pytest.raises(InputError, match="margin must be a finite distance"):
        Scene(SLIDER, margin=margin)


@pytest.mark.parametrize(("own", "asked"), [(0.03, 0), (0.03, 0.005), (0.002, 0.005)])
def test_a_motion_keeps_the_larger_margin(own, asked):
    check = before_a_wall(own).checker()
    place, rejection = first_contact(check, np.array([[-1.0], [0.0]]), asked)
    assert 0 < 1 - place - max(own, asked) < 2e-4
    assert check([place - 1]) is True and "margin of wall" in rejection.reason


def test_a_motion_may_leave_the_margin_but_not_go_deeper():
    check = before_a_wall(0.05).checker()
    assert first_contact(check, np.array([[-0.01], [-0.5]])) is None
    assert first_contact(check, np.array([[-0.01], [0.99]]))[0] < 1e-4


def test_a_pair_that_is_always_within_one_margin_still_keeps_the_smaller():
    check = Scene(compact_wrist(0.003), margin=0.02).checker()  # from 2 to 8 mm apart
    rows = np.array([[0], [np.pi]])
    assert first_contact(check, rows) is None
    assert check.distance([np.pi * first_contact(check, rows, 0.005)[0]]) == pytest.approx(0.0051, abs=1e-4)


def test_a_planned_line_ends_at_the_margin():
    arm, scene = planar(1, 1, 0.3), Scene(planar(1, 1, 0.3), margin=0.04)
    scene.add("wall", Shape.plane([1, 0, 0, -2]))
    start = [-0.9, 1.8, -0.9]
    goal = arm.fk(start) @ pose([0.6, 0, 0])
    limits = {"speed_limits": 1, "acceleration_limits": 5}
    trajectory = plan_cartesian(arm, start, [goal], accept=scene.checker(), **limits)
    assert 0 < trajectory.fraction < 1 and "margin of wall" in trajectory.reason
    assert 0.04 < min(map(scene.distance, trajectory.q)) < 0.045


def test_jogging_rests_at_the_margin_and_leads_out_of_it():
    scene = before_a_wall(0.03)

    def end_of_jog(q, speed):
        servo = Servo(SLIDER, q, 0.01, "position", scene.checker(), speed_limits=1, acceleration_limits=5)
        *_, step = (servo.jog([0, 0, 0, speed, 0, 0]) for _ in range(100))
        return scene.distance(step.q)

    assert 0.03 < end_of_jog(np.array([-0.1]), 0.2) < 0.033
    assert end_of_jog(np.array([-0.01]), 0.2) > 0.0099
    assert end_of_jog(np.array([-0.01]), -0.2) > 0.1


def test_the_distance_is_not_reduced_by_the_margin():
    scene = before_a_wall(0.02)
    assert type(scene.distance([-0.3])) is float
    assert scene.distance([-0.3]) == pytest.approx(0.3)
    assert scene.distance({SLIDER.joint_names[0]: -0.01}) == pytest.approx(0.01)
    assert scene.distance([0]) <= 0
    assert scene.distance([0.02]) == pytest.approx(-0.02, abs=1e-6)
    scene.remove("wall")
    assert scene.distance([0]) == math.inf


@pytest.mark.parametrize(("q", "why"), [([0, 0], "q"), ([math.nan], "finite"), ({"x": 0}, "no value for")])
def test_the_distance_of_a_bad_configuration(q, why):
    with pytest.raises(InputError, match=why):
        Scene(SLIDER).distance(q)


@pytest.mark.parametrize("way", [[-0.2, 0, 0], [-0.1, 0.3, 0]], ids=["straight", "slanting"])
def test_a_planned_line_may_leave_a_wide_margin(way):
    arm, start = planar(1, 1, 0.3), [-0.9, 1.8, -0.9]
    scene, T = Scene(arm, margin=0.05), arm.fk(start)
    scene.add("wall", Shape.plane([1, 0, 0, -T[0, 3] - 0.04]))  # 1 cm from the last link
    assert plan_cartesian(arm, start, [T @ pose(way)], accept=scene.checker()).fraction == 1
    assert plan_cartesian(arm, start, [T @ pose([0.005, 0, 0])], accept=scene.checker()).fraction < 0.05
