"""A Panda follows a shaky hand, through a protective stop and a glitch in its joint states.

Run it as it is: python examples/teleoperate.py. For a real arm, replace `read_hand` and `Driver`, and wait
for the next period at the end of the loop.
"""

import numpy as np

from poe_kinematics import Chain
from poe_kinematics.motion import Servo

PERIOD = 0.01  # seconds
ARM = Chain.load("panda")
READY = np.array([0, -0.3, 0, -2.2, 0, 1.9, 0.8])


def read_hand(t: float, rng: np.random.Generator) -> np.ndarray | None:
    """The pose that the operator wants: a circle, with 0.5 mm of noise. None while the grip is let go."""
    if 5 <= t < 6.5:
        return None
    target = ARM.fk(READY)
    target[:3, 3] += 0.1 * np.array([np.cos(2 * t) - 1, np.sin(2 * t), 0]) + rng.normal(0, 5e-4, 3)
    return target


class Driver:
    """A position controller that gets there within a period, unless it is stopped."""

    def __init__(self) -> None:
        self.q = READY

    def read(self, t: float) -> np.ndarray:
        return np.zeros(ARM.dof) if 3 <= t < 3.02 else self.q

    def write(self, t: float, q: np.ndarray) -> None:
        if not 4 <= t < 6:
            self.q = q


def main() -> None:
    driver, rng, said = Driver(), np.random.default_rng(0), ""
    limits = {"speed_limits": 2, "acceleration_limits": 10, "jerk_limits": 200}
    # Add accept=scene.checker() to keep clear of obstacles.
    servo = Servo(ARM, driver.read(0), PERIOD, rest=READY, **limits)

    for t in np.arange(1000) * PERIOD:
        servo.observe(driver.read(t))
        target = read_hand(t, rng)
        step = servo.stop() if target is None else servo.follow(target)
        if step.q is not None:  # otherwise something else has the arm
            driver.write(t, step.q)
        if step.status.name != said:
            said = step.status.name
            print(f"{t:5.2f} s  {said:19}{step.reason}".rstrip())

    gap = np.linalg.norm((ARM.fk(driver.q) - target)[:3, 3])
    print(f"At the end, the tool is {1e3 * gap:.1f} mm from the hand.")


if __name__ == "__main__":
    main()
