"""Reading a JointTrajectory message."""

from typing import NamedTuple

import numpy as np
from trajectory_msgs.msg import JointTrajectory

from poe_kinematics import InputError

from ..conversions import table_of


class Waypoints(NamedTuple):
    """One row for each point, and one column for each joint."""

    joints: list[str]
    times: np.ndarray
    positions: np.ndarray
    velocities: np.ndarray | None
    accelerations: np.ndarray | None


def read_waypoints(message: JointTrajectory) -> Waypoints:
    """Raises an InputError if the message is malformed."""
    joints, points = list(message.joint_names), message.points
    if not joints or not points:
        raise InputError(f"it has no {'points' if joints else 'joints'}")
    if doubled := [name for name in joints if joints.count(name) > 1]:
        raise InputError(f"it names '{doubled[0]}' twice")
    nanoseconds = np.array([10**9 * p.time_from_start.sec + p.time_from_start.nanosec for p in points])
    if nanoseconds[0] < 0 or np.any(np.diff(nanoseconds) <= 0):
        raise InputError("its times must rise, from zero or later")
    positions, velocities, accelerations, _ = (
        _table(message, field) for field in ("positions", "velocities", "accelerations", "effort")
    )
    if positions is None:
        raise InputError("it has no positions")
    return Waypoints(joints, nanoseconds / 1e9, positions, velocities, accelerations)


def _table(message: JointTrajectory, field: str) -> np.ndarray | None:
    """Either every point has the field, or none has."""
    rows, width = [getattr(point, field) for point in message.points], len(message.joint_names)
    if not any(map(len, rows)):
        return None
    for index, row in enumerate(rows):
        if len(row) != width:
            raise InputError(f"point {index} has {len(row)} {field} for {width} joints")
    if not np.isfinite(table := table_of(rows, width)).all():
        raise InputError(f"its {field} are not all finite")
    return table
