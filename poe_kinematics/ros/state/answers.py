"""The node's last answers, kept in case somebody wants to see them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from poe_kinematics import IkResult
from poe_kinematics.motion import Trajectory

from .mechanism import Mechanism, Options, Tip


class Query(NamedTuple):
    robot: Mechanism
    tip: Tip
    T_base_target: np.ndarray
    seed: list[float]
    options: Options
    result: IkResult


class PlannedPath(NamedTuple):
    robot: Mechanism
    tip: Tip
    T_base_waypoints: np.ndarray
    trajectory: Trajectory


@dataclass
class LastAnswers:
    """Any thread may replace one. It may be of a robot that has since been replaced."""

    query: Query | None = None
    path: PlannedPath | None = None
