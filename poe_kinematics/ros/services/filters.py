"""What a request rules out, as keywords for the solvers: its constraints first, then collisions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject, Constraints

from poe_kinematics import InputError

from ..refusal import ErrorCode, Refusal
from ..scene.collisions import Collisions
from ..scene.obstacles import Obstacles
from ..state.frames import Frames
from ..state.joint_states import CurrentState
from ..state.posture import Posture
from ..state.serial_robot import Robot
from .joint_constraints import joint_windows
from .link_constraints import Check, link_checks

NOT_ATTACHED = "the attached objects were not used: avoid_collisions is not set"


class Filters:
    """For a robot that has none: it refuses what it would have to check."""

    def __init__(self, obstacles: Obstacles) -> None:
        self._obstacles = obstacles

    def for_request(
        self,
        positions: Posture,
        notes: list[str],
        constraints: Constraints | None = None,
        avoid_collisions: bool = False,
        attached: Sequence[AttachedCollisionObject] = (),
    ) -> dict[str, Any]:
        if constraints is not None and constraints != Constraints(name=constraints.name):
            raise InputError("constraints are supported for arms only")
        if avoid_collisions:
            reason = "only arms have collision geometry"
            if attached or self._obstacles:
                raise Refusal(
                    ErrorCode.COLLISION_CHECKING_UNAVAILABLE, f"collisions cannot be checked: {reason}"
                )
            notes.append(f"collisions were not checked: {reason}")
        elif attached:
            notes.append(NOT_ATTACHED)
        return {}


class ArmFilters(Filters):
    def __init__(self, state: CurrentState[Robot], frames: Frames, collisions: Collisions) -> None:
        super().__init__(collisions.obstacles)
        self._state, self._frames, self._collisions = state, frames, collisions

    def for_request(
        self,
        positions: Posture,
        notes: list[str],
        constraints: Constraints | None = None,
        avoid_collisions: bool = False,
        attached: Sequence[AttachedCollisionObject] = (),
    ) -> dict[str, Any]:
        """`limits` and `accept` for ik, ik_all and follow_path, each only if the request needs it."""
        keywords: dict[str, Any] = {}
        checks: list[Check] = []
        if constraints is not None:
            if constraints.visibility_constraints:
                raise InputError("visibility constraints are not supported")
            if windows := joint_windows(constraints, self._state.robot, positions):
                keywords["limits"] = windows
            checks = link_checks(constraints, self._state.robot, self._frames, positions)
        if avoid_collisions:
            if is_free := self._collisions.checker(positions, attached, notes):
                checks.append(is_free)
        elif attached:
            notes.append(NOT_ATTACHED)
        if checks:
            keywords["accept"] = checks[0] if len(checks) == 1 else _all_of(checks)
        return keywords


def _all_of(checks: list[Check]) -> Check:
    def accept(q: np.ndarray) -> object:
        return next((verdict for check in checks if not (verdict := check(q))), True)

    return accept
