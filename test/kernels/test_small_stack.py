"""Every kind of kernel runs on musl's default stack. An overflow ends the process, so a child tries."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from arms import X, assert_close, bent, configured, pose, random_arm, reaches, sample
from gantries import gantry
from poe_kinematics.kernels.collision.box_tree import around_cubes, around_mesh
from poe_kinematics.kernels.collision.layout import distance_between, lies_inside
from poe_kinematics.kernels.collision.octree import occupied_leaves
from poe_kinematics.motion import (
    Scene,
    Servo,
    Shape,
    Tracker,
    follow_path,
    joint_velocity,
    plan_cartesian,
    plan_move,
)
from trees import READY as HANDS_READY
from trees import two_hands

IS_SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")  # which pads every frame
STACK = (512 if IS_SANITIZED else 128) * 1024
READY = np.array([0, -0.4, 0, -2.2, 0, 1.8, 0.8])


def solvers(rng):
    layouts = ["RpppR", "PPPmmm", "RRRRRR", "RRHRR", "RRRRRRR", "RRRRRmmm", "R" * 12]
    arms = [configured("ur5e"), configured("panda"), bent(configured("panda"), 1e-3, rng)]
    for arm in arms + [random_arm(layout, rng) for layout in layouts]:
        q, seed = sample(arm, rng, 2)
        for goal in ("pose", "axis", "position", "position_first"):
            for target in arm.fk(q), arm.home:
                assert arm.ik(target, seed, goal).success == (len(arm.ik_all(target, seed, goal)) > 0)
            assert not arm.ik(arm.fk(q), seed, goal, lambda _: False, position_tolerance=0.01, timeout=0.05)
            assert not arm.ik(pose(20 * X), seed, goal)
        assert not arm.ik(arm.fk(q), limits=dict(zip(arm.joint_names, np.c_[seed, seed + 0.01], strict=True)))


def batches(rng):
    arm = configured("panda")
    assert arm.ik_batch(arm.fk(sample(arm, rng, 100)), threads=2).success.all()


def a_filter_that_solves(rng):
    arm = configured("panda")
    other, refused = arm.fk(sample(arm, rng)), arm.ik(arm.fk(READY), READY).q

    def is_away(q):
        return reaches(arm, arm.ik(other, q).q, other) and np.abs(q - refused).max() > 0.1

    assert arm.ik(arm.fk(READY), READY, accept=is_away).success


def motions(_):
    arm = configured("panda")
    poses, scene = arm.fk(np.linspace(READY, READY + 0.1, 10)), Scene(arm)
    scene.add("ball", Shape.sphere(0.05, pose([0.4, 0.3, 0.3])))
    check = scene.checker()
    assert follow_path(arm, poses, accept=check).fraction == 1
    assert plan_cartesian(arm, READY, poses[-1:], accept=check).fraction == 1
    assert plan_move(arm, READY, arm.fk(READY + np.eye(7)[0] * 1.3), accept=[check, np.any]).fraction == 1
    assert joint_velocity(arm, READY, np.ones(6), speed_limits=1, horizon=0.1).any()
    assert Tracker(arm, lambda _: poses[-1], goal="position_first").joint_velocity(READY, 0).any()
    assert Servo(arm, READY, accept=check, rest=READY).follow(poses[-1]).velocities.any()
    scene.add("wall", Shape.box([0.3] * 3, poses[0]))
    assert not arm.ik(poses[0], READY, accept=scene.checker(), position_tolerance=0.01)


def a_tree(rng):
    tree, q = two_hands().robot, two_hands().sample(rng)
    check, targets = Scene(tree).checker(), tree.fk(HANDS_READY + 0.1)
    assert tree.ik(tree.fk(q), HANDS_READY, rest=HANDS_READY)
    assert not tree.ik(targets, q, accept=lambda _: False, position_tolerance=0.01)
    assert not tree.ik(targets | {tree.tips[0]: pose(20 * X)}, q)
    assert plan_move(tree, HANDS_READY, targets, accept=check).fraction == 1
    assert Servo(tree, HANDS_READY, accept=check).follow(targets).velocities.any()


def deep_trees(_):
    """Pieces that lie in one place cannot be told apart, which makes every cut as lopsided as it may be."""
    mesh = around_mesh(np.eye(3), np.tile([0, 1, 2], (100_000, 1)))
    cubes = around_cubes(np.tile([0.3, 0.3, 0.3, 0.5], (100_000, 1)))
    assert distance_between(mesh, cubes, np.eye(4), 1e-9, 1)[0] <= 1e-9
    assert not lies_inside(cubes, mesh, np.eye(4))


def a_proof_in_deep_trees(_):
    sheet = Shape.mesh(np.eye(3), np.tile([0, 1, 2], (100_000, 1)))
    assert not gantry(sheet, sheet=sheet).along([[1, 1, 1], [-1, -1, -1]])


def an_octree(_):
    assert len(occupied_leaves(b"\3\0" * 15 + b"\2\0", 0.05, 0, False, 10)) == 1  # all sixteen levels deep


def test_every_kernel_runs_on_a_small_stack():
    pytest.importorskip("coal")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    child = subprocess.run(
        [sys.executable, "-X", "faulthandler", __file__], env=environment, capture_output=True, text=True
    )
    assert child.returncode == 0, child.stderr


def test_threads_and_filters_have_scratch_space_of_their_own(rng):
    arm = configured("panda")
    targets, other = arm.fk(sample(arm, rng, 8)), arm.fk(READY)

    def solve(target, meanwhile=lambda: True):
        nearest = arm.ik(target).q
        return arm.ik(target, accept=lambda q: meanwhile() and np.abs(q - nearest).max() > 0.1).q

    with ThreadPoolExecutor(4) as pool:
        disturbed = list(pool.map(solve, targets, [lambda: arm.ik(other).success] * 8))
    assert_close(disturbed, [solve(target) for target in targets], 0)


if __name__ == "__main__":
    threading.stack_size(STACK)
    with ThreadPoolExecutor(1) as small:
        for work in (
            solvers,
            batches,
            a_filter_that_solves,
            motions,
            a_tree,
            deep_trees,
            a_proof_in_deep_trees,
            an_octree,
        ):
            small.submit(work, np.random.default_rng(0)).result()
