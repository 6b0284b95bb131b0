"""The two kinds of measurement: an instrument's readings, and rests at fixed points."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from poe_kinematics.calibration.first_guess import TRIMS, Guess, guess_frame, guess_points
from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.held_values import as_matrices, in_order
from poe_kinematics.model.poses import ROUNDED, nearest_rotation
from poe_kinematics.types import Array, Indices, Joints, Poses

Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Measurements:
    """At q[i], the tool was at positions[i] in the world, or else at the point numbered point_of[i]."""

    q: Array
    positions: Array | None = None
    rotations: Array | None = None
    point_of: Indices | None = None
    labels: tuple[Hashable, ...] = ()
    distances: dict[tuple[int, int], float] = field(default_factory=dict)  # between points

    def guess(self, tips: Array, size: float, roughly: bool = False) -> Guess:
        """`roughly` takes a quarter of the time, and leaves bad rows in."""
        trims = () if roughly else TRIMS
        if self.point_of is not None:
            return guess_points(tips, self.point_of, trims)
        assert self.positions is not None
        return guess_frame(tips, self.positions, self.rotations, size, trims)

    def without_distances(self) -> "Measurements":
        return replace(self, distances={})

    def some(self, rows: Indices) -> "Measurements":
        """For a first guess alone, so without the labels and the distances."""
        parts = [None if part is None else part[rows] for part in (self.positions, self.rotations)]
        point_of = None if self.point_of is None else np.unique(self.point_of[rows], return_inverse=True)[1]
        return Measurements(self.q[rows], parts[0], parts[1], point_of)


def joint_rows(arm: Chain, q: Joints) -> Array:
    if arm.fk(q).ndim != 3:  # which refuses all that is not joint values
        raise InputError(f"one row is too few: q must be (N, {arm.dof})")
    return real_array(in_order(q, "q", arm.joint_names), "q")


def from_an_instrument(q: Array, measured: Poses) -> Measurements:
    try:
        values = np.array(as_matrices(measured), dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"measured must be an array of positions or poses, not {measured!r:.80}") from None
    if values.shape not in ((len(q), 3), (len(q), 4, 4)):
        raise InputError(
            f"for {len(q)} rows of q, measured must be ({len(q)}, 3) positions or ({len(q)}, 4, 4) poses; "
            f"its shape is {values.shape}"
        )
    _refuse_row(
        ~(np.abs(values) < 1e100).all(axis=tuple(range(1, values.ndim))), "is not finite; leave it out"
    )
    if values.ndim == 2:
        return Measurements(q, values)
    R = values[:, :3, :3]
    _refuse_row(np.abs(values[:, 3] - [0, 0, 0, 1]).max(axis=1) > 1e-6, "does not end in 0, 0, 0, 1")
    is_skewed = np.abs(R @ R.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2)) > ROUNDED
    _refuse_row(is_skewed | (np.linalg.det(R) < 0), "holds no rotation")
    return Measurements(q, values[:, :3, 3], nearest_rotation(R))


def _refuse_row(is_wrong: Array, cause: str) -> None:
    if is_wrong.any():
        raise InputError(f"row {is_wrong.argmax()} of measured {cause}")


def at_points(
    q: Array, labels: Iterable[Label], distances: Mapping[tuple[Label, Label], float]
) -> Measurements:
    index_of: dict[Hashable, int] = {}
    try:
        plain = [label.item() if isinstance(label, np.generic) else label for label in labels]
        point_of = np.array([index_of.setdefault(label, len(index_of)) for label in plain], dtype=np.intp)
    except TypeError:
        raise InputError(f"labels must hold a name or a number for each row, not {labels!r:.80}") from None
    if len(point_of) != len(q):
        raise InputError(f"{len(q)} rows of q need {len(q)} labels, not {len(point_of)}")
    if not isinstance(distances, Mapping):
        raise InputError(f"distances must be a mapping {{(label, label): metres}}, not {distances!r:.80}")

    between: dict[tuple[int, int], float] = {}
    for pair, given in distances.items():
        if not isinstance(pair, tuple | frozenset) or len(set(pair)) != 2 or len(pair) != 2:
            raise InputError(f"each key of distances must be two different labels, not {pair!r:.80}")
        if strangers := [label for label in pair if label not in index_of]:
            raise InputError(unknown_name("point", strangers[0], map(str, index_of)))
        metres = real_array(given, f"the distance {pair!r}")
        if metres.shape or not 0 < metres < np.inf:
            raise InputError(f"the distance {pair!r} must be a number above zero, not {given!r:.60}")
        first, second = sorted(index_of[label] for label in pair)
        if between.setdefault((first, second), float(metres)) != metres:
            raise InputError(f"the distance {pair!r} is given twice, with two values")
    return Measurements(q, point_of=point_of, labels=tuple(index_of), distances=between)
