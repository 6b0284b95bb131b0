"""The nearest solution of seven joints, beside Robotics Toolbox and TRAC-IK."""

from benchmarks.ik.judge import Problem, Verdict, judge
from benchmarks.ik.peers import ik_lm, trac_ik
from benchmarks.robots import Robot, require_joints
from benchmarks.tables import compared, figure, print_table, ratio
from benchmarks.timing import Runner, race, require
from poe_kinematics.types import Array

# The most that ik should take from a random seed, as a share of ik_LM's time: 3 where no three axes meet.
TARGETS = {"panda": 0.5, "romeo": 0.5, "pr2": 0.5, "xarm7": 0.5, "baxter": 3, "tiago_pro": 3}
ARMS = list(TARGETS)


def share_near(robot: Robot, seeds: Array, answers: list[Array | None]) -> float:
    """The share that is right, and no farther from the seed than the joints that made the pose."""
    problems = map(Problem, robot.targets, seeds, robot.known)
    verdicts = [judge(robot, problem, q) for problem, q in zip(problems, answers, strict=True)]
    return verdicts.count(Verdict.RIGHT) / len(verdicts)


def our_ik(robot: Robot, seeds: Array) -> tuple[Runner, float]:
    """With its share of near answers."""
    runner = Runner(robot.arm.ik, list(zip(robot.targets, seeds, strict=True)))
    answers = [result.q for result in runner.answers()]
    near = share_near(robot, seeds, answers)
    require(all(map(robot.reaches, answers, robot.targets)) and near >= 0.99, f"ik on {robot.name}")
    return runner, near


def from_random_seeds(robot: Robot) -> list[str]:
    (ours, near), lm, trac = (
        our_ik(robot, robot.seeds),
        ik_lm(robot, robot.seeds),
        trac_ik(robot, robot.seeds),
    )
    race(ours, lm, trac, rounds=2)
    return [
        figure(ours.median, "µs"),
        ratio(ours.p99, ours.median, 8),
        ratio(ours.median, lm.median, TARGETS.get(robot.name)),
        ratio(ours.median, trac.median),
        f"{near:.1%}, " + ", ".join(f"{share_near(robot, robot.seeds, p.answers()):.0%}" for p in (lm, trac)),
    ]


def from_close_seeds(robot: Robot) -> tuple[str, str]:
    seeds = robot.known + 0.01 * (robot.seeds - robot.known)
    (ours, _), lm = our_ik(robot, seeds), ik_lm(robot, seeds)
    race(ours, lm)
    return compared(ours.median, lm.median, "µs", 0.33)


def main(robots: list[Robot]) -> None:
    require_joints(robots, 7)
    random = "Random seed", "p99 ÷ median", "÷ `ik_LM`", "÷ TRAC-IK", "Near: we, `ik_LM`, TRAC-IK"
    print_table(
        ["Arm", *random, "Close seed", "÷ `ik_LM`"],
        ([robot.name, *from_random_seeds(robot), *from_close_seeds(robot)] for robot in robots),
    )
