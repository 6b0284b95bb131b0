"""Published measurements of a UR10 and two Pandas."""

import subprocess
import sys

import numpy as np
import pytest
import yaml

from arms import SHARED, needs_shared
from descriptions import pinocchio_pose
from poe_kinematics import Chain
from poe_kinematics.calibration import calibrate, calibrate_at_points
from poe_kinematics.cli.main import main

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore:meshes such as")]
UR10, TRACKER = (
    SHARED / "robots/ur10e.urdf",
    SHARED / "calibration/ur10_tracker/measurements_random_poses.csv",
)
SOCKETS = SHARED / "calibration/panda_sockets"


def test_the_ur10_on_rows_that_it_has_not_seen(rng):
    lines = TRACKER.read_text().replace(",", ".").splitlines()[1:]
    table = rng.permutation(np.loadtxt(lines, delimiter=";"))
    q, measured = table[:, 7:13], table[:, [14, 16, 18]] / 1e3
    fit = calibrate(Chain.load(UR10, "base_link", "tool0"), q[:300], measured[:300])
    misses = np.linalg.norm((fit.T_world_base @ fit.arm.fk(q))[:, :3, 3] - measured, axis=1)
    assert misses[300:].mean() <= 0.48e-3 and fit.after <= 0.48e-3 and fit.before > 2.5e-3


@pytest.mark.parametrize("name", ["panda_3", "panda_6"])
def test_a_panda_at_a_place_that_it_has_not_seen(name):
    *seen, left, right = (np.loadtxt(path, delimiter=",") for path in sorted(SOCKETS.glob(f"{name}/*/*.csv")))
    labels = np.repeat(range(len(seen)), [len(rows) for rows in seen])
    distances = {(first, first + 1): 0.05 for first in range(0, len(seen), 2)}
    fit = calibrate_at_points(
        Chain.load(SOCKETS / "panda.urdf", tip="ball_link"), np.vstack(seen), labels, distances
    )
    balls = [fit.arm.fk(q)[:, :3, 3] for q in (left, right)]
    assert np.linalg.norm(np.vstack([ball - ball.mean(axis=0) for ball in balls]), axis=1).mean() <= 0.3e-3
    assert np.linalg.norm(balls[0].mean(axis=0) - balls[1].mean(axis=0)) == pytest.approx(0.05, abs=0.2e-3)
    assert fit.after <= 0.3e-3


def test_the_command_gives_arms_that_pass_acceptance(tmp_path, capsys):
    tracker = [UR10, TRACKER, "--length-unit", "mm"]
    runs = {
        "ur10": ("base_link", "tool0", 0.48, tracker),
        "ur10_poses": (
            "base_link",
            "tool0",
            0.48,
            [*tracker, "--rotation", "XYZ", "--orientation-unit", "deg"],
        ),
    }
    for name in "panda_3", "panda_6":
        files = [SOCKETS / "panda.urdf", *SOCKETS.glob(f"{name}/*/*.csv")]
        runs[name] = "panda_link0", "ball_link", 0.3, [*files, "--distance", "hole_0", "hole_1", "50mm"]
    index = {}
    for name, (base, tip, millimetres, words) in runs.items():
        index[name] = {"file": f"{name}.urdf", "base": base, "tip": tip}
        words = [*words, "--base", base, "--tip", tip, "-o", tmp_path / f"{name}.urdf"]
        assert main(["calibrate", *map(str, words)]) == 0
        assert float(capsys.readouterr().out.split("\nafter")[1].split()[0]) <= millimetres
    (tmp_path / "index.yaml").write_text(yaml.safe_dump(index))
    command = [sys.executable, SHARED / "acceptance.py", "--index", tmp_path / "index.yaml", "--seed", "1"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr

    # As urdfdom reads it, the ball stays in its socket.
    text, names = (tmp_path / "panda_6.urdf").read_text(), [f"panda_joint{n}" for n in range(1, 8)]
    rows = np.loadtxt(SOCKETS / "panda_6/left/hole_0.csv", delimiter=",")
    ball = np.array(
        [pinocchio_pose(text, dict(zip(names, q, strict=True)), *runs["panda_6"][:2]) for q in rows]
    )
    assert np.linalg.norm(ball[:, :3, 3] - ball[:, :3, 3].mean(axis=0), axis=1).mean() < 0.3e-3
