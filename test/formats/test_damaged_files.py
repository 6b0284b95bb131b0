"""A seeded property test: whatever befalls a file, it loads as a working arm or is refused in one line."""

import re
from pathlib import Path

import numpy as np
import pytest

from arms import CONFIGS
from poe_kinematics.cli.main import main

SAMPLES = {
    "arm.yaml": (CONFIGS / "panda.yaml").read_text(encoding="utf-8"),
    "arm.urdf": (Path(__file__).parents[1] / "ros/lifted_arm.urdf").read_text(encoding="utf-8"),
    "arm.csv": "name,type,a,alpha,d,theta,lower,upper\nturn,R,0.1,1.57,0.3,0,-1,1\nlift,P,0,0,0.1,0,0,0.5\n",
    "poses.csv": "name;x (mm);y;z;qx;qy;qz;qw\npick;400;0,1;0,3;1;0;0;0\nplace;300;-0,2;0,3;0;1;0;0\n",
}
SAMPLES["arm.xacro"] = SAMPLES["arm.urdf"].replace('xyz="0.4', 'xyz="${0.2 * 2}')
INTRUDERS = [
    "",
    "0",
    "-1",
    "nan",
    "inf",
    "-inf",
    "1e308",
    "1e9",
    "1e-320",
    "[]",
    "{}",
    "[[1]]",
    "~",
    "é",
    "\0",
    '"',
]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_never_gives_a_traceback(name, tmp_path, capsys, rng):
    pieces, statuses = re.findall(r"[\w.-]+|\[[^]]*\]|\W", SAMPLES[name]), set()
    words = [index for index, piece in enumerate(pieces) if not piece.isspace()]
    file, tip = str(tmp_path / name), ["--tip", "tool"] if name.endswith(("urdf", "xacro")) else []
    given = ["ur5e", "--poses", file] if name == "poses.csv" else [file, *tip, "--position", ".3", ".1", ".4"]
    for _ in range(400):
        damaged = pieces.copy()
        damaged[rng.choice(words)] = rng.choice(np.array([*INTRUDERS, *rng.choice(pieces, 6)], dtype=object))
        (tmp_path / name).write_text("".join(damaged), encoding="utf-8")
        status = main(["ik", *given, "--json"])
        assert status == 0 or capsys.readouterr().err.splitlines()[-1].startswith("poe-kinematics: ")
        statuses.add(status)
    assert 2 in statuses
    assert statuses & {0, 1}
