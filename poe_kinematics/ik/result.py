"""What an inverse kinematics call gives back."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.kernels.solver import Solver
from poe_kinematics.types import Array


class Status(IntEnum):
    SOLVED = 0
    OUT_OF_REACH = 1
    OUTSIDE_LIMITS = 2
    OUTSIDE_SUBSPACE = 3
    IN_COLLISION = 4
    REJECTED = 5
    NOT_CONVERGED = 6
    INVALID = 7  # only in a batch with keep_going


@dataclass(slots=True, eq=False)
class IkResult:
    """On failure, `q` is the closest attainable configuration, and `reason` says what stands in the way."""

    q: Array
    position_error: float  # metres
    orientation_error: float  # radians
    status: Status = Status.SOLVED
    reason: str = ""

    @property
    def success(self) -> bool:
        return self.status == Status.SOLVED

    def __bool__(self) -> bool:
        return self.success


@dataclass(frozen=True, eq=False)
class IkBatch:
    """One entry a target. `status` holds the values of Status."""

    q: Array
    position_error: Array
    orientation_error: Array
    status: NDArray[np.int8]
    success: NDArray[np.bool_]


@dataclass(frozen=True)
class Rejection:
    """What an `accept` callable may return in place of False, to say why."""

    status: Status
    reason: str

    def __bool__(self) -> bool:
        return False


def explained(result: IkResult, status: Status, why: Any, solver: Solver) -> IkResult:
    """The result as a failure. `why` is that of Solver.nearest."""
    setup, result.status = solver.setup, status
    if status == Status.REJECTED:
        rejection = explain_rejection(why)
        result.status, result.reason = rejection.status, rejection.reason
    elif status == Status.OUTSIDE_LIMITS:
        joint, needed = why
        result.reason = explain_limit(
            solver.joint_names[joint], needed, setup.lower[joint], setup.upper[joint]
        )
    elif setup.explains:
        result.reason = explain_miss(status, result.position_error, result.orientation_error)
    else:
        result.reason = "no solution was found; explain=True would say why"
    return result


def explain_rejection(verdict: object, otherwise: str = "no solution was accepted") -> Rejection:
    if isinstance(verdict, Rejection):
        return verdict
    return Rejection(Status.REJECTED, f"rejected by a constraint: {otherwise}")


def explain_miss(status: Status, position_error: float, orientation_error: float) -> str:
    cause = {
        Status.OUT_OF_REACH: "out of reach",
        Status.OUTSIDE_SUBSPACE: "outside the arm's subspace (it has too few joints for this goal)",
        Status.NOT_CONVERGED: "not converged",
    }[status]
    return f"{cause}: the closest pose found is {position_error:.3g} m and {orientation_error:.3g} rad away"


def explain_limit(joint: str, needed: float, lower: float, upper: float) -> str:
    end, limit = ("lower", lower) if needed < lower else ("upper", upper)
    return (
        f"outside the limits: joint {joint!r} would need {needed:.4g}, "
        f"which is {abs(needed - limit):.3g} beyond its {end} limit of {limit:.4g}"
    )
