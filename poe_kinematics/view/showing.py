"""The view from Python, in a script or a notebook."""

from __future__ import annotations

import builtins
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from poe_kinematics.chain import Chain, as_chain
from poe_kinematics.collision import Attached, Scene
from poe_kinematics.errors import InputError
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.motion import Trajectory
from poe_kinematics.types import Joints
from poe_kinematics.view.cell import Cell

if TYPE_CHECKING:
    from poe_kinematics.view.app import View


def show(
    arm: Chain,
    scene: Scene | None = None,
    trajectory: Trajectory | None = None,
    *,
    q: Joints | None = None,
    attached: Iterable[Attached] = (),
    positions: Mapping[str, float] | None = None,
    host: str = "127.0.0.1",
    port: int = 0,
    block: bool | None = None,
) -> View:
    """Serves a page with the arm in its scene, and prints its address. Port 0 takes any free one.

    q: where the arm stands, if there is no trajectory.
    attached, positions: as for the scene's checker.
    block: whether to wait for Ctrl-C. By default a script does, and a notebook or a prompt does not.
    """
    as_chain(arm)
    if not isinstance(scene, Scene | None):
        advice = "; give that as trajectory=" * isinstance(scene, Trajectory)
        raise InputError(f"scene must be a Scene, not a {type(scene).__name__}{advice}")
    if not isinstance(trajectory, Trajectory | None):
        raise InputError(f"trajectory must be a Trajectory, not a {type(trajectory).__name__}")
    if trajectory is not None:
        if q is not None:
            raise InputError("give q or a trajectory, not both")
        one_configuration(arm, trajectory.q[0], "each point of the trajectory")
    start = None if q is None else one_configuration(arm, q, "q").copy()
    cell = Cell(arm, scene, attached, positions)

    from poe_kinematics.view.app import View  # an extra, and slow to import

    view = View(cell, start, trajectory, host, port)
    if not _is_interactive() if block is None else block:
        view.wait()
    else:
        print(f"Open {view.address} in a browser.", flush=True)
    return view


def _is_interactive() -> bool:
    return hasattr(sys, "ps1") or bool(sys.flags.interactive) or hasattr(builtins, "get_ipython")
