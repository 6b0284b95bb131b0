"""What the user says of the files, where their headers do not."""

from collections.abc import Sequence
from typing import NamedTuple

from poe_kinematics.formats.text.csv_table import LENGTH_UNITS

LENGTHS = LENGTH_UNITS | {"in": 0.0254}
ROTATION_VECTOR = "rotvec"


class Layout(NamedTuple):
    """A column is given by its heading, or by its number from 1."""

    joints: Sequence[str] = ()
    position: Sequence[str] = ()
    orientation: Sequence[str] = ()
    label: str | None = None
    rotation: str | None = None  # how three angles are meant: as SciPy names their axes, or ROTATION_VECTOR
    positions_only: bool = False


class Units(NamedTuple):
    """Metres or radians in one unit."""

    joint_angle: float = 1.0
    slide: float = 1.0
    position: float = 1.0
    orientation: float = 1.0
