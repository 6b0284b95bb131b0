"""The UR5 and the Panda of example-robot-data, whose collision shapes are real meshes."""

from importlib.metadata import distribution
from pathlib import Path

import pytest

SHARE = Path(distribution("example-robot-data").locate_file("cmeel.prefix/share"))
ROBOTS = SHARE / "example-robot-data/robots"

for_each_meshed_robot = pytest.mark.parametrize(
    ("urdf", "srdf", "tip"),
    [
        ("ur_description/urdf/ur5_robot.urdf", "ur_description/srdf/ur5.srdf", "tool0"),
        ("panda_description/urdf/panda.urdf", "panda_description/srdf/panda.srdf", "panda_hand"),
    ],
    ids=["ur5", "panda"],
)
