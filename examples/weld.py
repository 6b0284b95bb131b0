"""An arm and a turntable weld a pipe to a plate, all the way round. The torch tilts to pass a clamp.

Run it as it is: python examples/weld.py. With --show, it plays the weld in a browser.
"""

import math
import sys
from pathlib import Path

import numpy as np

from poe_kinematics import Chain
from poe_kinematics.lie import exp
from poe_kinematics.motion import Attached, Scene, Shape, Trajectory, arc, plan_cartesian, plan_move

# The chain starts at the table. So the seam is given on the part, and the table turns as one more joint.
CELL = Chain.load(Path(__file__).with_name("weld_cell.urdf"), base="table", tip="flange")
HOME = dict.fromkeys(CELL.joint_names, 0.0) | {"joint_3": 1.5, "joint_5": 1.0}
TORCH, WIRE = 0.3, 0.02  # metres from the flange to the wire's end, and of the wire alone
PIPE, STANDOFF = 0.08, 0.05  # its radius, and the length of the approach
WELDING, APPROACHING = 0.01, 0.05  # m/s
TILT = math.radians(20)  # what the procedure allows, to either side


def at(x: float, y: float, z: float) -> np.ndarray:
    return exp([0, 0, 0, x, y, z])


def about_the_pipe(angle: float) -> np.ndarray:
    return exp([0, 0, angle, 0, 0, 0])


def on_the_seam(angle: float, standoff: float = 0.0) -> np.ndarray:
    """The torch points into the corner at 45°."""
    return (
        about_the_pipe(angle) @ at(-PIPE, 0, 0) @ exp([0, 0.75 * math.pi, 0, 0, 0, 0]) @ at(0, 0, -standoff)
    )


def whole(trajectory: Trajectory) -> Trajectory:
    if trajectory.fraction < 1:
        raise SystemExit(trajectory.reason)
    return trajectory


def main() -> None:
    welder = CELL.with_tool(at(0, 0, TORCH))
    torch = Attached(
        "torch", "flange", [Shape.cylinder(0.008, TORCH - WIRE, at(0, 0, (TORCH - WIRE) / 2))], ["wrist"]
    )
    scene = Scene(welder, margin=0.002)
    scene.add("pipe", Shape.cylinder(PIPE, 0.15, at(0, 0, 0.075)))
    scene.add("clamp", Shape.box([0.1, 0.04, 0.07], about_the_pipe(2.0) @ at(-PIPE - 0.11, 0, 0.035)))
    check = scene.checker([torch])

    halves = [arc(*(on_the_seam(begin + part * math.pi / 2) for part in range(3))) for begin in (0, math.pi)]
    seam = np.concatenate(halves)
    away = on_the_seam(0, STANDOFF)
    move = whole(plan_move(welder, HOME, away, accept=check, rest=HOME))
    weld = whole(
        plan_cartesian(
            welder,
            move.q[-1],
            [*seam, away],
            accept=check,
            tool_speed=[APPROACHING, *[WELDING] * (len(seam) - 1), APPROACHING],
            least_tool_speed=[0, *[0.9 * WELDING] * (len(seam) - 1), 0],
            orientation_tolerance=[TILT, TILT, 1e-3],
            acceleration_limits=10,
            rest=HOME,
        )
    )

    torch_on, torch_off = weld.waypoint_times[[0, -2]]
    poses = welder.fk(weld.at(np.linspace(torch_on, torch_off, 500)))
    nominal = [on_the_seam(math.atan2(-y, -x))[:3, 2] for x, y in poses[:, :2, 3]]
    tilts = np.arccos(np.clip((poses[:, :3, 2] * nominal).sum(axis=1), -1, 1))
    turn = np.ptp(weld.q[:, welder.joint_names.index("turntable")])
    print(f"To the seam: {move.times[-1]:.1f} s")
    print(f"Torch on at {torch_on:.1f} s, and off at {torch_off:.1f} s")
    print(
        "The table turns by {:.0f}°, and the torch tilts by {:.0f}°".format(*np.degrees([turn, tilts.max()]))
    )
    for slowdown in weld.slowdowns:
        print(f"{1000 * slowdown.speed:.0f} mm/s at {slowdown.begin:.1f} s: {slowdown.reason}")
    if "--show" in sys.argv:
        from poe_kinematics.view import show

        show(welder, scene, weld, attached=[torch])


if __name__ == "__main__":
    main()
