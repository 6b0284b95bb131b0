"""What callers already hold, in place of arrays. The kernels come here only for what is not one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from poe_kinematics.errors import InputError, unknown_name


def as_matrices(value: Any) -> Any:
    """SciPy's RigidTransform, or a list of them. Anything else stays as it is."""
    if isinstance(value, list | tuple):
        return [item.as_matrix() if hasattr(item, "as_matrix") else item for item in value]
    return value.as_matrix() if hasattr(value, "as_matrix") else value


def in_order(value: Any, what: str, names: Sequence[str]) -> Any:
    """A mapping by joint name, or a list of them. It may hold other joints too, as a JointState does.

    >>> in_order({"finger": 9, "elbow": 2, "shoulder": 1}, "q", ["shoulder", "elbow"])
    array([1, 2])
    """
    if isinstance(value, list | tuple):
        return [in_order(item, what, names) if isinstance(item, Mapping) else item for item in value]
    if not isinstance(value, Mapping):
        return value
    if missing := [name for name in names if name not in value]:
        strangers = [key for key in value if key not in names]
        hint = f"; it has the {unknown_name('joint', strangers[0], names)}" if strangers else ""
        raise InputError(f"{what} has no value for {', '.join(missing)}{hint}")
    try:
        return np.stack([value[name] for name in names], axis=-1)  # a column for each joint makes a batch
    except (ValueError, TypeError):
        raise InputError(f"{what} must give each joint one number, or each equally many") from None
