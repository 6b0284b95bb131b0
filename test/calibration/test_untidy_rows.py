"""Noise, bad rows, and rows that do not show everything."""

import numpy as np
import pytest

from arms import X, assert_close, configured, pose, sample
from measuring import TOOL, as_built, poses_of, positions_of, rests, with_tool, worst_miss
from poe_kinematics import lie
from poe_kinematics.calibration import calibrate, calibrate_at_points

pytestmark = pytest.mark.filterwarnings("error")
UR5E, PANDA, NOISE = configured("ur5e"), configured("panda"), 1e-4
MEAN_OF_THE_NOISE = NOISE * np.sqrt(8 / np.pi)


def noisy(real, q, rng):
    return positions_of(real, q) + rng.normal(0, NOISE, (len(q), 3))


@pytest.mark.parametrize("seed", range(6))
def test_bad_rows_are_listed_and_bend_nothing(seed):
    rng = np.random.default_rng(seed)
    real, q = as_built(UR5E, rng), sample(UR5E, rng, 80)
    measured, bad = noisy(real, q, rng), np.sort(rng.choice(80, 8, replace=False))
    slips = rng.normal(size=(8, 3))
    measured[bad] += slips * (np.geomspace(2e-3, 1e5, 8) / np.linalg.norm(slips, axis=1))[:, None]
    fit, clean = (
        calibrate(UR5E, q, measured),
        calibrate(UR5E, np.delete(q, bad, 0), np.delete(measured, bad, 0)),
    )
    assert fit.bad_rows == tuple(bad) and clean.bad_rows == ()
    assert worst_miss(fit.arm, clean.arm, rng) < NOISE / 10
    assert fit.after < 1.4 * MEAN_OF_THE_NOISE


def test_a_marker_that_flips_and_a_wrong_label(rng):
    real, q = as_built(PANDA, rng), sample(PANDA, rng, 40)
    poses = poses_of(real, q)
    poses[[3, 17]] = poses[[3, 17]] @ [pose(rotation_vector=np.pi * X), pose(rotation_vector=0.02 * X)]
    fit = calibrate(PANDA, q, poses)
    assert fit.bad_rows == (3, 17) and fit.after < 1e-9

    q, labels, distances = rests(real, rng)
    labels[5], labels[40] = "1", "0"
    fit = calibrate_at_points(PANDA, q, labels, distances)
    assert fit.bad_rows == (5, 40) and worst_miss(fit.arm, real, rng) < 1e-9


@pytest.mark.parametrize("repeats", [1, 6])
def test_the_error_is_that_of_unseen_rows(repeats, rng):
    """With few rows, those in the fit miss by about half as much. Repeats of a row must not vouch for it."""
    said, found = [], []
    for _ in range(5):
        real, q, unseen = as_built(UR5E, rng), sample(UR5E, rng, 20), sample(UR5E, rng, 50)
        q, measured = (np.repeat(rows, repeats, axis=0) for rows in (q, noisy(real, q, rng)))
        fit = calibrate(UR5E, q + rng.normal(0, 1e-6, q.shape), measured)
        misses = positions_of(fit.arm, unseen, fit.T_world_base) - noisy(real, unseen, rng)
        said.append(fit.after)
        found.append(np.linalg.norm(misses, axis=1).mean())
    assert 0.9 < np.mean(said) / np.mean(found) < 1.6


def test_before_is_the_given_arm_with_its_frame_and_tool_fitted(rng):
    real, q = as_built(UR5E, rng), sample(UR5E, rng, 100)
    measured = noisy(real, q, rng)
    assert calibrate(UR5E, q, measured).before == pytest.approx(
        calibrate(UR5E, q, measured, only="tool").after, 0.02
    )


def test_an_arm_that_is_right_stays_so(rng):
    q = sample(UR5E, rng, 60)
    assert_close(calibrate(UR5E, q, poses_of(with_tool(UR5E), q)).arm.screws, UR5E.screws, 1e-11)
    assert_close(calibrate(UR5E, q, noisy(with_tool(UR5E), q, rng)).arm.screws, UR5E.screws, 3 * NOISE)


@pytest.mark.parametrize("held", [2, 5])
def test_a_joint_that_does_not_move_keeps_its_axis(held, rng):
    real, q = as_built(UR5E, rng), sample(UR5E, rng, 60)
    q[:, held] = 0.7
    with pytest.warns(UserWarning, match="away from the rows"):
        fit = calibrate(UR5E, q, noisy(real, q, rng))
    name, link = UR5E.joint_names[held], UR5E.link_names[held]
    assert any(words.startswith(name) and "does not move" in words for words in fit.undetermined)
    assert_close(
        *(lie.adjoint(lie.inverse(a.fk([0] * 6, link))) @ a.screws[held] for a in (fit.arm, UR5E)), 1e-13
    )
    assert fit.after < 1.4 * MEAN_OF_THE_NOISE


def test_a_point_on_the_last_axis_does_not_show_its_direction(rng):
    q, offsets = sample(UR5E, rng, 80), np.array([0, 0.01, 0.01, 0.01, 0, 0])
    real = with_tool(UR5E, pose([0, 0, 0.07]))
    fit = calibrate(UR5E, q, noisy(real, q + offsets, rng))
    assert any(words.startswith("wrist_3_joint") and "direction" in words for words in fit.undetermined)
    assert any("orientation" in words for words in fit.undetermined)
    # The flange turns with the links that carry it, although nothing measured that.
    assert_close(fit.arm.fk(q)[:, :3, :3], real.fk(q + offsets)[:, :3, :3], 3e-3)


def test_full_poses_leave_only_the_ends_open(rng):
    q = sample(PANDA, rng, 40)
    fit = calibrate(PANDA, q, poses_of(as_built(PANDA, rng), q))
    assert [words.split(":")[0] for words in fit.undetermined] == ["panda_joint1", "panda_joint7"]
    assert_close(fit.arm.screws[0], PANDA.screws[0], 1e-15)


def test_a_planar_arm_does_not_show_the_height_of_its_tool(rng):
    arm = configured("planar_3r")
    q = sample(arm, rng, 20)
    fit = calibrate(arm, q, noisy(with_tool(arm), q, rng), only="tool")
    assert_close(fit.tool[:3, 3], [*TOOL[:2, 3], 0], 2 * NOISE)
    assert "the tool's offset along (0.0, 0.0, 1.0) in the tip's frame" in fit.undetermined


def test_a_point_with_one_row_tells_nothing_and_harms_nothing(rng):
    real = as_built(PANDA, rng)
    q, labels, distances = rests(real, rng)
    with pytest.warns(UserWarning, match="is 'lone' misspelt"):
        fit = calibrate_at_points(PANDA, [*q, sample(PANDA, rng)], np.array([*labels, "lone"]), distances)
    assert fit.after < 1e-9 and not fit.bad_rows and worst_miss(fit.arm, real, rng) < 1e-9
