"""One target in, and its answer out, in the command line's units."""

from argparse import Namespace
from typing import TypedDict

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.cli.arguments import angle_unit, joint_units, joint_values
from poe_kinematics.errors import InputError
from poe_kinematics.ik.options import Options
from poe_kinematics.types import Array


class Answer(TypedDict):
    success: bool
    reason: str
    joint_names: tuple[str, ...]
    q: list[float]  # on failure, the closest attainable
    solutions: list[list[float]]
    position_error: float
    orientation_error: float


class Solve:
    def __init__(self, arm: Chain, arguments: Namespace, is_oriented: bool) -> None:
        self._arm, self._wants_all = arm, arguments.all
        self._units, self._angle_unit = joint_units(arm, arguments), angle_unit(arguments)
        self._seed = joint_values(arm, arguments, arguments.seed, "--seed") if arguments.seed else None
        self._goal = arguments.goal or ("pose" if is_oriented else "position")
        if self._goal != "position" and not is_oriented:
            raise InputError(f"--goal {self._goal} needs an orientation")
        self._options = Options()
        if arguments.position_tolerance is not None:
            self._options["position_tolerance"] = arguments.position_tolerance
        if arguments.orientation_tolerance is not None:
            self._options["orientation_tolerance"] = np.multiply(
                arguments.orientation_tolerance, self._angle_unit
            )

    def __call__(self, target: Array) -> Answer:
        result = self._arm.ik(target, self._seed, self._goal, **self._options)
        q = (result.q / self._units).tolist()
        solutions = [q] if result.success else []
        if result.success and self._wants_all:
            solutions = (
                self._arm.ik_all(target, self._seed, self._goal, **self._options) / self._units
            ).tolist()
        return Answer(
            success=result.success,
            reason=result.reason,
            joint_names=self._arm.joint_names,
            q=q,
            solutions=solutions,
            position_error=result.position_error,
            orientation_error=result.orientation_error / self._angle_unit,
        )
