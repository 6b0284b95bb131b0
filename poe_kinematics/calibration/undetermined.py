"""Saying in words what the rows do not determine."""

from collections import defaultdict

import numpy as np

from poe_kinematics.calibration.determined import Directions
from poe_kinematics.calibration.linkage import DIRECTION, OF_JOINTS, OFFSET, TOOL, TOOL_TURN

_NOTABLE, _NOTHING = 0.15, 0.015  # shares of one direction

Group = tuple[str, int]  # a kind of error, and its mount


def in_words(found: Directions, ideal: Directions, still: set[int]) -> tuple[str, ...]:
    problem, axes = found.problem, found.problem.model.tip.axes
    lost, words = _lost(found, ideal), []
    if ideal.problem.of_joints.any():
        place = "the points'" if problem.data.labels else "the instrument's"
        words.append(f"{axes[0].name}: its axis and offset, which cannot be told from {place} place")
    for index, axis in enumerate(axes):
        kinds = [kind for kind in OF_JOINTS if (kind, index) in lost]
        parts = ", ".join(f"{'part of ' * (lost[kind, index] > _NOTHING)}its {kind}" for kind in kinds)
        if index == len(axes) - 1 and kinds == [OFFSET]:
            parts += ", which cannot be told from the tool's"
        elif index in still:
            parts += ", since it does not move"
        words += [f"{axis.name}: {parts}"] * bool(kinds)
    if (TOOL, len(axes)) in lost:
        words.append(f"the tool's offset along {_hidden_of_the_tool(found)} in the tip's frame")
    if (TOOL_TURN, len(axes)) in lost:
        is_measured = problem.data.rotations is not None
        words.append("the tool's orientation, " + ("in part" if is_measured else "which is not measured"))
    if problem.is_scale_free:
        words.append("the arm's scale, since no distance is known")
    return tuple(words)


def _lost(found: Directions, ideal: Directions) -> dict[Group, float]:
    """Each with the share of it that is determined all the same."""
    held, could = _by_group(found, found.shares), _by_group(ideal, ideal.shares)
    whole = _by_group(ideal, np.ones(len(ideal.shares)))
    # An offset overlaps with the next axis's place, so where both are fitted, no rows give either the whole.
    overlap = OF_JOINTS if DIRECTION in ideal.problem.kinds else ()
    return {
        group: held[group]
        for group in whole
        if held[group] < (could if group[0] in overlap else whole)[group] - _NOTABLE
        or (group[0] == OFFSET and held[group] < _NOTHING)
    }


def _by_group(directions: Directions, shares: np.ndarray) -> dict[Group, float]:
    sums: dict[Group, float] = defaultdict(float)
    for error, share in zip(directions.problem.errors, shares.tolist(), strict=False):
        sums[error.kind, error.mount] += share
    return sums


def _hidden_of_the_tool(found: Directions) -> str:
    shown = found.columns[found.problem.kinds == TOOL]
    shares, directions = np.linalg.eigh(shown @ shown.T)
    hidden = [w * np.sign(w[np.abs(w).argmax()]) for w in directions.T[shares <= max(0.5, shares[0])]]
    return " and ".join(str(tuple((w.round(2) + 0.0).tolist())) for w in hidden)
