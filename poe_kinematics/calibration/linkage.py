"""The arm with its errors, as a longer product of exponentials.

Each error is one more joint, which stands still at an unknown value x. Those in front of axis i make its
mount Ei, and the last mount carries the tool:

    T(θ) = T_world_base E1 e^[S1]θ1 … En e^[Sn]θn En+1 M

So the derivative by an error is a column of an ordinary Jacobian. An error only moves an axis, and never
changes its kind.
"""

from typing import NamedTuple

import numpy as np

from poe_kinematics.model.lines import Line, skeleton
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import directions_across, screw_of
from poe_kinematics.types import Array

FRAME, TOOL, TOOL_TURN = "frame", "tool", "tool turn"
OFFSET, DIRECTION, POSITION = "offset", "direction", "position"  # of a joint's zero, and of its axis
OF_JOINTS = (OFFSET, DIRECTION, POSITION)
# How large an error may well be, in radians or as a share of the arm's size.
_PLAUSIBLE = {FRAME: 1.0, TOOL: 0.02, TOOL_TURN: 0.05, OFFSET: 0.03, DIRECTION: 0.01, POSITION: 0.003}
_MOST_IN_A_MOUNT = 6


class Error(NamedTuple):
    kind: str
    mount: int
    screw: Array
    plausible: float  # radians or metres


def possible_errors(model: Model, size: float) -> list[Error]:
    """The first axis has none of its own, since moving it is the same as moving the frame."""
    lines, home = skeleton(model.tip), model.tip.home

    def along(kind: str, mount: int, directions: Array, point: Array, slides: bool) -> list[Error]:
        plausible = _PLAUSIBLE[kind] * (size if slides else 1)
        return [Error(kind, mount, screw_of(Line(w, point, slides=slides)), plausible) for w in directions]

    errors = along(FRAME, 0, np.eye(3), lines[0].point, True)
    errors += along(FRAME, 0, np.eye(3), lines[0].point, False)
    for mount, line in enumerate(lines[1:], start=1):
        across = directions_across(line.direction)
        errors += [] if line.slides else along(POSITION, mount, across, line.point, True)
        errors += along(DIRECTION, mount, across, line.point, False)
        offset = model.tip.axes[mount].screw
        errors.append(Error(OFFSET, mount, offset, _PLAUSIBLE[OFFSET] * (size if line.slides else 1)))
    errors += along(TOOL, len(lines), home[:3, :3].T, home[:3, 3], True)
    return errors + along(TOOL_TURN, len(lines), home[:3, :3].T, home[:3, 3], False)


class Linkage:
    """The tool's poses in N configurations, as a function of the errors' values x."""

    def __init__(
        self, model: Model, q: Array, errors: list[Error], T_world_base: Array, tool_rotation: Array
    ) -> None:
        """The frame and the tool's rotation are first guesses, from which their errors count."""
        axes = model.tip.axes
        self.errors, self.T_world_base, self.home = errors, T_world_base, model.tip.home.copy()
        self.home[:3, :3] = self.home[:3, :3] @ tool_rotation
        angles = np.array([axis.multiplier * q[:, axis.joint] for axis in axes])
        self._motions = _exp(_powers(np.array([axis.screw for axis in axes])), angles)

        # A row for each mount, filled up with screws of zero.
        mounts = [error.mount for error in errors]
        self._places = mounts, [mounts[:index].count(mount) for index, mount in enumerate(mounts)]
        self._screws = np.zeros((len(axes) + 1, _MOST_IN_A_MOUNT, 6))
        self._screws[self._places] = np.reshape([error.screw for error in errors], (-1, 6))
        self._powers = _powers(self._screws)

    def mounts(self, x: Array) -> Array:
        """E1 … En+1."""
        return self._within_mounts(x)[:, -1]

    def move(self, x: Array) -> "Posed":
        within = self._within_mounts(x)
        links = np.empty((len(within), *self._motions.shape[1:]))
        links[0] = self.T_world_base
        for index, motion in enumerate(self._motions):
            np.matmul(_times(links[index], within[index, -1]), motion, out=links[index + 1])
        return Posed(_times(links[-1], within[-1, -1] @ self.home), links, within)

    def twists(self, posed: "Posed", rates: Array, with_turning: bool) -> Array:
        """(k, 3 or 6, N): the velocity of the tool's point, and its ω, for k rows of the errors' rates."""
        R, p = posed.within[..., :3, :3], posed.within[..., :3, 3]
        w = (R @ self._screws[..., :3, None])[..., 0]
        v = (R @ self._screws[..., 3:, None])[..., 0] + _cross(p, w)
        of_mounts = np.zeros((len(rates), len(R), 1, _MOST_IN_A_MOUNT))
        of_mounts[:, self._places[0], 0, self._places[1]] = rates
        w, v = ((of_mounts @ part).reshape(len(rates), -1) for part in (w, v))

        # Each mount's twist is in the frame of the link before it. With the rows last, one product turns all.
        links = posed.links[..., :3, :].transpose(0, 3, 2, 1)
        axes, lever = links[:, :3].copy(), (posed.tool[:, :3, 3].T - links[:, 3])[:, None]
        swings = np.empty_like(axes)
        for i, j, k in (0, 1, 2), (1, 2, 0), (2, 0, 1):
            np.subtract(axes[:, :, j] * lever[:, :, k], axes[:, :, k] * lever[:, :, j], out=swings[:, :, i])
        axes, swings = axes.reshape(w.shape[1], -1), swings.reshape(w.shape[1], -1)
        velocity = v @ axes
        velocity += w @ swings
        return (np.hstack([velocity, w @ axes]) if with_turning else velocity).reshape(
            len(rates), -1, len(posed.tool)
        )

    def _within_mounts(self, x: Array) -> Array:
        """The product of a mount's errors, up to and with each."""
        values = np.zeros((*self._screws.shape[:2], 1))
        values[self._places] = x[:, None]
        products = _exp(self._powers, values)[:, :, 0]
        for index in range(1, _MOST_IN_A_MOUNT):
            products[:, index] = products[:, index - 1] @ products[:, index]
        return products


class Posed(NamedTuple):
    tool: Array  # (N, 4, 4)
    links: Array  # (mounts, N, 4, 4): the product in front of each mount
    within: Array


def _powers(screws: Array) -> Array:
    """I, [S], [S]² and [S]³, each as a row of 16."""
    S = np.zeros((*screws.shape[:-1], 4, 4))
    S[..., [2, 0, 1], [1, 2, 0]], S[..., [1, 2, 0], [2, 0, 1]] = screws[..., :3], -screws[..., :3]
    S[..., :3, 3] = screws[..., 3:]
    return np.stack([np.eye(4) + 0 * S, S, S @ S, S @ S @ S], axis=-3).reshape(*S.shape[:-2], 4, 16)


def _exp(powers: Array, angles: Array) -> Array:
    """e^[S]θ = I + θ [S] + (1 − cos θ) [S]² + (θ − sin θ) [S]³, for each unit screw and each of its θ."""
    factors = np.stack([np.ones_like(angles), angles, 1 - np.cos(angles), angles - np.sin(angles)], axis=-1)
    return (factors @ powers).reshape(*angles.shape, 4, 4)


def _times(poses: Array, T: Array) -> Array:
    """poses @ T as one product, and not as N small ones."""
    return (poses.reshape(-1, 4) @ T).reshape(poses.shape)


def _cross(a: Array, b: Array) -> Array:
    """np.cross at a third of its cost."""
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]
