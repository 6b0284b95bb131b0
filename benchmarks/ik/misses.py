"""How often a search misses. Each kind of problem is built around joints that are known to solve it."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.catalogue import NAMES
from benchmarks.ik.judge import Problem, Verdict, cost, judge, judge_all, solves
from benchmarks.robots import Robot
from benchmarks.tables import print_table
from benchmarks.timing import require
from poe_kinematics.types import Array

ARMS = NAMES
Random = np.random.Generator


def answer(robot: Robot, problem: Problem) -> Array | None:
    result = robot.arm.ik(
        problem.target,
        problem.seed,
        problem.goal,
        problem.accept,
        position_tolerance=problem.position_tolerance,
        orientation_tolerance=problem.orientation_tolerance,
    )
    return result.q if result.success else None


def turned(T: Array, angle: float, rng: Random) -> Array:
    axis, T = rng.normal(size=3), T.copy()
    T[:3, :3] = T[:3, :3] @ Rotation.from_rotvec(angle / np.linalg.norm(axis) * axis).as_matrix()
    return T


# Each of these makes its kind of problem from a plain one, whose joints and seed are random.


def plain(_robot: Robot, problem: Problem, _rng: Random) -> Problem:
    return problem


def close_seed(_robot: Robot, problem: Problem, _rng: Random, share: float = 0.01) -> Problem:
    return replace(problem, seed=problem.known + share * (problem.seed - problem.known))


def best_of_other_seeds(robot: Robot, problem: Problem, rng: Random) -> Problem:
    """Random joints are seldom the nearest solution, so a better one is sought from seeds all around."""
    seeds = problem.seed + rng.uniform(-1, 1, (3, len(problem.seed)))
    answers = [answer(robot, replace(problem, seed=seed)) for seed in seeds]
    solutions = [problem.known, *(q for q in answers if q is not None and robot.reaches(q, problem.target))]
    return replace(problem, known=min(solutions, key=lambda q: cost(robot, problem, q)))


def right_angles(robot: Robot, problem: Problem, rng: Random) -> Problem:
    """Most arms are singular where their axes line up."""
    q = np.clip(np.pi / 2 * rng.choice([-2, -1, 0, 0, 0, 1, 2], len(problem.seed)), robot.lower, robot.upper)
    return replace(problem, target=robot.fk(q), known=q)


def already_there(robot: Robot, problem: Problem, rng: Random) -> Problem:
    problem = right_angles(robot, problem, rng)
    return replace(problem, seed=problem.known, slack=1e-6)


def at_a_limit(robot: Robot, problem: Problem, rng: Random, beyond: float = 0.0) -> Problem:
    q, joint, side = problem.known.copy(), rng.integers(len(problem.known)), rng.integers(2)
    q[joint] = robot.ends[side, joint] + (beyond if side else -beyond)
    return replace(problem, target=robot.fk(q), known=q if robot.is_legal(q) else None)


def past_a_limit(robot: Robot, problem: Problem, rng: Random) -> Problem:
    """There may be no solution, so only a success can be judged."""
    return at_a_limit(robot, close_seed(robot, problem, rng), rng, beyond=10 ** rng.uniform(-6, -2))


def filtered(robot: Robot, problem: Problem, rng: Random) -> Problem:
    """The filter refuses a ball around the nearest solution. The known one lies a little outside it."""
    problem = close_seed(robot, problem, rng, share=0.1)
    if (nearest := answer(robot, problem)) is None:
        return problem
    radius = 0.8 * math.dist(nearest, problem.known) - 1e-6
    return replace(problem, accept=lambda q: math.dist(q, nearest) > radius, slack=0.01)


def position(_robot: Robot, problem: Problem, rng: Random) -> Problem:
    return replace(problem, target=turned(problem.target, 2, rng), goal="position")


def within_tolerances(_robot: Robot, problem: Problem, rng: Random) -> Problem:
    """Any solution will do, since an exact one wins over a nearer one."""
    target = turned(problem.target, 0.08, rng)
    return replace(problem, target=target, position_tolerance=1e-3, orientation_tolerance=0.1, slack=math.inf)


def position_first(_robot: Robot, problem: Problem, rng: Random) -> Problem:
    return replace(problem, target=turned(problem.target, 0.25, rng), goal="position_first")


KINDS: dict[str, Callable[[Robot, Problem, Random], Problem]] = {
    "A random seed": plain,
    "A close seed": close_seed,
    "Against the best from three other seeds": best_of_other_seeds,
    "Joints at right angles, often singular": right_angles,
    "The same, as the seed": already_there,
    "A joint at its limit": at_a_limit,
    "A joint just past it": past_a_limit,
    "A filter refuses the nearest solution": filtered,
    "Reachable within wide tolerances": within_tolerances,
    '`"position"`': position,
    '`"position_first"`': position_first,
}
ALL_SOLUTIONS = "`ik_all` lists the known solution"
GROUPS = "Up to six joints", "Seven", "More"


def verdicts(robot: Robot) -> Iterator[tuple[str, Verdict]]:
    rng = np.random.default_rng(1)
    for target, seed, known in zip(robot.targets, robot.seeds, robot.known, strict=True):
        for kind, make in KINDS.items():
            problem = make(robot, Problem(target, seed, known), rng)
            assert problem.known is None or solves(robot, problem, problem.known)
            verdict = judge(robot, problem, answer(robot, problem))
            if verdict is Verdict.WRONG:
                print(f"{robot.name}: a wrong success for {problem}", file=sys.stderr)
            yield kind, verdict
        if robot.arm.dof <= 6:  # with more, it gives a sample
            yield ALL_SOLUTIONS, judge_all(robot, known, robot.arm.ik_all(target, seed))


def main(robots: list[Robot]) -> None:
    counts: dict[str, Counter[tuple[str, Verdict]]] = {}
    for robot in sorted(robots, key=lambda robot: robot.arm.dof):
        own = Counter(verdicts(robot))
        counts.setdefault(GROUPS[np.clip(robot.arm.dof - 6, 0, 2)], Counter()).update(own)
        for (kind, verdict), count in own.items():
            if verdict is not Verdict.RIGHT:
                print(f"{robot.name}: {kind}: {count} {verdict.value}", file=sys.stderr)

    def misses(group: Counter[tuple[str, Verdict]], kind: str) -> str:
        found = [
            f"{group[kind, v]:,} {v.value}" for v in Verdict if v is not Verdict.RIGHT and group[kind, v]
        ]
        return ", ".join(found) or ("0" if group[kind, Verdict.RIGHT] else "")

    kinds = [*KINDS, ALL_SOLUTIONS]
    sizes = [f"{name}, of {sum(group[kinds[0], v] for v in Verdict):,}" for name, group in counts.items()]
    print_table(
        ["Misses", *sizes], [(kind, *(misses(group, kind) for group in counts.values())) for kind in kinds]
    )
    require(all(v is not Verdict.WRONG for group in counts.values() for _, v in group), "see the table")
