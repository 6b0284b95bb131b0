"""Targets in, and their answers out, in the command line's units."""

from argparse import Namespace
from typing import TypedDict

import numpy as np

from poe_kinematics.chain import Chain, has_configurations, solver_of
from poe_kinematics.cli.arguments import angle_unit, joint_units, joint_values
from poe_kinematics.errors import InputError
from poe_kinematics.ik.options import Options
from poe_kinematics.ik.result import IkResult
from poe_kinematics.types import Array


class Answer(TypedDict):
    success: bool
    reason: str
    joint_names: tuple[str, ...]
    q: list[float]  # on failure, the closest attainable
    solutions: list[list[float]]
    position_error: float | None
    orientation_error: float | None
    configurations: list[str]  # a name for each solution, if the arm has names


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
        if arguments.configuration:
            self._options["configuration"] = " ".join(arguments.configuration)
        solver_of(arm, self._goal, self._options)  # which checks them, even if no pose can be read

    def __call__(self, target: Array) -> Answer:
        result = self._arm.ik(target, self._seed, self._goal, **self._options)
        if result.success and self._wants_all:
            return self._answer(result, self._arm.ik_all(target, self._seed, self._goal, **self._options))
        return self._answer(result, result.q[None][: result.success])

    def as_path(self, targets: Array, keep_going: bool) -> list[Answer]:
        """It begins at the solution nearest to the seed, or without a seed on any branch that lasts."""
        from poe_kinematics.motion.path import follow_path  # which would slow the start of every command

        arm, goal, options, start = self._arm, self._goal, self._options, None
        if self._seed is not None:
            results = (
                arm.ik(target, self._seed, goal, **options) for target in targets if np.isfinite(target).all()
            )
            start = next((result.q for result in results if result.success), None)
        path = follow_path(arm, targets, start, goal, keep_going=keep_going, **options)
        errors = solver_of(arm, goal, options).errors(targets[: len(path.q)], path.q).tolist()
        return [
            self.failure(path.failures.get(row, "not tried: the path ends before it"))
            if row in path.failures or row >= len(path.q)
            else self._answer(IkResult(path.q[row], *errors[row][:2]), path.q[[row]])
            for row in range(len(targets))
        ]

    def failure(self, reason: str) -> Answer:
        """Of a pose for which there is no closest configuration."""
        return Answer(
            success=False,
            reason=reason,
            joint_names=self._arm.joint_names,
            q=[],
            solutions=[],
            position_error=None,
            orientation_error=None,
            configurations=[],
        )

    def _answer(self, result: IkResult, solutions: Array) -> Answer:
        arm = self._arm
        return Answer(
            success=result.success,
            reason=result.reason,
            joint_names=arm.joint_names,
            q=(result.q / self._units).tolist(),
            solutions=(solutions / self._units).tolist(),
            position_error=result.position_error,
            orientation_error=result.orientation_error / self._angle_unit,
            configurations=[arm.configuration(q) for q in solutions] if has_configurations(arm) else [],
        )
