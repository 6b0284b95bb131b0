"""Rows that cannot give a sound arm get a message that names the cause."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import configured, pose, random_arm, sample
from measuring import as_built, poses_of, positions_of, rests, with_tool
from poe_kinematics import InputError
from poe_kinematics.calibration import calibrate, calibrate_at_points

RNG = np.random.default_rng(15)
ARM = configured("ur5e")
REAL, Q = as_built(ARM, RNG, 1e-3), sample(ARM, RNG, 60) / 2
POSES = poses_of(REAL, Q) @ [pose(*errors) for errors in RNG.normal(0, 1e-4, (60, 2, 3))]
P = POSES[:, :3, 3]
RESTS, LABELS, DISTANCES = rests(REAL, RNG)
NAMES = np.array(ARM.joint_names)


def changed(array, where, value):
    array = array.copy()
    array[where] = value
    return array


@pytest.mark.parametrize(
    ("q", "measured", "cause"),
    [
        (Q[:0], P[:0], "0 rows are too few"),
        (Q[:8], P[:8], "8 rows are too few: this fit needs 12"),
        (Q[0], P[0], "too few"),
        (Q[[0] * 40], P[[0] * 40], "all alike"),
        (Q[[0, 1, 2] * 20], P[[0, 1, 2] * 20], "alike: they hold 3 different"),
        (np.radians(Q), P, "radians read as degrees"),
        (np.degrees(Q), P, "angles are degrees"),
        (Q, 1e3 * P, "positions are millimetres"),
        (Q, P / 0.0254, "inches"),
        (Q, P / 1e3, "thousand times too small"),
        (np.degrees(Q), 1e3 * P, "degrees and the positions are millimetres"),
        (Q[:, ::-1], 1e3 * P, "are they millimetres"),
        (Q, P[:, [1, 0, 2]], "mirrored"),
        (Q * [1, 1, 1, 1, -1, 1], P, "'wrist_2_joint' counts the other way"),
        (Q * [1, 1, 1, 1, 1, -1], POSES, "'wrist_3_joint' counts the other way"),
        (Q, np.roll(P, 1, axis=0), "each row has its own measurement"),
        (Q, np.zeros_like(P), "do not fit this arm"),
        (Q, changed(P, np.s_[30:], P[30:] + 0.005), "after the first 30 rows, the measurements jump"),
        (Q, changed(P, np.s_[::3], P[::3] + 0.3), "20 of 60 rows disagree"),
        (Q, changed(P, 7, np.nan), "row 7 of measured is not finite"),
        (changed(Q, 9, np.inf), P, "row 9 of q"),
        (Q, 1e5 * P, "are they millimetres"),
        (Q, P[1:], r"must be \(60, 3\)"),
        (Q[:, :5], P, "6 numbers"),
        (Q, "text", "array of positions"),
        (Q, POSES.transpose(0, 2, 1), "row 0 of measured does not end"),
        (Q, changed(POSES, np.s_[4, :3, 0], -POSES[4, :3, 0]), "row 4 of measured holds no rotation"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_instrument(q, measured, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(ARM, q, measured)


@pytest.mark.parametrize(
    "order", [[2, 1, 0, 3, 4, 5], [0, 1, 2, 3, 5, 4], [5, 0, 1, 2, 3, 4], [1, 3, 0, 5, 2, 4]]
)
def test_the_order_of_the_joints_is_named(order):
    with pytest.raises(InputError, match=f"in the order {', '.join(NAMES[order])}$"):
        calibrate(ARM, Q[:, order], P)
    with pytest.raises(InputError, match=f"in the order {', '.join(NAMES[order])}$"):
        calibrate_at_points(ARM, RESTS[:, order], LABELS, DISTANCES)


def test_angles_in_the_wrong_order():
    angles = Rotation.from_matrix(POSES[:, :3, :3]).as_euler("XYZ")
    with pytest.raises(InputError, match="positions fit this arm, but the orientations"):
        calibrate(ARM, Q, changed(POSES, np.s_[:, :3, :3], Rotation.from_euler("xyz", angles).as_matrix()))


def test_a_slip_that_moves_the_tool_less_than_the_arms_own_errors_do(rng):
    real = as_built(ARM, rng, 5e-3, pose([0.006, 0, 0.1]))
    with pytest.raises(InputError, match="'wrist_3_joint' counts the other way"):
        calibrate(ARM, Q * [1, 1, 1, 1, 1, -1], positions_of(real, Q) + rng.normal(0, 1e-4, P.shape))


def test_a_rail_in_millimetres(rng):
    arm = random_arm("PRRRR", rng)
    q = sample(arm, rng, 30)
    with pytest.raises(InputError, match="sliding joints are in millimetres"):
        calibrate(arm, q * [1e3, 1, 1, 1, 1], positions_of(as_built(arm, rng), q))


def test_another_robot():
    with pytest.raises(InputError, match="do not fit this arm"):
        calibrate(configured("kuka_kr6_r900"), Q, P)


def test_rows_from_one_corner(rng):
    q = Q[0] + rng.uniform(-1, 1, (40, 6)) * [1, 0, 0, 0, 0, 0]
    with pytest.raises(InputError, match="too alike"):
        calibrate(ARM, q, positions_of(REAL, q))
    q = Q[0] + rng.uniform(-0.15, 0.15, (40, 6))
    with pytest.warns(UserWarning, match="away from the rows, the tool may be off"):
        calibrate(ARM, q, positions_of(REAL, q) + rng.normal(0, 1e-4, (40, 3)))


def test_a_tool_that_only_spins_about_one_axis(rng):
    real = with_tool(ARM)
    first = real.fk(Q[0])
    spun = [first @ pose(rotation_vector=[0, 0, angle]) for angle in (0, 0.4, 0.8, 1.2, 1.6)]
    with pytest.raises(InputError, match="too alike"):
        calibrate_at_points(ARM, [real.ik(T, Q[0]).q for T in spun], "aaaaa", only="tool")


METRES = DISTANCES["0", "1"]


@pytest.mark.parametrize(
    ("q", "labels", "distances", "cause"),
    [
        (np.degrees(RESTS), LABELS, DISTANCES, "angles are degrees"),
        (RESTS, LABELS, {("0", "1"): 1e3 * METRES}, "'0' and '1' are about .* m apart"),
        (RESTS, ["0"] * 45, {}, "do not fit this arm"),
        (RESTS, range(45), {}, "too few"),
        (RESTS, LABELS[1:], {}, "need 45 labels"),
        (RESTS, None, {}, "labels must hold"),
        (RESTS, LABELS, {("0", "9"): 0.1}, "unknown point '9'"),
        (RESTS, LABELS, {("0", "0"): 0.1}, "two different labels"),
        (RESTS, LABELS, {("0", "1"): 0}, "above zero"),
        (RESTS, LABELS, {("0", "1"): 0.1, ("1", "0"): 0.2}, "given twice"),
        (RESTS, LABELS, 0.05, "must be a mapping"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_points(q, labels, distances, cause):
    with pytest.raises(InputError, match=cause):
        calibrate_at_points(ARM, q, labels, distances)


def test_a_distance_that_stretches_the_arm(rng):
    q, labels, distances = rests(as_built(ARM, rng, 5e-3), rng)
    with pytest.raises(InputError, match=r"whole arm \d.\d% larger"):
        calibrate_at_points(ARM, q, labels, {("0", "1"): 1.09 * distances["0", "1"]})
    with pytest.warns(UserWarning, match=r"whole arm \d.\d% smaller"):
        calibrate_at_points(ARM, RESTS, LABELS, {("0", "1"): 0.98 * METRES})


def test_noise_that_drowns_the_errors(rng):
    with pytest.warns(UserWarning, match="the axes explain little"):
        calibrate(ARM, Q, P + rng.normal(0, 4e-3, P.shape))


def test_an_unknown_choice():
    with pytest.raises(InputError, match="did you mean 'offsets'"):
        calibrate(ARM, Q, P, only="offset")
