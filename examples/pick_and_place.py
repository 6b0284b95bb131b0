"""A UR5e takes a part out of a bin, keeps it upright on the way to a shelf, and goes home.

Run it as it is: python examples/pick_and_place.py. For a real arm, replace `Driver`.
pick_and_place_ros.py does the same job through ROS.
"""

import numpy as np

from poe_kinematics import Chain
from poe_kinematics.motion import Attached, Scene, Shape, Trajectory, plan_cartesian, plan_move

ARM = Chain.load("ur5e")
HOME = [0.0, -1.6, 1.2, -1.17, -1.57, 0.0]
BOXES = {  # the size and the centre, in metres
    "table": ((2.0, 2.0, 0.04), (0.0, 0.0, -0.07)),
    "bin's near side": ((0.01, 0.4, 0.2), (0.3, -0.35, 0.05)),
    "bin's far side": ((0.01, 0.4, 0.2), (0.7, -0.35, 0.05)),
    "bin's left side": ((0.4, 0.01, 0.2), (0.5, -0.15, 0.05)),
    "bin's right side": ((0.4, 0.01, 0.2), (0.5, -0.55, 0.05)),
    "lower shelf": ((0.6, 0.3, 0.02), (0.1, 0.65, 0.15)),
    "upper shelf": ((0.6, 0.3, 0.02), (0.1, 0.65, 0.6)),
    "shelf's side": ((0.02, 0.3, 0.65), (0.4, 0.65, 0.28)),
}
PART = 0.05, 0.05, 0.05
IN_THE_BIN = 0.5, -0.35, -0.025  # the part's centre, as it stands on the table
ON_THE_SHELF = 0.1, 0.6, 0.186  # a millimetre up, since a motion may start in contact but not end in it
GRIP, APPROACH = 0.06, 0.05  # from the tool to the part's centre, and the length of the straight approach
MOST_TILT = 0.2  # radians


class Driver:
    """A trajectory controller that gets there at once."""

    def __init__(self) -> None:
        self.q = np.array(HOME)

    def run(self, what: str, trajectory: Trajectory) -> None:
        if trajectory.fraction < 1:
            raise SystemExit(f"{what}: {trajectory.reason}")
        print(f"{what}: {trajectory.times[-1]:.1f} s")
        self.q = trajectory.q[-1]


def at(point: tuple[float, float, float]) -> np.ndarray:
    T = np.eye(4)
    T[:3, 3] = point
    return T


def above(part: tuple[float, float, float], height: float) -> np.ndarray:
    """The tool's pose, pointing down."""
    return at(part) @ at((0, 0, GRIP + height)) @ np.diag([1, -1, -1, 1])


def is_upright(q: np.ndarray) -> bool:
    return -ARM.fk(q)[2, 2] > np.cos(MOST_TILT)


def main() -> None:
    driver, scene = Driver(), Scene(ARM)
    for name, (size, centre) in BOXES.items():
        scene.add(name, Shape.box(size, at(centre)))

    scene.add("part", Shape.box(PART, at(IN_THE_BIN)))
    check = scene.checker()
    driver.run("to the bin", plan_move(ARM, driver.q, above(IN_THE_BIN, APPROACH), accept=check))
    driver.run("down", plan_cartesian(ARM, driver.q, [above(IN_THE_BIN, 0)], accept=check))

    scene.remove("part")
    check = scene.checker([Attached("part", ARM.tip_frame, [Shape.box(PART, at((0, 0, GRIP)))])])
    driver.run(
        "to the shelf", plan_move(ARM, driver.q, above(ON_THE_SHELF, APPROACH), accept=[check, is_upright])
    )
    driver.run("down", plan_cartesian(ARM, driver.q, [above(ON_THE_SHELF, 0)], accept=check))

    scene.add("part", Shape.box(PART, T_base_part := ARM.fk(driver.q) @ at((0, 0, GRIP))))
    driver.run("home", plan_move(ARM, driver.q, HOME, accept=scene.checker()))
    print("The part is at ({:.3f}, {:.3f}, {:.3f}).".format(*T_base_part[:3, 3]))


if __name__ == "__main__":
    main()
