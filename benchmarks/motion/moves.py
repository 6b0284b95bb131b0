"""plan_move beside OMPL's RRTConnect and simplifier, which are given our checker."""

from functools import partial

import numpy as np
from ompl import base, geometric, util

from benchmarks.catalogue import EXAMPLE_ROBOTS
from benchmarks.collisions import ROBOTS
from benchmarks.motion.furniture import KINDS, Problem, furnished, problem
from benchmarks.motion.trajectories import LIMITS, evenly_spaced, toppras_duration
from benchmarks.tables import figure, print_columns, ratio
from benchmarks.timing import peak_megabytes, require, timed
from poe_kinematics import Chain
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.motion import Scene, Trajectory, plan_move
from poe_kinematics.types import Array

PROBLEMS = 40  # of each kind
TIMED_BY_TOPPRA = 15
REACH = 0.85
RESOLUTION, TIMEOUT = 0.005, 2.0


def ompls_way(arm: Chain, check: Contacts, start: Array, goal: Array) -> tuple[float, Array | None]:
    """The milliseconds that it solves and simplifies for, and the rows."""
    dof, culprit = arm.dof, check.compiled.culprit  # the quickest way to ask
    space, bounds = base.RealVectorStateSpace(dof), base.RealVectorBounds(dof)
    bounds.low, bounds.high = np.maximum(arm.lower, -np.pi).tolist(), np.minimum(arm.upper, np.pi).tolist()
    space.setBounds(bounds)
    setup = geometric.SimpleSetup(space)
    setup.setStateValidityChecker(lambda state: culprit(state[0:dof]) == -1)
    setup.getSpaceInformation().setStateValidityCheckingResolution(RESOLUTION)
    first, last = space.allocState(), space.allocState()
    first[0:dof], last[0:dof] = start.tolist(), goal.tolist()
    setup.setStartAndGoalStates(first, last)
    setup.setPlanner(geometric.RRTConnect(setup.getSpaceInformation()))
    setup.setup()

    def solve() -> bool:
        setup.solve(TIMEOUT)
        if is_solved := setup.haveExactSolutionPath():
            setup.simplifySolution()
        return is_solved

    milliseconds, is_solved = timed(solve)
    if not is_solved:
        return milliseconds, None
    return milliseconds, np.array([state[0:dof] for state in setup.getSolutionPath().getStates()])


def length(rows: Array | None) -> float:
    return np.inf if rows is None else float(np.linalg.norm(np.diff(rows, axis=0), axis=1).sum())


def rows_of(trajectory: Trajectory) -> Array | None:
    return trajectory.q if trajectory.fraction else None


def race(arm: Chain, empty: Scene, each: Problem) -> dict[str, float]:
    check, planks = (furnished(empty, each.boards, count) for count in (1, 10))
    move = partial(plan_move, arm, each.start, timeout=TIMEOUT)
    (ours, trajectory), (to_pose, by_pose), (crowded, _) = (
        timed(partial(move, target, accept=scene.checker()))
        for target, scene in [(each.goal, check), (arm.fk(each.goal), check), (each.goal, planks)]
    )
    peer, way = ompls_way(arm, check.checker(), each.start, each.goal)
    return {
        **{"ours": ours, "to pose": to_pose, "crowded": crowded, "peer": peer},
        "our length": length(rows_of(trajectory)),
        "length to pose": length(rows_of(by_pose)),
        "peer's length": length(way),
        "peer grazes": way is not None and not check.checker().along(way),
        "memory": peak_megabytes(lambda: move(each.goal, accept=check.checker())),
        "crowded memory": peak_megabytes(lambda: move(each.goal, accept=planks.checker())),
    }


def duration(arm: Chain, empty: Scene, each: Problem, speed: float, acceleration: float) -> float:
    """Ours, divided by toppra's on the same path."""
    check, limits = furnished(empty, each.boards).checker(), (speed, acceleration)
    trajectory = plan_move(
        arm,
        each.start,
        each.goal,
        "pose",
        check,
        TIMEOUT,
        speed_limits=speed,
        acceleration_limits=acceleration,
    )
    require(trajectory.fraction == 1, trajectory.reason)
    return trajectory.times[-1] / toppras_duration(evenly_spaced(trajectory, 1000), *limits, grid=3000)


def measure(robot: str) -> dict[str, str]:
    urdf, srdf, tip = ROBOTS[robot]
    arm = Chain.from_urdf(EXAMPLE_ROBOTS / urdf, tip=tip)
    empty, rng = Scene(arm, EXAMPLE_ROBOTS / srdf), np.random.default_rng(0)
    problems = [problem(arm, empty, kind, REACH, rng) for _ in range(PROBLEMS) for kind in KINDS]
    races = [race(arm, empty, each) for each in problems]
    columns = {name: np.array([each[name] for each in races]) for name in races[0]}
    median = {name: float(np.median(column)) for name, column in columns.items()}
    solved = [np.isfinite(columns[name]) for name in ("our length", "length to pose", "peer's length")]
    some = [each for each, is_solved in zip(problems, solved[0], strict=True) if is_solved][:TIMED_BY_TOPPRA]
    durations = [np.median([duration(arm, empty, each, *limits) for each in some]) for limits in LIMITS]
    return {
        f"Solved of {len(races)}: to joints, to the pose, by OMPL": ", ".join(str(x.sum()) for x in solved),
        "To joints": figure(median["ours"], "ms"),
        "÷ OMPL": ratio(median["ours"], median["peer"], 0.5),
        "Its 90th percentile ÷ OMPL's": ratio(*(np.percentile(columns[x], 90) for x in ("ours", "peer"))),
        "Its length ÷ OMPL's": ratio(median["our length"], median["peer's length"], 1.05),
        "Its duration ÷ toppra's": ratio(max(durations), 1, 1.1),
        "To the pose": figure(median["to pose"], "ms"),
        "Its length ÷ that to joints": ratio(median["length to pose"], median["our length"]),
        "Ten times the obstacles: time": ratio(median["crowded"], median["ours"], 10),
        "Memory": ratio(median["crowded memory"], median["memory"], 10),
        "OMPL's paths that touch something": f"{columns['peer grazes'].mean():.0%}",
    }


def main() -> None:
    util.setLogLevel(util.LOG_NONE)
    util.RNG.setSeed(1)
    print_columns("`plan_move`", {robot: measure(robot) for robot in ROBOTS})
