"""Moves into seeded random shelves, bins and cages. Pinocchio judges the curve that a controller runs."""

import numpy as np
import pinocchio as pin
import pytest

from arms import apart, pose, reaches
from benchmarks.motion.furniture import KINDS, furnished, problem
from meshed_robots import ROBOTS, SHARE, for_each_meshed_robot
from poe_kinematics import Chain
from poe_kinematics.motion import Attached, Scene, Shape, plan_move
from trajectories import assert_within_limits, top_jerks
from workcells import LAYOUTS, Judge, urdf_with

pytestmark = pytest.mark.filterwarnings("error")

LOAD = np.array([0.05, 0.08, 0.04]), pose([0, 0, 0.1])
few_or_many = pytest.mark.parametrize("count", [2, pytest.param(25, marks=pytest.mark.lengthy)])


class Holding(Scene):
    """Its checkers have the load, so that a problem's ends are free with it."""

    def checker(self):
        return super().checker([Attached("load", self._arm.tip_frame, [Shape.box(*LOAD)])])


def assert_moves(arm, empty, judge, kind, rng):
    boards, start, goal = problem(arm, empty, kind, 0.9, rng)
    check, judge = furnished(empty, boards).checker(), judge.among(boards)
    for target in goal, arm.fk(goal):
        speeds, accelerations = rng.uniform(0.3, 3, arm.dof), 10 ** rng.uniform(0, 1.7, arm.dof)
        jerks = rng.choice([np.inf, 10.0]) * accelerations
        limits = {"speed_limits": speeds, "acceleration_limits": accelerations, "jerk_limits": jerks}
        trajectory = plan_move(arm, start, target, accept=check, timeout=120, **limits)
        assert trajectory.fraction == 1, trajectory.reason
        assert_within_limits(arm, start, trajectory, (speeds, accelerations))
        assert np.all(top_jerks(trajectory) <= 1.01 * jerks)
        assert not judge.contacts_along(trajectory).size
        assert np.linalg.norm(trajectory.velocities[1:-1], axis=1).min() > 0
        end = trajectory.q[-1]
        assert apart(end, goal) < 1e-12 if target is goal else reaches(arm, end, target, tolerance=1e-6)


@few_or_many
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("joints", LAYOUTS)
def test_an_arm_with_a_load_and_a_margin(joints, kind, count, rng):
    arm = Chain.from_urdf(urdf := urdf_with(joints), tip=f"link{joints}")
    for margin in rng.choice([0, 0.008], count):
        assert_moves(arm, Holding(arm, margin=margin), Judge.of_text(urdf, margin, LOAD), kind, rng)


@few_or_many
@for_each_meshed_robot
def test_real_meshes(urdf, srdf, tip, count, rng):
    arm, model = Chain.from_urdf(ROBOTS / urdf, tip=tip), pin.buildModelFromUrdf(str(ROBOTS / urdf))
    shapes = pin.buildGeomFromUrdf(model, str(ROBOTS / urdf), pin.COLLISION, package_dirs=[str(SHARE)])
    shapes.addAllCollisionPairs()
    pin.removeCollisionPairs(model, shapes, str(ROBOTS / srdf))
    carriers = [min(each.parentJoint, arm.dof) for each in shapes.geometryObjects]
    for pair in [pin.CollisionPair(each.first, each.second) for each in shapes.collisionPairs]:
        if carriers[pair.first] == carriers[pair.second]:  # such as the closed fingers
            shapes.removeCollisionPair(pair)
    empty = Scene(arm, ROBOTS / srdf)
    for kind in [*KINDS] * count:
        assert_moves(arm, empty, Judge(model, shapes), kind, rng)


def test_the_judge_sees_a_straight_move_collide(rng):
    arm = Chain.from_urdf(urdf := urdf_with(6), tip="link6")
    boards, start, goal = problem(arm, Scene(arm), "cage", 0.9, rng)
    assert Judge.of_text(urdf).among(boards).contacts_along(plan_move(arm, start, goal)).size
