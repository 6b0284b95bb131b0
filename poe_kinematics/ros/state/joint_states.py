"""Reading a JointState message."""

import math
from collections.abc import Collection, Sequence

from sensor_msgs.msg import JointState

from poe_kinematics import InputError


def read_positions(message: JointState) -> dict[str, float]:
    """The message's positions by name."""
    return by_name(message.name, message.position)


def by_name(names: Sequence[str], values: Sequence[float]) -> dict[str, float]:
    if len(names) != len(values):
        raise InputError(f"it has {len(names)} names but {len(values)} positions")
    positions = dict(zip(names, values, strict=True))
    if len(positions) != len(names):
        raise InputError(f"it names '{next(name for name in names if names.count(name) > 1)}' twice")
    return positions


def drop_non_finite(positions: dict[str, float], needed: Collection[str]) -> list[str]:
    """Drivers report NaN for joints without an encoder, such as wheels. Only in the arm is it a fault."""
    dropped = [name for name, value in positions.items() if not math.isfinite(value)]
    for name in dropped:
        if name in needed:
            raise InputError(f"the position of '{name}' is {positions[name]}")
        del positions[name]
    return dropped
