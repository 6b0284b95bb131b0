"""The judge of the benchmarks catches planted faults, and their arms are there in a bare clone."""

import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.catalogue import EXAMPLE_ROBOTS, NAMES, load
from benchmarks.ik import misses
from benchmarks.ik.judge import Problem, Verdict, judge, judge_all
from poe_kinematics import Chain

ROOT = Path(__file__).parents[2]
Q = np.array([0.3, -1.2, 1.4, -0.7, 0.9, 0.2])
WRIST, ELBOW = np.eye(6)[[5, 2]]


@pytest.fixture(scope="module")
def ur5e():
    return load("ur5e", poses=5)


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        (Q, Verdict.RIGHT),
        (None, Verdict.UNSOLVED),
        (Q - 2 * np.pi * WRIST, Verdict.WORSE),
        (Q - 2 * np.pi * ELBOW, Verdict.WRONG),  # the same pose, beyond a limit
        (Q + 5e-5 * ELBOW, Verdict.WRONG),  # the position alone is out of tolerance
        (Q + 2e-4 * WRIST, Verdict.WRONG),  # the orientation alone
        (Q * np.nan, Verdict.WRONG),
    ],
)
def test_a_planted_answer(ur5e, answer, verdict):
    assert judge(ur5e, Problem(ur5e.fk(Q), Q + 0.1, Q), answer) is verdict


def test_the_judge_heeds_the_goal_and_the_filter(ur5e):
    problem, rolled = Problem(ur5e.fk(Q), Q + 0.1, Q), Q + 0.1 * WRIST
    assert judge(ur5e, replace(problem, goal="position"), rolled) is Verdict.RIGHT
    assert judge(ur5e, replace(problem, goal="position_first"), rolled) is Verdict.WORSE
    assert judge(ur5e, replace(problem, accept=lambda q: q[5] > 1), Q) is Verdict.WRONG


def test_with_no_known_solution_only_a_success_can_be_wrong(ur5e):
    problem = Problem(ur5e.fk(Q), Q, None)
    assert [judge(ur5e, problem, q) for q in (None, Q + 0.1)] == [Verdict.RIGHT, Verdict.WRONG]


def test_a_list_with_a_solution_missing_repeated_or_false(ur5e):
    rows = ur5e.arm.ik_all(ur5e.fk(Q), Q)
    assert judge_all(ur5e, Q, rows) is Verdict.RIGHT
    assert judge_all(ur5e, Q, rows[1:]) is judge_all(ur5e, Q, rows[:0]) is Verdict.UNSOLVED
    for extra in rows[1], Q + 1e-3:
        assert judge_all(ur5e, Q, np.vstack([rows, extra])) is Verdict.WRONG


def test_a_solver_with_the_wrong_arm_fails_the_run(capsys):
    robot = load("ur5e", poses=5)
    robot.arm = Chain.load("kuka_kr6_r900")
    with pytest.raises(SystemExit, match="wrong answer"):
        misses.main([robot])
    assert " wrong" in capsys.readouterr().out


def count_misses(folder, *arguments):
    """In a copy, which has nothing beside it."""
    shutil.copytree(ROOT / "benchmarks", folder / "clone/benchmarks")
    command = [sys.executable, "-m", "benchmarks", "misses", "--poses", "1", *arguments]
    return subprocess.run(command, cwd=folder / "clone", capture_output=True, text=True)


def test_every_arm_is_found_and_judged_in_a_bare_clone(tmp_path):
    run = count_misses(tmp_path)
    assert run.returncode == 0, run.stderr
    header = run.stdout.split("\n")[1].strip("| ").split(" | ")
    assert sum(int(column.split()[-1]) for column in header[1:]) == len(NAMES)


def test_a_users_own_arm(tmp_path):
    run = count_misses(
        tmp_path, "--robot", EXAMPLE_ROBOTS / "ur_description/urdf/ur3_robot.urdf", "base_link", "tool0"
    )
    assert "| Misses | Up to six joints, of 1 |\n" in run.stdout, run.stderr
