"""What the analytic Jacobian saves a calibration, and how its cost grows with the rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

import numpy as np
from scipy.optimize import least_squares

from benchmarks.tables import figure, print_columns, ratio
from benchmarks.timing import milliseconds, peak_megabytes, require
from poe_kinematics import Chain, lie
from poe_kinematics.calibration import calibrate, fitting
from poe_kinematics.calibration.problem import Problem
from poe_kinematics.types import Array

ROWS, NOISE, TURNS = 300, 1e-4, 7


def measured(arm: Chain, count: int) -> tuple[Array, Array]:
    """An arm whose axes are about a millimetre and a milliradian off, seen from across the room."""
    rng = np.random.default_rng(0)
    screws = [lie.adjoint(lie.exp(rng.normal(0, 1e-3, 6))) @ screw for screw in arm.screws]
    real = Chain.from_screws(screws, arm.home @ lie.exp([0, 0, 0, 0.03, 0.02, 0.1]))
    q = rng.uniform(arm.lower, arm.upper, (count, arm.dof))
    poses = lie.exp([0.3, -0.2, 2, 2, 1, -0.5]) @ real.fk(q)
    return q, poses[:, :3, 3] + rng.normal(0, NOISE, (count, 3))


@contextmanager
def numerical_derivatives(scheme: str) -> Iterator[None]:
    """SciPy's own in the solver, and the same differences wherever else the fit needs a Jacobian."""

    def solver(residuals: Callable[[Array], Array], start: Array, _: object, **options: object) -> object:
        return least_squares(residuals, start, scheme, **options)

    def differences(problem: Problem, x: Array) -> Array:
        if scheme == "2-point":
            here = problem.misses(x)
            return np.array([(problem.misses(x + step) - here) / 1e-8 for step in 1e-8 * np.eye(len(x))])
        return np.array(
            [(problem.misses(x + h) - problem.misses(x - h)) / 2e-5 for h in 1e-5 * np.eye(len(x))]
        )

    with patch.object(fitting, "least_squares", solver), patch.object(Problem, "jacobian", differences):
        yield


def measure(name: str) -> dict[str, str]:
    arm = Chain.load(name)
    few, many = (partial(calibrate, arm, *measured(arm, count)) for count in (ROWS, 10 * ROWS))
    runs = [few, many, *(numerical_derivatives(scheme)(few) for scheme in ("2-point", "3-point"))]
    require(all(run().after < 1.8 * NOISE for run in runs), f"a calibration of {name}")
    ours, tenfold, forward, central = milliseconds(*runs, rounds=TURNS)
    return {
        f"{ROWS} positions": figure(ours, "ms"),
        # Factorisations and checks cost the same either way, and are half of our time.
        "÷ forward differences": ratio(ours, forward, 0.1),
        "÷ central differences": ratio(ours, central, 0.1),
        f"{10 * ROWS:,} ÷ {ROWS}: time": ratio(tenfold, ours, 12),
        "Memory": ratio(peak_megabytes(many), peak_megabytes(few), 12),
    }


def main() -> None:
    print_columns("`calibrate`", {name: measure(name) for name in ("ur5e", "panda")})
