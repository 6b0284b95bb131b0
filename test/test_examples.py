import re
import runpy
from pathlib import Path

import numpy as np
import pytest

from trees import two_hands

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_teleoperate_names_both_faults_and_catches_up(capsys):
    runpy.run_path(str(EXAMPLES / "teleoperate.py"), run_name="__main__")
    output = capsys.readouterr().out
    assert re.search(r"3\.00 s  ARM_ELSEWHERE .*\n 3\.02 s.*(\n.*)*\n 4\.\d\d s  ARM_BEHIND", output)
    assert float(re.search(r"([\d.]+) mm from the hand", output)[1]) < 4


def test_pick_and_place_puts_the_part_on_the_shelf(capsys):
    pytest.importorskip("coal")
    runpy.run_path(str(EXAMPLES / "pick_and_place.py"), run_name="__main__")
    assert re.search(r"home: [\d.]+ s\nThe part is at \(0.100, 0.600, 0.186\)", capsys.readouterr().out)


def test_weld_goes_round_the_pipe_at_its_speed_and_tilts_past_the_clamp(capsys):
    pytest.importorskip("coal")
    example = runpy.run_path(str(EXAMPLES / "weld.py"), run_name="__main__")
    _, on, off, turn, tilt = map(float, re.findall(r"\d[\d.]*", capsys.readouterr().out)[:5])
    assert off - on == pytest.approx(2 * np.pi * example["PIPE"] / example["WELDING"], abs=0.2)
    assert turn > 180 and 5 < tilt < np.degrees(example["TILT"])


def test_place_the_base_finds_a_place_from_which_the_seam_is_welded(capsys):
    example = runpy.run_path(str(EXAMPLES / "place_the_base.py"), run_name="__main__")
    some, total, distance, height, score, seconds = map(
        float, re.findall(r"-?\d[\d.]*", capsys.readouterr().out)
    )
    assert 0 < some < total / 2
    assert seconds == pytest.approx(2 * np.pi * example["RADIUS"] / example["SPEED"], abs=1)
    arm, poses = example["ARM"], example["seen_from"](distance, height) @ example["seam"](100)
    rows = [arm.ik_all(T, configuration=example["CONFIGURATION"])[0] for T in poses]
    least = min(np.linalg.svd(arm.jacobian(q, "body"), compute_uv=False)[-1] for q in rows)
    assert least == pytest.approx(score, abs=0.002) and score > 0.1


def test_two_hands_carry_the_box_without_changing_their_grip(capsys):
    pytest.importorskip("coal")
    rows = runpy.run_path(str(EXAMPLES / "two_hands.py"))["main"]()
    assert "Too far: tip 'left_hand' misses its target: out of reach" in capsys.readouterr().out
    left, right = np.transpose([[*two_hands().fk(q).values()] for q in rows], (1, 0, 2, 3))
    assert left[-1, :3, 3] - left[0, :3, 3] == pytest.approx([0, 0.1, 0.1], abs=0.005)
    assert np.abs(left - right - (left - right)[0]).max() < 1e-3
