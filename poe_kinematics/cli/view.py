"""Drag the target in a browser, and see all the solutions move."""

from argparse import ArgumentParser, Namespace

from poe_kinematics.cli.arguments import load_arm


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="default: this machine alone")
    parser.add_argument("--port", type=int, default=8080, help="default: 8080")


def run(arguments: Namespace) -> int:
    from poe_kinematics.view import show  # slow to import

    show(load_arm(arguments), host=arguments.host, port=arguments.port, block=True)
    return 0
