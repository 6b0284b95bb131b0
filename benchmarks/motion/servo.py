"""Servo on a Panda: how closely it follows and what a step costs, beside mink; and a jog, beside Ruckig."""

from collections.abc import Iterator

import mink
import numpy as np
import ruckig

from benchmarks.catalogue import EXAMPLE_ROBOTS
from benchmarks.collisions import FINGERS, ROBOTS
from benchmarks.mink_model import mink_model
from benchmarks.tables import Row, compared, print_comparisons
from benchmarks.timing import Runner, race, require
from poe_kinematics import Chain
from poe_kinematics.motion import Scene, Servo, ServoStatus, Shape
from poe_kinematics.types import Accept, Array

URDF, SRDF = (str(EXAMPLE_ROBOTS / file) for file in ROBOTS["Panda"][:2])
ARM, START = Chain.from_urdf(URDF, tip="panda_hand"), np.array([0, -0.3, 0, -2.2, 0, 1.9, 0.8])
PERIOD, SPEED, ACCELERATION, JERK = 0.01, 2.0, 10.0, 200.0
RADIUS, HAND_SPEED, STEPS = 0.1, 0.2, 2000
SETTLED = 200  # steps, for catching up with a target that starts at full speed


def new_servo(accept: Accept | None = None) -> Servo:
    return Servo(ARM, START, PERIOD, "pose", accept, START, SPEED, ACCELERATION, JERK)


def circle(noise: float = 0.0, drop: float = 0.0) -> Array:
    angles = np.arange(STEPS) * PERIOD * HAND_SPEED / RADIUS
    targets = np.tile(ARM.fk(START), (STEPS, 1, 1))
    targets[:, :3, 3] += np.c_[RADIUS * (np.cos(angles) - 1), RADIUS * np.sin(angles), np.full(STEPS, -drop)]
    targets[:, :3, 3] += np.random.default_rng(0).normal(0, noise, (STEPS, 3))
    return targets


class Mink:
    """With the same limits of position and speed. It has none of acceleration or jerk."""

    def __init__(self) -> None:
        model = mink_model(ARM)
        self.configuration, self.task = (
            mink.Configuration(model, START),
            mink.FrameTask(ARM.tip_frame, "site", 1, 1),
        )
        speeds = mink.VelocityLimit(model, dict.fromkeys(ARM.joint_names, SPEED))
        self.limits = [mink.ConfigurationLimit(model), speeds]

    def follow(self, target: mink.SE3) -> None:
        self.task.set_target(target)
        velocity = mink.solve_ik(self.configuration, [self.task], PERIOD, "daqp", 1e-6, limits=self.limits)
        self.configuration.integrate_inplace(velocity, PERIOD)


def distances() -> Iterator[Row]:
    for what, noise, most in ("Greatest distance from the target", 0.0, 4), ("With 0.5 mm of noise", 5e-4, 8):
        servo = new_servo()
        tips = ARM.fk(np.array([servo.follow(target).q for target in circle(noise)]))
        gaps = np.linalg.norm((tips - circle())[SETTLED:, :3, 3], axis=1)
        yield what, *compared(1e3 * gaps.max(), most, "mm", 1), f"{most} mm allowed"


def costs() -> Iterator[Row]:
    peer, targets = Mink(), circle(5e-4)
    ours = Runner(new_servo().follow, [(target,) for target in targets])
    theirs = Runner(peer.follow, [(mink.SE3.from_matrix(target),) for target in targets])
    race(ours, theirs)
    require(np.allclose(ARM.fk(peer.configuration.q), targets[-1], atol=1e-3), "mink's pose")
    yield "One `follow`", *compared(ours.median, theirs.median, "µs", 0.15), "mink"

    far = steps_over_a_table(0.0)
    sliding = steps_over_a_table(0.25)
    yield "With meshes, pressing on a table", *compared(sliding.median, far.median, "µs"), "Far above it"
    yield "Its p99", *compared(sliding.p99, far.median, "µs", 50), "The same"


def steps_over_a_table(drop: float) -> Runner:
    """The hand starts about 0.1 m above it. The target circles so much lower."""
    scene, T_base_table = Scene(ARM, SRDF), np.eye(4)
    T_base_table[:3, 3] = 0.55, 0, ARM.fk(START)[2, 3] - 0.25
    scene.add("table", Shape.box([0.7, 1, 0.05], T_base_table))
    fingers = {"panda_finger_joint1": FINGERS}
    servo, steps = new_servo(check := scene.checker(positions=fingers)), []
    runner = Runner(
        lambda target: steps.append(servo.follow(target)), [(each,) for each in circle(5e-4, drop)]
    )
    runner.run(slice(1, STEPS))
    gaps = ARM.fk(np.array([step.q for step in steps]))[SETTLED:, :2, 3] - circle()[SETTLED:, :2, 3]
    require(np.abs(gaps).max() < 0.008 and all(check(step.q) for step in steps), "a way along the table")
    require(all((step.status == ServoStatus.OBSTACLE) == bool(drop) for step in steps[SETTLED:]), "a status")
    return runner


def jog() -> Row:
    """The ratio can be below 1: the servo's limits hold between periods, and Ruckig's at every instant."""
    servo, periods = new_servo(), 2
    while servo.jog_joints(SPEED * np.eye(7)[0]).velocities[0] < SPEED - 1e-9:
        periods += 1
    while servo.stop().velocities.any():
        periods += 1
    asked, ramp = ruckig.InputParameter(1), ruckig.Trajectory(1)
    asked.control_interface, asked.target_velocity = ruckig.ControlInterface.Velocity, [SPEED]
    asked.max_velocity, asked.max_acceleration, asked.max_jerk = [SPEED], [ACCELERATION], [JERK]
    ruckig.Ruckig(1).calculate(asked, ramp)
    return (
        "A joint to full speed and back",
        *compared(periods * PERIOD, 2 * ramp.duration, "s", 1.1),
        "Ruckig",
    )


def main() -> None:
    print_comparisons("`Servo`", [*distances(), *costs(), jog()])
