"""Fit the arm's axes and its tool to measurements, and write the corrected robot."""

from argparse import Namespace

from poe_kinematics.cli.calibrate.options import add_arguments

__all__ = ["add_arguments", "run"]


def run(arguments: Namespace) -> int:
    from poe_kinematics.cli.calibrate import command  # SciPy's solvers would slow the start of every command

    return command.run(arguments)
