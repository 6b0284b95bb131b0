import re
import runpy
from pathlib import Path

import pytest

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
