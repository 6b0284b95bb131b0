"""What a servo gives back each period."""

from enum import IntEnum
from typing import NamedTuple

from poe_kinematics.types import Array


class ServoStatus(IntEnum):
    OK = 0  # it does as it was told, or is getting up to speed
    # It does less than it was told, or nothing:
    SPEED_LIMIT = 1
    ACCELERATION_LIMIT = 2
    JOINT_LIMIT = 3
    SINGULARITY = 4
    TOO_FEW_JOINTS = 5
    OUT_OF_REACH = 6
    OBSTACLE = 7
    ARM_BEHIND = 8
    # It brakes, whatever it was told:
    ARM_ELSEWHERE = 9
    STALE_STATE = 10
    BAD_STATE = 11
    BAD_COMMAND = 12


class ServoStep(NamedTuple):
    q: Array | None  # for a position controller. None: send nothing, since the arm is elsewhere
    velocities: Array  # for a velocity controller
    status: ServoStatus
    reason: str  # the status in words. Empty if that is OK


Fault = tuple[ServoStatus, str]

REASONS = {
    ServoStatus.SPEED_LIMIT: "{joint} is at its speed limit",
    ServoStatus.ACCELERATION_LIMIT: "the joints are at their acceleration limits",
    ServoStatus.JOINT_LIMIT: "{joint} is near its position limit",
    ServoStatus.SINGULARITY: "the arm is near a singularity or the edge of its reach",
    ServoStatus.TOO_FEW_JOINTS: "the joints cannot give this twist with the goal '{goal}'",
    ServoStatus.OUT_OF_REACH: "{target} is out of reach from here",
    ServoStatus.OBSTACLE: "{obstacle}",
    ServoStatus.ARM_BEHIND: "the arm does not follow the commands",
}
