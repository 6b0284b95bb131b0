"""Recordings: with keep_going, a bad frame is marked and the others are solved, row for row."""

import numpy as np
import pytest

from arms import assert_close, configured, reaches, sample
from poe_kinematics import InputError, Status
from poe_kinematics.motion import follow_path, manipulability

UR = configured("ur5e")
RECORDED = np.linspace([0, -1.2, 1.6, -1.97, -1.57, 0], [5, -1.0, 1.4, -1.97, -1.57, 0], 200)


def spoilt(poses, nan=(), far=(), skew=()):
    poses = poses.copy()
    poses[list(nan), 0, 3], poses[list(far), 2, 3], poses[list(skew), 0, 0] = np.nan, 9, 2
    return poses


@pytest.mark.parametrize("accept", [None, lambda q: True])
def test_a_batch_marks_its_bad_rows(accept):
    poses, seeds = spoilt(UR.fk(RECORDED), nan=[0], far=[70], skew=[199]), RECORDED.copy()
    seeds[100, 2] = np.inf
    with pytest.raises(InputError, match="target 0"):
        UR.ik_batch(poses, seeds, 1)
    batch = UR.ik_batch(poses, seeds, 2, accept=accept, keep_going=True)
    assert np.flatnonzero(~batch.success).tolist() == [0, 70, 100, 199]
    assert batch.status[[0, 70, 100, 199]].tolist() == [
        Status.INVALID,
        Status.OUT_OF_REACH,
        *[Status.INVALID] * 2,
    ]
    assert np.isnan(batch.q[[0, 100, 199]]).all()
    assert_close(batch.q[batch.success], RECORDED[batch.success])


def test_what_belongs_to_no_row_is_still_refused():
    with pytest.raises(InputError, match="seed"):
        UR.ik_batch(UR.fk(RECORDED), [np.nan] * 6, keep_going=True)
    with pytest.raises(InputError, match="keep_going must be True or False"):
        follow_path(UR, UR.fk(RECORDED), keep_going="no")


@pytest.mark.parametrize("start", [None, RECORDED[0]])
def test_a_path_goes_on_past_bad_frames(start):
    poses = spoilt(UR.fk(RECORDED), nan=[0, 50], far=range(100, 150), skew=[199])
    with pytest.raises(InputError, match="finite"):
        follow_path(UR, poses, start)
    path = follow_path(UR, poses, start, keep_going=True, configuration="front up no-flip")
    bad = [0, 50, *range(100, 150), 199]
    assert list(path.failures) == np.flatnonzero(np.isnan(path.q).any(axis=1)).tolist() == bad
    assert path.fraction == pytest.approx(1 - 53 / 200)
    assert path.reason.startswith("skipped 53 of 200 poses; the first is pose 0: the target")
    assert path.failures[100].startswith("out of reach")
    offsets = np.delete(path.q - RECORDED, bad, axis=0)
    assert_close(offsets, [offsets[0] if start is None else np.zeros(6)] * 147)


def test_without_the_keyword_it_ends_at_the_frame():
    path = follow_path(UR, spoilt(UR.fk(RECORDED), far=[70]), RECORDED[0])
    assert (len(path.q), list(path.failures)) == (70, [70])


def test_a_stray_frame_within_reach_is_marked_too():
    poses = UR.fk(RECORDED)
    poses[30] = poses[150]
    path = follow_path(UR, poses, RECORDED[0], keep_going=True)
    assert list(path.failures) == [30]
    assert "would jump" in path.failures[30]
    assert_close(np.delete(path.q, 30, axis=0), np.delete(RECORDED, 30, axis=0))


def test_a_path_of_nothing_but_bad_frames():
    path = follow_path(UR, np.full((3, 3), np.nan), goal="position", keep_going=True)
    assert (path.fraction, path.q.shape, list(path.failures)) == (0, (3, 6), [0, 1, 2])


@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda"])
def test_neighbouring_rows_never_jump(name):
    arm, rng = configured(name), np.random.default_rng(0)
    for _ in range(8):
        ends = 1.2 * sample(arm, rng, 2)  # some of the way is beyond the limits
        poses = spoilt(arm.fk(np.linspace(*ends, 80)), *rng.integers(80, size=(3, 2)))
        path = follow_path(arm, poses, max_joint_step=0.4, keep_going=True, explain=False)
        is_solved = ~np.isnan(path.q).any(axis=1)
        assert np.flatnonzero(~is_solved).tolist() == list(path.failures)
        assert all(path.failures.values())
        assert not (np.abs(np.diff(path.q, axis=0)) > 0.4).any()
        assert all(
            reaches(arm, q, T, tolerance=2e-4)
            for q, T in zip(path.q[is_solved], poses[is_solved], strict=True)
        )


@pytest.mark.parametrize("part", ["all", "linear", "angular"])
@pytest.mark.parametrize("name", ["panda", "planar_2r"])
def test_manipulability_takes_a_batch(name, part):
    arm = configured(name)
    rows = np.vstack([sample(arm, np.random.default_rng(1), 5), np.zeros(arm.dof)])
    expected = [manipulability(arm, q, part) for q in rows]
    np.testing.assert_allclose(np.transpose(manipulability(arm, rows, part)), expected)
    assert manipulability(arm, rows[:0], part).least.shape == (0,)
