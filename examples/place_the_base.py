"""Where should a UR5e stand to weld a pipe to its flange? One batch tries every place on a grid.

Run it as it is: python examples/place_the_base.py. It does not check collisions; for that, give each
promising place a Scene, and pass its checker to plan_cartesian.
"""

import itertools

import numpy as np
from scipy.spatial.transform import Rotation

from poe_kinematics import Chain, lie
from poe_kinematics.motion import manipulability, plan_cartesian

ARM = Chain.load("ur5e").with_tool([0, 0, 0.25])  # a straight torch
CONFIGURATION = "front up no-flip"  # one for the whole seam, since the arm cannot change it on the way
RADIUS, LEAN, SPEED = 0.08, np.radians(30), 0.01  # of the pipe, of the torch from vertical, and in m/s
DISTANCES = np.linspace(0.3, 1.1, 17)  # from the pipe's axis to the base, in metres
HEIGHTS = np.linspace(-0.4, 0.6, 11)  # of the base above the seam


def seam(count: int) -> np.ndarray:
    """The torch's poses around the pipe, which stands upright at the origin."""
    angles = np.linspace(0, 2 * np.pi, count)
    poses = np.tile(np.eye(4), (count, 1, 1))
    poses[:, 0, 3], poses[:, 1, 3] = RADIUS * np.cos(angles), RADIUS * np.sin(angles)
    # It points down and leans in. The last turn undoes the first, so that its cable does not wind up.
    turns = np.column_stack([angles, np.full(count, np.pi + LEAN), angles])
    poses[:, :3, :3] = Rotation.from_euler("ZYZ", turns).as_matrix()
    return poses


def seen_from(distance: float, height: float) -> np.ndarray:
    """T_base_pipe, for a base that faces the pipe."""
    return lie.exp([0, 0, 0, distance, 0, -height])


def main() -> None:
    places, poses = list(itertools.product(DISTANCES, HEIGHTS)), seam(37)
    targets = np.array([seen_from(*place) @ poses for place in places])
    batch = ARM.ik_batch(targets.reshape(-1, 4, 4), configuration=CONFIGURATION)
    reaches = batch.success.reshape(len(places), -1).all(axis=1)
    print(f"{reaches.sum()} of {len(places)} places reach the whole seam.")

    # A place is as good as its worst pose: the one that is nearest to a singularity.
    scores = manipulability(ARM, batch.q).least.reshape(len(places), -1).min(axis=1)
    starts = batch.q[:: len(poses)]
    for index in sorted(np.flatnonzero(reaches), key=lambda index: -scores[index]):
        # To reach each pose is not yet to move through them all: a joint's limit may lie between two.
        distance, height = places[index]
        weld = plan_cartesian(ARM, starts[index], seen_from(distance, height) @ seam(181), tool_speed=SPEED)
        if weld.fraction == 1:
            print(f"The best is {distance:.2f} m from the pipe, at a height of {height:.2f} m.")
            print(
                f"Its least singular value is {scores[index]:.3f}, and the weld takes {weld.times[-1]:.0f} s."
            )
            return
    raise SystemExit("No place will do.")


if __name__ == "__main__":
    main()
