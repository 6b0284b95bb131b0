"""plan_move: from here to there, round whatever is in the way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from poe_kinematics.chain import Chain
from poe_kinematics.ik.options import LONGEST_TIMEOUT, Options, UntimedOptions, positive
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.motion.moves.goals import goals_for, in_configuration_of_start
from poe_kinematics.motion.moves.planner import check_start, move_to
from poe_kinematics.motion.moves.rules import Blocked, MoveRules
from poe_kinematics.motion.rate_limits import rate_limits
from poe_kinematics.motion.trajectory.rules import joint_space_of, one_filter
from poe_kinematics.motion.trajectory.trajectory import Trajectory, at_rest
from poe_kinematics.tree import Tree
from poe_kinematics.types import Accept, Joints, Poses

if TYPE_CHECKING:
    from typing_extensions import Unpack


def plan_move(
    arm: Chain | Tree,
    start: Joints,
    target: Joints | Poses | Mapping[str, Poses] | str,
    goal: str | Mapping[str, str] = "pose",
    accept: Accept | Sequence[Accept] | None = None,
    timeout: float = 5,
    *,
    speed_limits: ArrayLike = "model",
    acceleration_limits: ArrayLike = "model",
    jerk_limits: ArrayLike = "model",
    **options: Unpack[UntimedOptions],
) -> Trajectory:
    """From rest at `start` to rest at the target, by a short, free way, as fast as the limits allow.

    target: joints, a pose of the tip, or the name of a state in the SRDF. A Tree takes poses by tip.
    accept: a filter, or a list of them. The whole motion is proved free for a scene's checker.
    timeout: the seconds after which the search gives up.
    configuration: that of the goal. An arm that starts in the same one also keeps to it on the way.
    The limits are as for plan_cartesian, and the other keywords are those of the arm's ik.
    A failure stays at the start, with a fraction of 0 and the reason.

    >>> arm, start = Chain.load("ur5e"), [0, -1.2, 1.6, -1.97, -1.57, 0]
    >>> trajectory = plan_move(arm, start, [1, -1.2, 1.6, -1.97, -1.57, 0])
    >>> trajectory.fraction, round(float(trajectory.times[-1]), 1)
    (1.0, 2.0)
    """
    joint_space_of(arm, goal, of_ik := Options(**options))  # which checks the options before they are read
    timeout, start = positive(timeout, "timeout", LONGEST_TIMEOUT), one_configuration(arm, start, "the start")
    limits = rate_limits(arm, speed_limits, acceleration_limits, jerk_limits)
    rules = MoveRules(arm, start, goal, of_ik, one_filter(accept), *limits)
    unconfined = replace(rules, accept=one_filter(accept))  # by the configuration
    try:
        check_start(unconfined)
        goals = goals_for(rules, target)
        if rules.configuration and (alike := in_configuration_of_start(rules, goals)):
            return move_to(rules, alike, timeout)
        return move_to(unconfined, goals, timeout)
    except Blocked as blocked:
        return replace(at_rest(start), fraction=0.0, reason=str(blocked))
