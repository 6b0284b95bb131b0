"""Two arms on one waist take a box from a table between their palms, lift it, and carry it to the side.

Run it as it is: python examples/two_hands.py. For a real robot, send each trajectory and step to its driver.
"""

from pathlib import Path

import numpy as np

from poe_kinematics import Tree
from poe_kinematics.motion import Attached, Scene, Servo, ServoStatus, Shape, plan_move

ROBOT = Tree.load(Path(__file__).with_name("two_hands.urdf"), base="pelvis", tips=["left_hand", "right_hand"])
HOME = dict.fromkeys(ROBOT.joint_names, 0.0) | {"left_elbow": -0.3, "right_elbow": -0.3}
TABLE, TABLE_AT = (0.5, 1.4, 0.04), (0.55, 0, 0)  # the size and the centre, in metres
BOX, BOX_AT = (0.15, 0.25, 0.15), (0.48, 0, 0.1)
GRIP = 0.15  # from the box's centre to each hand
CARRY = [(0, 0, 0.1), (0, 0.1, 0)]  # the box's velocity in each second
PERIOD = 0.01


def at(point: tuple[float, float, float]) -> np.ndarray:
    T = np.eye(4)
    T[:3, 3] = point
    return T


def hands_on(T_base_box: np.ndarray) -> dict[str, np.ndarray]:
    """One on either side, pointing forwards."""
    forwards = np.array([[0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 1]])
    sides = {"left_hand": GRIP, "right_hand": -GRIP}
    return {hand: T_base_box @ at((0, side, 0)) @ forwards for hand, side in sides.items()}


def main() -> np.ndarray:
    scene = Scene(ROBOT)
    scene.add("table", Shape.box(TABLE, at(TABLE_AT)))
    scene.add("box", Shape.box(BOX, at(BOX_AT)))
    print("Too far:", ROBOT.ik({"left_hand": at((2, 0, 0))}, HOME).reason)

    # The arms avoid the table, the box and each other.
    move = plan_move(ROBOT, HOME, hands_on(at(BOX_AT)), accept=scene.checker(), acceleration_limits=5)
    if move.fraction < 1:
        raise SystemExit(move.reason)
    print(f"The hands are on the box after {move.times[-1]:.1f} s.")

    # Both hands get the same share of their twists, so whatever slows one slows the other.
    scene.remove("box")
    T_hand_box = np.linalg.inv(ROBOT.fk(move.q[-1])["left_hand"]) @ at(BOX_AT)
    box = Attached("box", "left_hand", [Shape.box(BOX, T_hand_box)], ["left_palm", "right_palm"])
    servo, steps = Servo(ROBOT, move.q[-1], PERIOD, accept=scene.checker([box]), acceleration_limits=5), []
    for velocity in np.repeat(CARRY, round(1 / PERIOD), axis=0):
        steps.append(servo.jog(dict.fromkeys(ROBOT.tips, (0, 0, 0, *velocity))))
        if steps[-1].status > ServoStatus.ACCELERATION_LIMIT:
            raise SystemExit(steps[-1].reason)
    while steps[-1].velocities.any():
        steps.append(servo.stop())

    rows = np.array([step.q for step in steps])
    left, right = ROBOT.fk(rows).values()
    slip = np.abs(np.linalg.norm((left - right)[:, :3, 3], axis=1) - 2 * GRIP).max()
    print("The box is at ({:.2f}, {:.2f}, {:.2f}),".format(*(left[-1] @ T_hand_box)[:3, 3]), end=" ")
    print(f"and the grip has changed by at most {1e3 * slip:.2f} mm.")
    return rows


if __name__ == "__main__":
    main()
