"""Why a request is not honoured, in MoveIt's codes."""

from enum import IntEnum


class ErrorCode(IntEnum):
    """MoveIt's error codes, which SolveIK shares."""

    SUCCESS = 1
    FAILURE = 99999
    PLANNING_FAILED = -1
    INVALID_MOTION_PLAN = -2
    CONTROL_FAILED = -4
    TIMED_OUT = -6
    PREEMPTED = -7
    START_STATE_IN_COLLISION = -10
    START_STATE_VIOLATES_PATH_CONSTRAINTS = -11
    GOAL_IN_COLLISION = -12
    GOAL_VIOLATES_PATH_CONSTRAINTS = -13
    INVALID_GROUP_NAME = -15
    INVALID_GOAL_CONSTRAINTS = -16
    INVALID_ROBOT_STATE = -17
    INVALID_LINK_NAME = -18
    FRAME_TRANSFORM_FAILURE = -21
    COLLISION_CHECKING_UNAVAILABLE = -22
    ROBOT_STATE_STALE = -23
    COMMUNICATION_FAILURE = -25
    START_STATE_INVALID = -26
    GOAL_STATE_INVALID = -27
    NO_IK_SOLUTION = -31


class Refusal(Exception):
    """A request cannot be honoured."""

    def __init__(self, code: ErrorCode, reason: str) -> None:
        super().__init__(reason)
        self.code = code


class TakesLonger(Exception):
    """A request needs more time than this thread can spare. Another thread starts it anew."""


class NeedsScene(Exception):
    """A request names what only the scene can know. It starts anew, once the scene is up to date."""


def unavailable(reason: str) -> Refusal:
    return Refusal(ErrorCode.COLLISION_CHECKING_UNAVAILABLE, f"collisions cannot be checked: {reason}")
