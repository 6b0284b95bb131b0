"""What the panel says of the solutions."""

import math

import numpy as np

from poe_kinematics import lie
from poe_kinematics.chain import solver_of
from poe_kinematics.ik.goals import DEFAULT_TOLERANCES, Conditions
from poe_kinematics.types import Array
from poe_kinematics.view.state import ViewState

_SINGULAR = 1e-6  # a singular value
_STEP = 0.2  # radians along a self-motion


def outcome_of(state: ViewState) -> str:
    if state.reason:
        return state.reason
    if state.is_on_trajectory:
        return "On the trajectory"
    count = len(state.others) + 1
    if _are_endless(state):
        return f"Endless solutions, {len(state.drawn) + 1} of them drawn"
    drawn = f", {len(state.drawn) + 1} of them drawn" * (len(state.drawn) < len(state.others))
    return f"{count} solution{'s' * (count > 1)}{drawn}"


def miss_of(state: ViewState) -> str:
    """A solution may be off its target: within the tolerances, or with the position first."""
    error = lie.inverse(state.target) @ state.arm.fk(state.q)
    distance, angle = float(np.linalg.norm(error[:3, 3])), float(np.linalg.norm(lie.log(error[:3, :3])))
    if state.goal == "axis":
        angle = math.atan2(math.hypot(*error[:2, 2]), error[2, 2])
    misses = [f"{1000 * distance:.4g} mm"] * (distance > DEFAULT_TOLERANCES[0])
    misses += [f"{math.degrees(angle):.3g}°"] * (angle > DEFAULT_TOLERANCES[1] and state.goal != "position")
    return f"The tool is {' and '.join(misses)} off the target" if misses and not state.reason else ""


def _are_endless(state: ViewState) -> bool:
    """The arm has joints to spare, or gains one at a singularity, as when two axes line up."""
    setup = solver_of(state.arm, state.goal, state.tolerances).setup
    rows = Conditions.of(setup).rows
    return setup.has_self_motion or any(_can_drift(state, q, rows) for q in (state.q, *state.others))


def _can_drift(state: ViewState, q: Array, rows: list[int]) -> bool:
    _, sigma, directions = np.linalg.svd(state.arm.jacobian(q, "body")[rows])
    if len(sigma) == len(q) and sigma[-1] > _SINGULAR:
        return False
    seed = q + _STEP * directions[-1]  # a stretched elbow is singular too, but leads back to q
    result = state.arm.ik(state.target, seed, state.goal, **state.tolerances)
    return result.success and bool(np.linalg.norm(result.q - seed) < _STEP / 2)
