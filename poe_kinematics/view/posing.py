"""What the view shows: a target, the arm's answer to it, and the other solutions."""

import math
from typing import Any

import numpy as np

from poe_kinematics.chain import Chain, model_of
from poe_kinematics.errors import InputError
from poe_kinematics.ik.goals import tolerance_from_text
from poe_kinematics.model.drawing import Drawing
from poe_kinematics.model.lines import length_along
from poe_kinematics.types import Array

GOALS = ("pose", "axis", "position", "position_first")

_SAME = 1e-3  # radians or metres: solutions nearer than this look like one
_MOST_DRAWN = 20  # a continuum's sample has hundreds, which hide the arm and stall a browser with no GPU
_MOST_TRIANGLES = 1_000_000  # in all that are drawn of such a sample


class Posing:
    def __init__(self, arm: Chain, triangles: int = 1) -> None:
        """`triangles` counts those of the arm's meshes."""
        self.arm, self.drawing = arm, Drawing(model_of(arm))
        self._sample_size = min(max(_MOST_TRIANGLES // max(triangles, 1), 2), _MOST_DRAWN)
        self.q = _opening_configuration(arm, self.drawing)
        self.length = length_along(self.drawing.points(self.q)) or 1.0  # sets the scale of all that is drawn
        self.goal = _opening_goal(arm, self.q, self.length)
        self.tolerances: dict[str, Any] = {}
        self.move_joints(self.q)

    def move_joints(self, q: Array) -> None:
        """The target follows the tip."""
        self.q, self.target, self.reason = q, self.arm.fk(q), ""
        self._find_others()

    def move_target(self, target: Array) -> None:
        """The arm takes the solution nearest to where it is, or else comes as close as it can."""
        result = self.arm.ik(target, self.q, self.goal, **self.tolerances)
        self.q, self.target, self.reason = result.q, target, "" if result.success else result.reason
        self._find_others()

    def choose_goal(self, goal: str) -> None:
        self.goal = goal
        self.move_target(self.target)

    def choose_tolerance(self, name: str, text: str) -> None:
        """No text means the default. One that cannot be read changes nothing, and is told of."""
        try:
            tolerance = {name: tolerance_from_text(text, name.replace("_", " "))} if text.strip() else {}
        except InputError as error:
            self.reason = str(error)
            return
        self.tolerances = {key: value for key, value in self.tolerances.items() if key != name} | tolerance
        self.move_target(self.target)

    def take_other(self) -> None:
        """Repeated, this visits every solution: their order here ignores the seed and whole turns."""
        if len(self.others):
            ordered = sorted([self.q, *self.others], key=lambda q: np.sin(q + 1).round(4).tolist())
            place = next(index for index, q in enumerate(ordered) if q is self.q)
            self.q = ordered[(place + 1) % len(ordered)]
            self._find_others()

    @property
    def outcome(self) -> str:
        if self.reason:
            return f"No solution: {self.reason}"
        if len(self.drawn) < len(self.others):
            return f"{len(self.others) + 1} solutions, {len(self.drawn) + 1} of them drawn"
        return f"{len(self.others) + 1} solutions" if len(self.others) else "1 solution"

    def _find_others(self) -> None:
        rows = self.arm.ik_all(self.target, self.q, self.goal, **self.tolerances)
        self.others = rows[np.abs(rows - self.q).max(axis=1) > _SAME]
        step = math.ceil(len(self.others) / self._sample_size) if len(self.others) > _MOST_DRAWN else 1
        self.drawn = self.others[::step]  # from near to far


def _opening_configuration(arm: Chain, drawing: Drawing) -> Array:
    """Zero is singular for most arms. This one is dexterous, elbow up, and well within the limits."""
    middle = np.clip(0, arm.lower, arm.upper)
    lower, upper = np.maximum(arm.lower, middle - 2.5), np.minimum(arm.upper, middle + 2.5)
    samples = lower + (upper - lower) * np.random.default_rng(0).uniform(0.15, 0.85, (200, arm.dof))
    volumes = np.array([np.linalg.svd(arm.jacobian(q, "base"), compute_uv=False).prod() for q in samples])
    heights = np.array(
        [path[:, 2].mean() / (length_along(path) or 1) for path in map(drawing.points, samples)]
    )
    best = samples[np.argmax(volumes / (volumes.max() or 1) + 1.5 * heights)]
    inner = [
        q for q in arm.ik_all(arm.fk(best), middle) if np.all((arm.lower + 0.1 < q) & (q < arm.upper - 0.1))
    ]
    return max([best, *inner], key=lambda q: drawing.points(q)[:, 2].sum())


def _opening_goal(arm: Chain, q: Array, length: float) -> str:
    """The strictest goal with which the arm can follow a drag in any direction."""
    nudged = arm.fk(q)
    nudged[:3, 3] += length * np.array([0.003, 0.005, -0.007])
    return next((goal for goal in ("pose", "axis") if arm.ik(nudged, q, goal).success), "position")
