"""What the view shows: a target, the arm's answer to it, and the other solutions."""

import math
from functools import partial
from typing import Any

import numpy as np

from poe_kinematics.chain import Chain, has_configurations
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.ik.goals import tolerance_from_text
from poe_kinematics.ik.result import explain_rejection
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.drawing import Drawing
from poe_kinematics.model.lines import length_along
from poe_kinematics.model.poses import pose_from_rpy, rpy_of
from poe_kinematics.types import Array
from poe_kinematics.view.cell import Cell

GOALS = ("pose", "axis", "position", "position_first")

_SAME = 1e-3  # radians or metres: solutions nearer than this look like one
_MOST_DRAWN = 20  # a continuum's sample has hundreds, which hide the arm and stall a browser with no GPU
_MOST_TRIANGLES = 1_000_000  # in all that are drawn of such a sample


class ViewState:
    """Its attributes are replaced and never changed, so a copy of them is enough to go back to."""

    q: Array
    target: Array

    def __init__(self, cell: Cell, triangles: int = 1, q: Array | None = None) -> None:
        """`triangles` counts those of the arm's meshes."""
        self.cell, self.arm, self.drawing = cell, cell.arm, Drawing(model_of(cell.arm))
        self._sample_size = min(max(_MOST_TRIANGLES // max(triangles, 1), 2), _MOST_DRAWN)
        typical = _opening_configuration(cell, self.drawing)
        self.length = length_along(self.drawing.points(typical)) or 1.0  # sets the scale of all that is drawn
        self.goal = _opening_goal(self.arm, typical, self.length)
        self.tolerances: Any = {}
        self.time = 0.0  # on the trajectory, if there is one
        self.move_joints(typical if q is None else q)

    def move_joints(self, q: Array) -> None:
        """The target follows the tip."""
        self._place(q)
        self._find_others()

    def move_in_time(self, time: float, q: Array) -> None:
        self._place(q)
        self.time, self.is_on_trajectory = time, True
        self.others = self.drawn = np.empty((0, len(q)))

    def move_target(self, target: Array, rpy: Array | None = None) -> None:
        """The arm takes the solution nearest to where it is, or else comes as close as it can."""
        result = self.arm.ik(target, self.q, self.goal, self.cell.checker, **self.tolerances)
        self.q, self.target, self.reason = result.q, target, result.reason and f"No solution: {result.reason}"
        self.rpy = rpy_of(target) if rpy is None else rpy  # as it was typed, since others mean the same
        self._find_others()

    def set_coordinate(self, index: int, value: float) -> None:
        """Of x, y, z, roll, pitch and yaw. The other five keep their exact values."""
        coordinates = self.coordinates
        coordinates[index] = value
        self.move_target(pose_from_rpy(*np.split(coordinates, 2)), coordinates[3:])

    def set_joint(self, index: int, value: float) -> None:
        self.move_joints(np.where(np.arange(len(self.q)) == index, value, self.q))

    def choose_goal(self, goal: str) -> None:
        self.goal = goal
        self.move_target(self.target, self.rpy)

    def choose_tolerance(self, name: str, text: str) -> None:
        """No text means the default. Text that cannot be read raises, and changes nothing."""
        tolerances = {key: value for key, value in self.tolerances.items() if key != name}
        if text.strip():
            read = partial(number, what=name, infinite=True)
            tolerances[name] = tolerance_from_text(text.strip(", "), name.replace("_", " "), read)
        self.tolerances = tolerances
        self.move_target(self.target, self.rpy)

    def take_other(self) -> None:
        """Repeated, this visits every solution: their order here ignores the seed and whole turns."""
        if len(self.others):
            ordered = sorted([self.q, *self.others], key=lambda q: np.sin(q + 1).round(4).tolist())
            place = next(index for index, q in enumerate(ordered) if q is self.q)
            self._take(ordered[(place + 1) % len(ordered)])

    def take_configuration(self, name: str) -> None:
        if (q := self.by_configuration().get(name, self.q)) is not self.q:
            self._take(q)

    def by_configuration(self) -> dict[str, Array]:
        """The nearest solution of each name, beginning with the arm's own. Some arms have no names."""
        named: dict[str, Array] = {}
        if has_configurations(self.arm):
            for q in self.q, *self.others:
                named.setdefault(self.arm.configuration(q), q)
        return named

    @property
    def coordinates(self) -> Array:
        return np.concatenate([self.target[:3, 3], self.rpy])

    def _place(self, q: Array) -> None:
        self.q, self.target, self.reason = q, self.arm.fk(q), ""
        self.rpy = rpy_of(self.target)
        if (is_beyond := (q < self.arm.lower - 1e-9) | (q > self.arm.upper + 1e-9)).any():
            self.reason = f"Joint {self.arm.joint_names[is_beyond.argmax()]!r} is outside its limits"
        elif self.cell.checker and not (verdict := self.cell.checker(q)):
            self.reason = f"The arm is {explain_rejection(verdict).reason}"

    def _take(self, solution: Array) -> None:
        self.q, self.reason = solution, ""
        self._find_others()

    def _find_others(self) -> None:
        rows = self.arm.ik_all(self.target, self.q, self.goal, self.cell.checker, **self.tolerances)
        self.others, self.is_on_trajectory = rows[np.abs(rows - self.q).max(axis=1) > _SAME], False
        step = math.ceil(len(self.others) / self._sample_size) if len(self.others) > _MOST_DRAWN else 1
        self.drawn = self.others[::step]  # from near to far


def _opening_configuration(cell: Cell, drawing: Drawing) -> Array:
    """Zero is singular for most arms. This one is dexterous, elbow up, well within the limits, and free."""
    arm, is_free = cell.arm, cell.checker or (lambda q: True)
    middle = np.clip(0, arm.lower, arm.upper)
    lower, upper = np.maximum(arm.lower, middle - 2.5), np.minimum(arm.upper, middle + 2.5)
    samples = lower + (upper - lower) * np.random.default_rng(0).uniform(0.15, 0.85, (200, arm.dof))
    volumes = np.array([np.linalg.svd(arm.jacobian(q, "base"), compute_uv=False).prod() for q in samples])
    heights = np.array(
        [path[:, 2].mean() / (length_along(path) or 1) for path in map(drawing.points, samples)]
    )
    ranked = samples[np.argsort(-volumes / (volumes.max() or 1) - 1.5 * heights, kind="stable")]
    best = next(filter(is_free, ranked), ranked[0])
    inner = [
        q for q in arm.ik_all(arm.fk(best), middle) if np.all((arm.lower + 0.1 < q) & (q < arm.upper - 0.1))
    ]
    return max([best, *filter(is_free, inner)], key=lambda q: drawing.points(q)[:, 2].sum())


def _opening_goal(arm: Chain, q: Array, length: float) -> str:
    """The strictest goal with which the arm can follow a drag in any direction."""
    nudged = arm.fk(q)
    nudged[:3, 3] += length * np.array([0.003, 0.005, -0.007])
    return next((goal for goal in ("pose", "axis") if arm.ik(nudged, q, goal).success), "position")
