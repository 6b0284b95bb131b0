"""The arm's base is a turntable's plate. The floor's obstacles stay, and the plate's turn."""

import numpy as np
import pytest
import yaml

from tools.probe import Probe

from ..oracle import ARM, NEARBY, NOW, assert_close, fk, pose
from ..services.test_cartesian_path import plan
from ..services.test_compute_ik import compute_ik, constrain, solution_of
from ..services.test_link_constraints import BALL as REGION
from ..services.test_link_constraints import within
from .moveit_model import RADIUS, WRIST_RADIUS, ball, carried
from .obstacle_client import BALL, config_with
from .scene_client import Cell, held, scene

pytest.importorskip("coal")

PLATE = """<link name="plate"/><joint name="table" type="revolute">
    <parent link="floor"/><child link="plate"/><origin xyz="0.6 0 0.2"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" effort="1" velocity="1"/>
</joint></robot>"""
START = NOW | {"table": 0.0, "lift": 0.0}
LINKS = "link3", "link6"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("positioner")
    config = config_with(folder, dict.fromkeys(LINKS, BALL), serve_planning_scene=True)
    parameters = yaml.safe_load(config.read_text())
    text = parameters["robot_description"].replace('"lift" type="prismatic"', '"lift" type="fixed"')
    (urdf := folder / "cell.urdf").write_text(text.replace("</robot>", PLATE))
    config.write_text(
        yaml.safe_dump(parameters | {"robot_description": urdf.read_text(), "base_frame": "plate"})
    )
    with Probe() as probe:
        probe.start_node(config_file=config)
        probe.move_to(START, START.values())
        yield Cell(probe), lambda positions, link="tool", frame="floor": fk(positions, link, frame, urdf)


@pytest.fixture
def cell_and_fk(running):
    yield running
    assert running[0].apply(scene(is_diff=False))


def test_random_answers_are_clear_of_the_floors_obstacles_and_the_plates(cell_and_fk, rng):
    cell, fk = cell_and_fk
    solved = 0
    for _ in range(30):
        goal = START | {name: START[name] + rng.uniform(-0.7, 0.7) for name in ("table", *ARM)}
        target = pose(fk(goal, frame="plate"))
        unhindered = solution_of(compute_ik(cell.probe, target, "plate"))
        post = fk(unhindered, rng.choice(LINKS))[:3, 3]
        clamp = fk(unhindered, "link3", "plate")[:3, 3] + rng.normal(0, 0.1, 3)
        assert cell.apply(scene(ball("post", post), attached=[held(ball("clamp", clamp, "plate"), "plate")]))
        if (reply := cell.ask(target=target, frame="plate")).error_code.val == 1:
            solved, solution = solved + 1, solution_of(reply)
            assert_close(fk(solution, frame="plate"), fk(goal, frame="plate"), 1e-5)
            turned = carried(fk(solution, "plate"), clamp)
            assert np.linalg.norm(turned - post) > 2 * RADIUS
            for link in LINKS:
                gaps = np.linalg.norm(fk(solution, link)[:3, 3] - [post, turned], axis=1)
                assert gaps.min() > RADIUS + WRIST_RADIUS
    assert solved > 20


def test_a_path_stops_before_the_plate_turns_its_load_into_a_post(cell_and_fk):
    cell, fk = cell_and_fk
    load = held(ball("load", [0.5, 0, 0], "plate"), "plate")
    assert cell.apply(scene(ball("post", [0.6 + 0.5 * np.cos(0.5), 0.5 * np.sin(0.5), 0.2]), attached=[load]))
    waypoints = [fk(START | {"table": angle}, frame="plate") for angle in np.linspace(0.05, 1, 20)]
    still = [constrain(name, START[name], 0.01).joint_constraints[0] for name in ARM]
    reply = plan(cell.probe, *waypoints, frame="plate", joint_constraints=still, avoid_collisions=True)
    assert "load touches post" in reply.error_code.message
    angle = reply.solution.joint_trajectory.points[-1].positions[0]
    assert angle == pytest.approx(0.5 - 2 * np.arcsin(RADIUS / 0.5), abs=0.002)


def test_a_target_or_a_region_on_the_floor_does_not_turn_with_the_plate(cell_and_fk):
    cell, fk = cell_and_fk
    target = fk(START | NEARBY)
    reply = compute_ik(cell.probe, pose(target), "floor")
    assert_close(fk(solution_of(reply)), target)
    assert "table did not move" in reply.error_code.message
    end = plan(cell.probe, target).solution.joint_trajectory.points[-1].positions
    assert_close(fk(dict(zip(["table", *ARM], end, strict=True))), target, 1e-6)

    on_the_plate = pose(fk(START | NEARBY, frame="plate"))
    region = fk(START | {"table": 0.5}, "plate") @ fk(START | NEARBY, frame="plate")
    reply = compute_ik(cell.probe, on_the_plate, "plate", constraints=within(REGION, region, frame=""))
    assert np.linalg.norm((fk(solution_of(reply)) - region)[:3, 3]) <= 0.01 + 1e-6
