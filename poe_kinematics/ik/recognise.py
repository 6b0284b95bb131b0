"""Choosing the plans for a Task. The geometry proposes them, and a trial on known answers confirms them."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from poe_kinematics import lie
from poe_kinematics.ik.axis_groups import EXACTLY, groups_in
from poe_kinematics.ik.task import Task
from poe_kinematics.kernels.arguments import Cut, Plan
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.model.lines import Line, lines_towards

MOST_SWEPT, MOST_SWEPT_FOR_POSITION = 2, 8
MOST_SWEEPS = 2
MOST_CUTS = 4
MISSED = 1.0  # the error that stands for a trial with no usable answer


def plans_for(task: Task) -> tuple[Plan, ...]:
    """One plan, or two sweeps that cover for each other, or none if only a search will do."""
    most = MOST_SWEPT_FOR_POSITION if task.goal == "position" else MOST_SWEPT
    if not task.anatomy.is_plain or not task.movable or task.freedom > most or task.conditions.ignored:
        return ()
    if task.freedom == 0:
        closed = _closed_form(task, ())
        if closed and closed.deviation < EXACTLY:
            return (closed,)
        plan = _elimination(task, ()) or closed
        return (plan,) if plan else ()

    # A sweep only has to come near, so a closed form that is nearly right will do.
    choices = list(_joints_to_sweep(task))
    closed_forms = filter(None, (_closed_form(task, swept) for swept in choices))
    eliminations = filter(None, (_elimination(task, swept) for swept in choices[:3]))
    wanted = MOST_SWEEPS if task.freedom == 1 else 1
    return tuple(itertools.islice(closed_forms, wanted)) or tuple(itertools.islice(eliminations, wanted))


def _joints_to_sweep(task: Task) -> Iterator[tuple[int, ...]]:
    """Those first that move most along the self-motion, since even steps of them cover it best."""
    shares = {
        columns: float(np.sqrt(np.abs(np.linalg.det(task.self_motions[:, :, columns]))).mean())
        for columns in itertools.combinations(range(len(task.movable)), task.freedom)
    }
    for columns in sorted(shares, key=lambda columns: -shares[columns])[:40]:
        if shares[columns] > 0.1:
            yield tuple(task.movable[column] for column in columns)


def _loop(task: Task, swept: tuple[int, ...]) -> tuple[list[Line], tuple[Line, ...]]:
    """The axes to solve for, as they lie in an ordinary posture; and the added ones, as they lie at home."""
    kinematics, posture = task.anatomy.kinematics, task.anatomy.postures[0]
    screws, tip = kinematics.jacobian(posture, "space").T, kinematics.fk(posture)
    lines = lines_towards([screws[joint] for joint in task.movable if joint not in swept], tip[:3, 3])
    if task.goal != "axis":
        return lines, ()
    home, roll = kinematics.fk(np.zeros_like(posture)), task.conditions.roll
    return [*lines, Line(tip[:3, roll], tip[:3, 3])], (Line(home[:3, roll], home[:3, 3]),)


def _closed_form(task: Task, swept: tuple[int, ...]) -> Plan | None:
    lines, added = _loop(task, swept)
    if task.goal == "position":
        plans = [Plan(swept)]
    else:
        plans = [Plan(swept, added, *entry) for entry in groups_in(lines, task.anatomy.size)]
    for plan in plans:
        if np.median(_trial(task, plan, 5)) < min(1e-6 + 100 * plan.deviation, 0.5):
            return plan
    return None


def _elimination(task: Task, swept: tuple[int, ...]) -> Plan | None:
    """Special geometries make many of the cuts degenerate, so keep those that prove most accurate."""
    lines, added = _loop(task, swept)
    if task.goal == "position" or len(lines) < 5:
        return None
    if len(lines) == 5:
        # A sixth joint in no special place: the true solutions are those that leave it at zero.
        home = task.anatomy.kinematics.fk(np.zeros_like(task.anatomy.postures[0]))
        point = lie.transform_points(home, task.anatomy.size * np.array([0.23, -0.17, 0.11]))
        added = (*added, Line(home[:3, :3] @ np.array([2, 3, 6]) / 7, point))
        lines.append(added[-1])

    plan, scores = Plan(swept, added), {}
    for cut in itertools.starmap(Cut, itertools.product(range(6), (False, True), (False, True))):
        alone = replace(plan, cuts=(cut,))
        if not (lines[cut.last].slides or lines[cut.last - 3].slides) and min(_trial(task, alone, 2)) < 1e-6:
            scores[cut] = np.log10(_trial(task, alone, len(task.anatomy.postures))).mean()

    # A second cut is for goals at which the first degenerates, so it should differ in its third joint.
    ranked = sorted((cut for cut in scores if scores[cut] < -7), key=lambda cut: scores[cut])
    firsts = [
        cut for rank, cut in enumerate(ranked) if all(cut.last != other.last for other in ranked[:rank])
    ]
    cuts = (*firsts, *(cut for cut in ranked if cut not in firsts))
    return replace(plan, cuts=cuts[:MOST_CUTS]) if cuts else None


def _trial(task: Task, plan: Plan, count: int) -> list[float]:
    """How far the plan's candidates are from each of some postures, given their poses."""
    anatomy = task.anatomy
    solver = Solver(anatomy.kinematics, task.setup((plan,)))
    period = np.array(  # with a period of zero, a rail's gap stays as it is
        [0.0 if j in anatomy.sliding else 2 * math.pi for j in range(anatomy.postures.shape[1])]
    )
    errors = []
    for q in anatomy.postures[:count]:
        rows = solver.candidates(anatomy.kinematics.fk(q), q)
        if rows is None or len(rows) == 0:
            errors.append(MISSED)
        else:
            gaps = np.abs(rows - q)
            errors.append(
                float(np.fmin(np.minimum(gaps, np.abs(period - gaps)).max(axis=1), MISSED).min()) + 1e-16
            )
    return errors
