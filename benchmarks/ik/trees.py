"""Tree.ik on whole robots, beside mink. Pinocchio makes the targets and judges the answers."""

from typing import NamedTuple

import mink
import numpy as np
import pinocchio as pin

from benchmarks.catalogue import EXAMPLE_ROBOTS
from benchmarks.mink_model import mink_model
from benchmarks.tables import figure, print_columns, ratio
from benchmarks.timing import Runner, race, require
from poe_kinematics import Tree
from poe_kinematics.types import Array

TARGETS, CLOSE = 1000, 0.1  # radians on each joint, at the most
ENOUGH, MOST_STEPS = 1e-5, 100
Poses = dict[str, Array]


class Case(NamedTuple):
    file: str
    base: str
    tips: list[str]
    goal: str = "pose"


G1, WRISTS = "g1_description/urdf/g1_29dof_rev_1_0.urdf", ["left_wrist_yaw_link", "right_wrist_yaw_link"]
FINGERTIPS = [f"link_{number}.0_tip" for number in (3, 7, 11, 15)]
CASES = {
    "G1, both wrists": Case(G1, "pelvis", WRISTS),
    "Allegro, four fingertips": Case(
        "allegro_hand_description/urdf/allegro_right_hand.urdf", "palm_link", FINGERTIPS, "position"
    ),
    "G1, wrists and feet": Case(G1, "pelvis", [*WRISTS, "left_ankle_roll_link", "right_ankle_roll_link"]),
    "Talos, both wrists": Case(
        "talos_data/robots/talos_reduced.urdf", "base_link", ["arm_left_7_link", "arm_right_7_link"]
    ),
}


class Judge:
    def __init__(self, case: Case, robot: Tree) -> None:
        self._case, self._robot = case, robot
        self._model = model = pin.buildModelFromUrdf(str(EXAMPLE_ROBOTS / case.file))
        self._data = model.createData()
        self._places = [model.joints[model.getJointId(name)].idx_q for name in robot.joint_names]

    def fk(self, q: Array) -> Poses:
        whole = pin.neutral(self._model)
        whole[self._places] = q
        pin.framesForwardKinematics(self._model, self._data, whole)
        return {tip: self._data.oMf[self._model.getFrameId(tip)].homogeneous for tip in self._case.tips}

    def reaches(self, q: Array, targets: Poses) -> bool:
        columns = slice(3 if self._case.goal == "position" else 0, 4)
        error = max(np.abs(T - targets[tip])[:, columns].max() for tip, T in self.fk(q).items())
        return bool(error <= ENOUGH and ((self._robot.lower <= q) & (q <= self._robot.upper)).all())


class Mink:
    def __init__(self, case: Case, robot: Tree) -> None:
        model, turn_cost = mink_model(robot), float(case.goal == "pose")
        require([model.joint(j).name for j in range(model.njnt)] == [*robot.joint_names], "mink's joints")
        self._configuration, self._limits = mink.Configuration(model), [mink.ConfigurationLimit(model)]
        self._tasks = [mink.FrameTask(tip, "site", 1, turn_cost) for tip in case.tips]

    def solve(self, targets: list[mink.SE3], seed: Array, steps: int) -> None:
        self._configuration.update(seed)
        for task, target in zip(self._tasks, targets, strict=True):
            task.set_target(target)
        for _ in range(steps):
            velocity = mink.solve_ik(self._configuration, self._tasks, 1, "daqp", 1e-6, limits=self._limits)
            self._configuration.integrate_inplace(velocity, 1)

    def steps_needed(self, judge: Judge, targets: Poses, seed: Array) -> int | None:
        """They are counted beforehand, so that mink is not timed for checking its errors."""
        poses = as_se3(targets)
        for steps in range(1, MOST_STEPS + 1):
            self.solve(poses, seed, 1)
            if judge.reaches(seed := self._configuration.q, targets):
                return steps
        return None


def as_se3(targets: Poses) -> list[mink.SE3]:
    return [mink.SE3.from_matrix(T) for T in targets.values()]


def measure(case: Case) -> dict[str, str]:
    robot, rng = Tree.load(EXAMPLE_ROBOTS / case.file, case.base, case.tips), np.random.default_rng(0)
    judge, peer = Judge(case, robot), Mink(case, robot)
    known, far = rng.uniform(robot.lower, robot.upper, (2, TARGETS, robot.dof))
    close = np.clip(known + rng.uniform(-CLOSE, CLOSE, known.shape), robot.lower, robot.upper)
    targets = [judge.fk(q) for q in known]
    from_far, from_close = (
        Runner(robot.ik, [(*each, case.goal) for each in zip(targets, seeds, strict=True)])
        for seeds in (far, close)
    )
    steps = [peer.steps_needed(judge, *each) or MOST_STEPS for each in zip(targets, close, strict=True)]
    theirs = Runner(peer.solve, [*zip(map(as_se3, targets), close, steps, strict=True)])
    race(from_close, theirs, from_far, rounds=1)

    def solved(runner: Runner) -> Array:
        """Its answers, and NaN for a failure."""
        answers = runner.answers()
        for answer, poses in zip(answers, targets, strict=True):
            require(not answer.success or judge.reaches(answer.q, poses), "a success that misses")
        return np.array([answer.q if answer.success else np.nan * answer.q for answer in answers])

    distance, known_distance = (np.linalg.norm(q - close, axis=1) for q in (solved(from_close), known))
    peer_from_far = [peer.steps_needed(judge, targets[i], far[i]) is not None for i in range(TARGETS // 5)]
    return {
        "Joints": str(robot.dof),
        "Close seed: no farther than the known joints": f"{np.mean(distance <= known_distance + 1e-9):.1%}",
        "Its median time": figure(from_close.median, "µs"),
        "Ratio to mink": ratio(from_close.median, theirs.median, 0.05),
        "Its p99": figure(from_close.p99, "µs"),
        "Random seed: solved": f"{np.isfinite(solved(from_far)[:, 0]).mean():.1%}",
        "Solved by mink": f"{np.mean(peer_from_far):.0%}",
        "Our median time": figure(from_far.median, "µs"),
    }


def main() -> None:
    print_columns("`Tree.ik`", {name: measure(case) for name, case in CASES.items()})
