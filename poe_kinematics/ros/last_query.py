"""The latest inverse kinematics question, kept in case somebody wants to see it."""

from typing import Any, NamedTuple

import numpy as np

from poe_kinematics import Chain, IkResult


class Query(NamedTuple):
    arm: Chain
    T_base_target: np.ndarray
    seed: list[float]
    options: dict[str, Any]  # the keywords that `ik` was given
    result: IkResult


class LastQuery:
    """Whoever answers only leaves a reference here. Finding the other solutions is up to whoever draws."""

    query: Query | None = None
