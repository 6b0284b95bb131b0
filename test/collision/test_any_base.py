"""Obstacles stay on their links, and every pair that can touch is checked, whichever link is the base."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from arms import configured, pose, sample
from gantries import first_contact, joint, link
from meshed_robots import ROBOTS, SHARE
from poe_kinematics import Chain, InputError
from poe_kinematics.cli.main import main
from poe_kinematics.collision import Attached, Scene, Shape
from poe_kinematics.collision.scene import skipped_pairs, with_rules
from poe_kinematics.motion import plan_cartesian
from random_cells import JOINT_GAP, random_box, random_cell
from rigs import Rig

START = [0, 0, -1.57, 1.57, -1.57, -1.57, 0]
GOAL = [1.5, 1, *START[2:]]
CUBE = Shape.box([0.1] * 3, pose([0.3, 0.5, 0.5]))
Z = "0 0 1"


@pytest.fixture(scope="module")
def on_a_turntable():
    """The UR5, as the plate sees it."""
    table = link("plate") + joint("revolute", "world", "plate", Z, "0.6 0 0.2")
    text = (ROBOTS / "ur_description/urdf/ur5_robot.urdf").read_text().replace("</robot>", f"{table}</robot>")
    return Chain.from_urdf(text, "plate", "tool0", package_paths=[SHARE])


def furnished(rng):
    """With obstacles on the floor, on the base and on any link; and the other joints anywhere."""
    arm, judge = random_cell(rng)
    scene = Scene(arm)
    for name, carrier in ("post", "link0"), ("fixture", None), ("lamp", rng.choice(arm.link_names)):
        sides, T = random_box(rng)
        scene.add(name, Shape.box(sides, T), link=carrier)
        judge.add(name, sides, T, carrier or arm.base_frame)
    others = {name: rng.uniform(-0.3, 0.3) for name in judge.joints if name not in arm.joint_names}

    def distances(q, pairs):
        return judge.distances(others | dict(zip(arm.joint_names, q, strict=True)), pairs)

    pairs = judge.pairs_moved_by(arm.joint_names)
    gaps = np.array([distances(q, pairs) for q in sample(arm, rng, 40)])
    # Two links whose every verdict is the same may be skipped, or not.
    must = [
        pair
        for pair, widest in zip(pairs, gaps.max(axis=0), strict=True)
        if not judge.links.issuperset(pair) or widest > JOINT_GAP * (len(judge.joints_between(*pair)) == 1)
    ]
    must = [pair for pair in must if np.mean(gaps[:, pairs.index(pair)] <= 0) < 0.95 or {*pair} - judge.links]
    return arm, scene.checker(positions=others), distances, pairs, must


def test_random_trees_agree_with_pinocchio(rng):
    verdicts = []
    for _ in range(60):
        arm, is_free, distances, pairs, must = furnished(rng)
        for q in sample(arm, rng, 40):
            verdicts.append(bool(verdict := is_free(q)))
            if verdict:
                assert distances(q, must).min(initial=1) > -1e-5
            else:
                named = {*verdict.reason.removeprefix("in collision: ").split(" touches ")}
                assert distances(q, [pair for pair in pairs if {*pair} == named]).min() < 1e-5
    assert 0.2 < np.mean(verdicts) < 0.8


def test_random_motions_are_free_as_far_as_they_are_said_to_be(rng):
    stops = []
    for _ in range(40):
        arm, is_free, distances, pairs, must = furnished(rng)
        for start in [q for q in sample(arm, rng, 6) if is_free(q)]:
            end = sample(arm, rng, 1)[0]
            contact = first_contact(is_free, np.array([start, end]))
            reached = start + (contact[0] if contact else 1) * (end - start)
            assert all(distances(q, must).min(initial=1) > -1e-5 for q in np.linspace(start, reached, 30))
            assert not contact or distances(reached, pairs).min() < 1e-3
            stops.append(bool(contact))
    assert 20 < sum(stops) < len(stops) - 5


def test_the_floors_obstacles_stay_and_the_plates_turn(on_a_turntable):
    arm, scene = on_a_turntable, Scene(on_a_turntable)
    unhindered = arm.ik(arm.fk(GOAL), START).q
    scene.add("cube", CUBE, link="world")
    for table in 0, 1, 2:
        assert scene.checker()([table, *unhindered[1:]]).reason == "in collision: forearm_link touches cube"
    result = arm.ik(arm.fk(GOAL), START, accept=scene.checker())
    assert result.success and scene.distance(result.q) > 0

    scene.add("cube", CUBE.moved(arm.fk(START, "world")))  # on the plate, and at the start in the same place
    assert scene.checker()(unhindered) and not scene.checker()([0, *unhindered[1:]])


def test_a_workpiece_on_the_plate_does_not_turn_through_a_post_on_the_floor(on_a_turntable):
    arm, scene = on_a_turntable, Scene(on_a_turntable)
    scene.add("workpiece", Shape.box([0.6, 0.02, 0.02], pose([0.3, 0, 0])))
    scene.add("post", Shape.cylinder(0.02, 0.5, pose([0.6, 0.4, 0.2])), link="world")
    scene.add("floor", Shape.plane([0, 0, 1, 0.1]), link="world")
    scene.add("top", Shape.plane([0, 0, 1, -2]))
    turned = [2.0, *START[1:]]
    held = dict(zip(arm.joint_names[1:], START[1:], strict=True))
    assert scene.checker()(START) and scene.checker()(turned)
    waypoints = arm.fk(np.linspace(START, turned, 40))
    path = plan_cartesian(
        arm, START, waypoints, accept=scene.checker(), goal="position", locked=held, path_tolerance=0.01
    )
    assert "workpiece touches post" in path.reason
    assert path.q[-1, 0] == pytest.approx(np.pi / 2 - np.arcsin(0.03 / 0.4), abs=0.01)
    scene.allow("workpiece", "post")
    assert first_contact(scene.checker(), np.array([START, turned])) is None


def test_a_jog_stops_before_the_plate_turns_its_load_into_a_post():
    parts = [link("floor"), link("plate"), link("upper"), link("fore", '<sphere radius="0.01"/>')]
    parts += [joint("revolute", "floor", "plate", Z, "1 0 0"), joint("revolute", "floor", "upper", Z)]
    parts += [joint("revolute", "upper", "fore", Z, "0.5 0 0")]
    arm = Chain.from_urdf(f'<robot name="cell">{"".join(parts)}</robot>', "plate", "fore")
    scene, rig = Scene(arm), Rig(arm, [0, 1, 0])
    scene.add("load", Shape.sphere(0.05, pose([0.3, 0, 0])))
    scene.add("post", Shape.sphere(0.05, pose([1, 0.3, 0])), link="floor")
    rig.run(5, lambda _: 0.5 * arm.jacobian(rig.q, "base")[:, 0], scene.checker())
    assert rig.reason == "load is near post"
    assert 0.6 * np.sin((np.pi / 2 - rig.q[0]) / 2) == pytest.approx(0.1 + 0.005, abs=1e-3)


def test_an_obstacles_link_must_exist(on_a_turntable):
    with pytest.raises(InputError, match=r"'cube': unknown link 'wrold' \(did you mean 'world'"):
        Scene(on_a_turntable).add("cube", CUBE, link="wrold")


def three_bars(middle=""):
    return Chain.from_urdf(three_bars_urdf(middle), tip="third")


def three_bars_urdf(middle):
    bar = '<box size="0.5 0.04 0.04"/>'
    parts = [link("base"), link("first", bar, "0.25 0 0"), link("second", middle, "0.1 0 0")]
    parts += [link("third", bar, "0.25 0 0"), joint("revolute", "base", "first", Z)]
    parts += [
        joint("revolute", "first", "second", Z, "0.5 0 0"),
        joint("revolute", "second", "third", Z, "0.2 0 0"),
    ]
    return f'<robot name="bars">{"".join(parts)}</robot>'


def test_a_link_with_no_shape_hides_no_collision():
    scene = Scene(three_bars())
    assert scene.checker()([0, 2.2, 2.2]).reason == "in collision: first touches third"
    assert scene.distance([0, 0, 0]) == pytest.approx(0.2)


def test_neighbours_are_skipped_only_if_they_always_meet():
    meeting, parted = (three_bars(f'<box size="{length} 0.04 0.04"/>') for length in (0.196, 0.12))
    assert skipped_pairs(Scene(meeting))[frozenset(("first", "second"))] == "they always meet at their joint"
    assert Scene(meeting).checker()([0, 3, 0]).reason == "in collision: first touches third"
    assert skipped_pairs(Scene(parted)) == {}
    assert Scene(parted).checker()([0, 0, 3]).reason.startswith("in collision")
    srdf = '<robot><enable_collisions link1="first" link2="second"/></robot>'
    assert Scene(meeting, srdf).checker()([0, 1, 0]).reason == "in collision: first touches second"


def test_info_lists_the_skipped_pairs_and_why(tmp_path, capsys):
    (urdf := tmp_path / "bars.urdf").write_text(three_bars_urdf('<box size="0.196 0.04 0.04"/>'))
    (srdf := tmp_path / "bars.srdf").write_text(
        '<robot name="bars"><disable_collisions link1="third" link2="first"/></robot>'
    )
    command = ["info", str(urdf), "--srdf", str(srdf), "--tip", "third", "--skipped-pairs"]
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["skipped_pairs"] == [
        {"links": ["first", "second"], "reason": "they always meet at their joint"},
        {"links": ["first", "third"], "reason": "the SRDF disables them"},
        {"links": ["second", "third"], "reason": "they always meet at their joint"},
    ]
    assert main(command) == 0
    assert "first third the SRDF disables them" in " ".join(capsys.readouterr().out.split())


def test_links_that_always_touch_at_home_are_checked_once_another_joint_parts_them():
    parts = [
        link("floor", '<box size="4 0.5 0.4"/>', "1.9 0 0"),
        link("lift"),
        link("boom", '<box size="1 0.1 0.1"/>', "0.5 0 0"),
    ]
    parts += [joint("prismatic", "floor", "lift", "1 0 0"), joint("revolute", "lift", "boom", Z)]
    scene = Scene(Chain.from_urdf(f'<robot name="crane">{"".join(parts)}</robot>', "lift", "boom"))
    backed_off = scene.checker(positions={"to_lift": -0.5})
    assert scene.checker()([0]) and backed_off([3]) and not backed_off([0])


def test_a_link_without_default_collisions_may_touch_any_object():
    srdf = '<robot><disable_default_collisions link="first"/></robot>'
    scene = Scene(three_bars(), srdf)
    scene.add("post", Shape.sphere(0.05, pose([0.25, 0, 0])))
    rod = Attached("rod", "third", [Shape.sphere(0.05, pose([-0.6, 0, 0]))])
    assert scene.checker([rod])([0, 0, 0]) is True
    assert with_rules(scene, [], {}, {}, rows=["post"]).checker()([0, 0, 0]).reason.endswith("touches post")
    assert with_rules(scene, [], {}, {}, rows=["post"]).checker()([1, 2.2, 2.2])
    assert not with_rules(scene, [], {}, {}, rows=["first", "third"]).checker()([1, 2.2, 2.2])
    scene.add("post", Shape.sphere(0.05, pose([1, 0, 0])))
    assert scene.checker()([0, 0, 0]).reason == "in collision: third touches post"


def test_a_checker_serves_in_a_process_pool(rng):
    arm = configured("ur5e")
    scene = with_rules(Scene(arm, margin=0.01), [], {arm.tip_frame: 0.05}, {})
    scene.add("box", Shape.box([0.4] * 3, pose([0.4, 0, 0.4])))
    is_free = scene.checker([Attached("ball", arm.tip_frame, [Shape.sphere(0.02, pose([0, 0, 0.1]))])])
    configurations = sample(arm, rng, 200)
    verdicts = [*map(is_free, configurations)]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert [*pool.map(is_free, configurations, chunksize=100)] == verdicts
    assert 20 < verdicts.count(True) < 180
    rows = np.array([configurations[verdicts.index(True)], *configurations[:10]])
    assert (
        first_contact(pickle.loads(pickle.dumps(is_free)), rows) == first_contact(is_free, rows) is not None
    )
