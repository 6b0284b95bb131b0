"""Runs a command as on a machine of its own: with only loopback, an empty /dev/shm and no DDS settings.

There, DDS can keep its ordinary ports and transports. Whatever the command starts ends with it.
"""

import fcntl
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path

UNSHARE = ["unshare", "--user", "--map-root-user", "--net", "--pid", "--mount-proc", "--kill-child"]
MARK = "POE_OWN_MACHINE"
SETTINGS = "FASTRTPS_", "FASTDDS_", "ROS_AUTOMATIC_", "ROS_STATIC_", "ROS_DISCOVERY_", "ROS_LOCALHOST_"
OTHER_SETTINGS = "ROS_SUPER_CLIENT", "ROS2_EASY_MODE", "ROS_DOMAIN_ID"


def is_allowed() -> bool:
    try:
        return subprocess.run([*UNSHARE, "true"], capture_output=True).returncode == 0
    except OSError:
        return False


def is_inside() -> bool:
    """Whether this process is such a command."""
    return os.getpid() == 1 and MARK in os.environ


def on_own_machine(command: list[str]) -> list[str]:
    return [*UNSHARE, sys.executable, __file__, *command]


def _furnish(command: list[str]) -> None:
    set_flags, up = 0x8914, 1
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, set_flags, struct.pack("16sH22x", b"lo", up))
    subprocess.run(["mount", "-t", "tmpfs", "tmpfs", "/dev/shm"], check=True)
    kept = {key: value for key, value in os.environ.items() if not key.startswith(SETTINGS + OTHER_SETTINGS)}
    kept["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parents[1]), kept.get("PYTHONPATH", "")])
    os.execvpe(command[0], command, kept | {MARK: "1", "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp"})


if __name__ == "__main__":
    if os.getpid() != 1:  # or it would hide the real /dev/shm
        sys.exit("this file is run only through on_own_machine()")
    _furnish(sys.argv[1:])
