"""The parameters that say what compute_ik and paths ask of the tool."""

import math

import numpy as np
import pytest

from arms import pose as matrix
from tools.probe import CONFIGS

from ..oracle import NEARBY, NOW, assert_close, fk, pose
from ..scene.obstacle_client import BALL, World, box, config_with
from .test_cartesian_path import motion, plan, shifted, trajectory_of
from .test_compute_ik import assert_solved, compute_ik, solution_of


def test_compute_ik_takes_a_tolerance_for_each_axis(probe, lifted_arm_config):
    probe.start_node("-p", "ik_orientation_tolerance:=[0.01, 0.01, .inf]", config_file=lifted_arm_config)
    rolled = pose(fk(NEARBY) @ matrix(rotation_vector=[0, 0, 1]))
    assert_solved(compute_ik(probe, rolled, seed=NEARBY), NEARBY)


@pytest.mark.parametrize(
    ("parameters", "is_solved"),
    [
        ({}, False),
        ({"ik_goal": "position_first"}, True),
        ({"ik_orientation_tolerance": 0.2}, True),
        ({"ik_orientation_tolerance": "0.01 0.2 0.2"}, False),
    ],
)
def test_compute_ik_for_an_arm_that_cannot_tilt(parameters, is_solved, probe):
    probe.start_node(config_file=CONFIGS / "planar_3r.yaml", **parameters)
    reply = compute_ik(probe, pose(matrix([0.5, 0.4, 0], [0.1, 0, 0])))
    assert (reply.error_code.val == 1) == is_solved, reply.error_code.message


def test_a_path_leaves_a_free_axis_from_the_config_file_alone(probe, tmp_path):
    probe.start_node(config_file=config_with(tmp_path, {}, path_orientation_tolerance=[1e-3, 1e-3, math.inf]))
    probe.move_to(NOW, NOW.values())
    end = shifted(fk(NOW), 0, 0, -0.02)
    reply = plan(probe, end @ matrix(rotation_vector=[0, 0, 1]))
    assert reply.fraction == 1
    assert_close(motion(reply)[1][-1, :, 2:], end[:, 2:], 1e-3)
    assert_close(trajectory_of(reply.solution).q[:, 5], NOW["j6"])


def test_the_margin_and_the_room_keep_the_tool_off_a_box(probe, tmp_path):
    config = config_with(tmp_path, {"tool": BALL}, collision_margin=0.01, ik_position_tolerance=0.02)
    probe.start_node(config_file=config)
    probe.move_to(NOW, NOW.values())
    world, tool = World(probe), fk(NEARBY)[:3, 3]
    world.send(box(tool - [0, 0, 0.04 + 0.005 + 0.05]))
    probe.wait_until(lambda: fk(solution_of(world.ask()))[2, 3] > tool[2] + 0.005)
    assert np.linalg.norm(fk(solution_of(world.ask()))[:3, 3] - tool) < 0.012
