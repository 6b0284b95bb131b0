"""The least-squares problem: how far each row misses, and the derivatives of that."""

from collections.abc import Collection

import numpy as np

from poe_kinematics import lie
from poe_kinematics.calibration.first_guess import Guess
from poe_kinematics.calibration.linkage import (
    FRAME,
    OF_JOINTS,
    POSITION,
    TOOL,
    TOOL_TURN,
    Error,
    Linkage,
    Posed,
)
from poe_kinematics.calibration.measurements import Measurements
from poe_kinematics.model.lines import skeleton
from poe_kinematics.model.model import Model
from poe_kinematics.types import Array, Mask


class Problem:
    """The unknowns x are the linkage's errors, and then the coordinates of any fixed points."""

    def __init__(
        self, model: Model, size: float, data: Measurements, guess: Guess, errors: list[Error]
    ) -> None:
        self.model, self.size, self.data, self.errors = model, size, data, errors
        self.kinds = np.array([error.kind for error in errors] + [FRAME] * guess.points.size)
        self.plausible = np.array([error.plausible for error in errors] + [size] * guess.points.size)
        self.start = np.append(np.zeros(len(errors)), guess.points)
        self.start[self.kinds == TOOL] = guess.T_tip_tool[:3, 3] if TOOL in self.kinds else []
        turned = guess.T_tip_tool[:3, :3] if TOOL_TURN in self.kinds else np.eye(3)
        self.linkage = Linkage(model, data.q, errors, guess.T_world_base, turned)
        self.width = 3 if data.rotations is None else 6  # of a row's miss
        self.of_joints = self.of_kind(OF_JOINTS)

        self.is_scale_free = POSITION in self.kinds and not holds_a_length(model, size, data)
        self._last: tuple[bytes, Posed] | None = None

    def of_kind(self, kinds: Collection[str]) -> Mask:
        return np.isin(self.kinds, list(kinds))

    def points(self, x: Array) -> Array:
        return x[len(self.errors) :].reshape(-1, 3)

    def mounts(self, x: Array) -> Array:
        return self.linkage.mounts(x[: len(self.errors)])

    def T_tip_tool(self, x: Array) -> Array:
        return lie.inverse(self.model.tip.home) @ self.mounts(x)[-1] @ self.linkage.home

    def tool_poses(self, x: Array, q: Array) -> Array:
        """In any configurations."""
        linkage = Linkage(self.model, q, self.errors, np.eye(4), np.eye(3))
        return linkage.move(x[: len(self.errors)]).tool

    def misses(self, x: Array) -> Array:
        """(width, N): the position's in metres, and then the orientation's axis times its angle's sine."""
        data, tool = self.data, self._posed(x).tool
        targets = self.points(x)[data.point_of] if data.positions is None else data.positions
        shifts = (tool[:, :3, 3] - targets).T
        if data.rotations is None:
            return shifts
        D = self._turns(x)
        return np.vstack([shifts, (D[[2, 0, 1], [1, 2, 0]] - D[[1, 2, 0], [2, 0, 1]]) / 2])

    def jacobian(self, x: Array, along: Array | None = None) -> Array:
        """(k, width, N): the misses' derivatives along k columns of unknowns, or else by each unknown."""
        rates, count = np.eye(len(x)) if along is None else along.T, len(self.errors)
        J = self.linkage.twists(self._posed(x), rates[:, :count], self.data.rotations is not None)
        if self.data.point_of is not None:
            J -= rates[:, count:].reshape(len(rates), -1, 3).transpose(0, 2, 1)[:, :, self.data.point_of]
        if self.data.rotations is not None:
            D = self._turns(x)
            J[:, 3:] = np.einsum("ijn,kjn->kin", (D.trace() * np.eye(3)[:, :, None] - D) / 2, J[:, 3:])
        return J

    def distance_misses(self, x: Array) -> tuple[Array, Array]:
        """How much longer than known each distance is, and the derivatives: (unknowns, distances)."""
        points, count = self.points(x), len(self.data.distances)
        misses, J = np.zeros(count), np.zeros((len(x), count))
        for index, ((first, second), metres) in enumerate(self.data.distances.items()):
            length = np.linalg.norm(span := points[first] - points[second])
            misses[index] = length - metres
            J[len(self.errors) :].reshape(-1, 3, count)[[first, second], :, index] = (
                span / length,
                -span / length,
            )
        return misses, J

    def sizes_of_misses(self, x: Array) -> Array:
        """(2, N): metres and radians. Unlike its sine, the angle does not vanish at half a turn."""
        misses = self.misses(x)
        distances, sines = np.linalg.norm(misses[:3], axis=0), np.linalg.norm(misses[3:], axis=0)
        cosines = 1 if self.data.rotations is None else (self._turns(x).trace() - 1) / 2
        return np.array([distances, np.arctan2(sines, cosines)])

    def _turns(self, x: Array) -> Array:
        """(3, 3, N): from the measured orientation to the model's."""
        assert self.data.rotations is not None
        return (self._posed(x).tool[:, :3, :3] @ self.data.rotations.transpose(0, 2, 1)).transpose(1, 2, 0)

    def _posed(self, x: Array) -> Posed:
        """The solver asks for the Jacobian where it has just asked for the misses."""
        if self._last is None or self._last[0] != x.tobytes():
            self._last = x.tobytes(), self.linkage.move(x[: len(self.errors)])
        return self._last[1]


def problem_at(model: Model, size: float, data: Measurements, errors: list[Error]) -> Problem:
    """For made-up rows, whose world is the base frame."""
    return Problem(model, size, data, Guess(np.eye(4), np.eye(4), np.empty((0, 3)), np.empty(0)), errors)


def holds_a_length(model: Model, size: float, data: Measurements) -> bool:
    """Otherwise a smaller arm would meet rests at points just as well. A joint's travel is a length too."""
    if data.point_of is None or data.distances:
        return True
    rates = [1 if line.slides else abs(line.pitch) for line in skeleton(model.tip)]
    spans = [np.ptp(data.q[:, axis.joint]) if len(data.q) else 0 for axis in model.tip.axes]
    return bool(np.multiply(rates, spans).max() > size / 100)
