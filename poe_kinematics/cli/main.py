"""Forward and inverse kinematics of a robot arm. Exits 0 for success, 1 for no solution, 2 for bad input."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from poe_kinematics.cli import calibrate, convert, fk, ik, info, view, workspace
from poe_kinematics.cli.arguments import add_robot, with_tolerances_joined
from poe_kinematics.cli.output import PROGRAM, complain
from poe_kinematics.errors import InputError, KinematicsError
from poe_kinematics.formats.shipped import robot_file, version
from poe_kinematics.formats.text.encodings import noting_files
from poe_kinematics.formats.xacro.arguments import ASSIGNMENT

COMMANDS = {
    "info": info,
    "fk": fk,
    "ik": ik,
    "convert": convert,
    "view": view,
    "workspace": workspace,
    "calibrate": calibrate,
}
NEGATIVE_NUMBER = re.compile(r"-(\d|\.\d|pi|π|inf|nan)", re.IGNORECASE)


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if found := re.match(r"unrecognized arguments: (\w+)[=:]", message):
            message += f"; a xacro argument is written {found[1]}:=VALUE"
        raise InputError(f"{message} (see {self.prog} --help)")


class PrintVersion(argparse.Action):
    """Unlike argparse's own, it looks for the version only when asked."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(PROGRAM, version())
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    parser = Parser(prog=PROGRAM, description=__doc__)
    parser.add_argument(
        "--version", action=PrintVersion, nargs=0, default=argparse.SUPPRESS, help="show the version and exit"
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        add_robot(command)
        module.add_arguments(command)

    # argparse would take -1e-3 and -pi/2 for options, but not after a space.
    words = [f" {word}" if NEGATIVE_NUMBER.match(word) else word for word in arguments or sys.argv[1:]]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # what is printed may be saved as a robot file
    try:
        with warnings.catch_warnings(), noting_files():
            warnings.showwarning = lambda message, *_: complain(f"warning: {message}")
            warnings.simplefilter("ignore", DeprecationWarning)  # between libraries; the user can do nothing
            plain = [word for word in words if not ASSIGNMENT.fullmatch(word)]
            parsed = parser.parse_args(with_tolerances_joined(plain))
            parsed.xacro_arguments = [word for word in words if ASSIGNMENT.fullmatch(word)]
            parsed.robot = robot_file(parsed.robot)
            status: int = COMMANDS[parsed.command].run(parsed)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (KinematicsError, OSError) as error:
        complain(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
