"""What the panel says of the solutions."""

import math

import numpy as np

from poe_kinematics import lie
from poe_kinematics.chain import solver_of
from poe_kinematics.ik.goals import TOLERANCES, Conditions
from poe_kinematics.kernels.arguments import Setup
from poe_kinematics.types import Array
from poe_kinematics.view.posing import Posing

_EXACT = [Setup._field_defaults[name] for name in TOLERANCES]  # metres and radians
_SINGULAR = 1e-6  # a singular value
_STEP = 0.2  # radians along a self-motion


def outcome_of(posing: Posing) -> str:
    if posing.reason:
        return posing.reason
    if posing.is_on_trajectory:
        return "On the trajectory"
    count = len(posing.others) + 1
    if _are_endless(posing):
        return f"Endless solutions, {len(posing.drawn) + 1} of them drawn"
    drawn = f", {len(posing.drawn) + 1} of them drawn" * (len(posing.drawn) < len(posing.others))
    return f"{count} solution{'s' * (count > 1)}{drawn}"


def miss_of(posing: Posing) -> str:
    """A solution may be off its target: within the tolerances, or with the position first."""
    error = lie.inverse(posing.target) @ posing.arm.fk(posing.q)
    distance, angle = float(np.linalg.norm(error[:3, 3])), float(np.linalg.norm(lie.log(error[:3, :3])))
    if posing.goal == "axis":
        angle = math.atan2(math.hypot(*error[:2, 2]), error[2, 2])
    misses = [f"{1000 * distance:.4g} mm"] * (distance > _EXACT[0])
    misses += [f"{math.degrees(angle):.3g}°"] * (angle > _EXACT[1] and posing.goal != "position")
    return f"The tool is {' and '.join(misses)} off the target" if misses and not posing.reason else ""


def _are_endless(posing: Posing) -> bool:
    """The arm has joints to spare, or gains one at a singularity, as when two axes line up."""
    setup = solver_of(posing.arm, posing.goal, posing.tolerances).setup
    rows = Conditions.of(setup).rows
    return setup.has_self_motion or any(_can_drift(posing, q, rows) for q in (posing.q, *posing.others))


def _can_drift(posing: Posing, q: Array, rows: list[int]) -> bool:
    _, sigma, directions = np.linalg.svd(posing.arm.jacobian(q, "body")[rows])
    if len(sigma) == len(q) and sigma[-1] > _SINGULAR:
        return False
    seed = q + _STEP * directions[-1]  # a stretched elbow is singular too, but leads back to q
    result = posing.arm.ik(posing.target, seed, posing.goal, **posing.tolerances)
    return result.success and bool(np.linalg.norm(result.q - seed) < _STEP / 2)
