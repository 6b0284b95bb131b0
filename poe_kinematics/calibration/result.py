"""What a calibration gives."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.model.displaced import with_displaced_axes, with_tip_at
from poe_kinematics.model.model import Model
from poe_kinematics.types import Array

_SLIGHT = 0.01  # of the arm's size


@dataclass(frozen=True, eq=False)
class Details:
    """For this package's own use: the report, the plot and the files."""

    given: Model
    size: float
    mounts: Array  # the motion of each axis, and of all beyond it
    before: Array  # (2, N): each row's miss when it was left out, in metres and radians; NaN if it had none
    after: Array
    has_orientations: bool

    def model(self, T_tip_tool: Array | None) -> Model:
        corrected = with_displaced_axes(self.given, self.mounts)
        if T_tip_tool is None or np.allclose(T_tip_tool, np.eye(4), rtol=0, atol=1e-13):
            return corrected
        return with_tip_at(corrected, T_tip_tool, _SLIGHT * self.size)


@dataclass(frozen=True, eq=False)
class Calibration:
    """T_world_base @ arm.fk(q) is what the instrument would measure."""

    T_world_base: Array  # the identity, for rests at points
    tool: Array  # 4×4: the measured point, as seen from the tip that was given
    before: float  # the mean miss in metres, of rows that were left out of the fit
    after: float
    bad_rows: tuple[int, ...]  # which disagree with the rest, and count for nothing
    undetermined: tuple[str, ...]  # in words: what the rows do not show, and so stays as it was
    points: dict[Hashable, Array]  # where each label's point is, in the base frame
    _details: Details = field(repr=False)

    @cached_property
    def arm(self) -> Chain:
        """The arm as it really is, up to the measured point."""
        return Chain(self._details.model(self.tool))


def details_of(calibration: Calibration) -> Details:
    return calibration._details
