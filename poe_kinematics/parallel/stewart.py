"""The Stewart–Gough platform: six legs that change their length."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics import lie
from poe_kinematics.errors import InputError, ModelError
from poe_kinematics.ik.result import Status
from poe_kinematics.kernels.arrays import real_array, rigid_pose
from poe_kinematics.parallel.actuators import Actuated, Unattainable
from poe_kinematics.types import Array

MAX_STEPS = 100


class StewartPlatform(Actuated):
    """Leg i joins base_anchors[i], in the base's frame, to platform_anchors[i], in the platform's.

    `limits` are the legs' shortest and longest lengths: their stroke.
    """

    def __init__(
        self,
        base_anchors: ArrayLike,
        platform_anchors: ArrayLike,
        limits: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        super().__init__(6, limits, names or [f"leg{number}" for number in range(1, 7)])
        self._base = _anchors(base_anchors, "base_anchors")
        self._platform = _anchors(platform_anchors, "platform_anchors")
        self._radius = float(np.sqrt(np.mean(np.sum(self._platform**2, axis=1))))

    def ik(self, pose: ArrayLike) -> Array:
        """The legs' lengths for T_base_platform."""
        return self._within_limits(self._legs(rigid_pose(pose, "the pose"))[0])

    def fk(self, lengths: ArrayLike, seed_pose: ArrayLike | None = None) -> Array:
        """T_base_platform, by Newton–Raphson from the seed, since up to forty poses fit the same lengths.

        No seed means a level platform above the base. The lengths may be outside the stroke.
        """
        wanted = self._read(lengths, "the lengths")
        T = self._level_pose(wanted) if seed_pose is None else rigid_pose(seed_pose, "the seed pose")
        per_unit = np.repeat([1 / self._radius, 1], 3)  # so that turning counts as the anchors' travel does
        for _ in range(MAX_STEPS):
            now, J = self._legs(T)
            miss = wanted - now
            if np.abs(miss).max() <= 4e-15 * np.abs(now).max():
                return T
            U, sigma, Vt = np.linalg.svd(J * per_unit)
            damping = 0.1 * (miss @ miss) / self._radius**2 + 1e-24
            step = (miss @ U * sigma / (sigma**2 + damping)) @ Vt * per_unit
            T[:3, :3], T[:3, 3] = lie.exp(step[:3]) @ T[:3, :3], T[:3, 3] + step[3:]
        if np.abs(miss).max() <= 1e-10 * self._radius:
            return T
        worst = int(np.abs(miss).argmax())
        raise Unattainable(
            f"no pose near the seed fits these lengths: at the closest, {self.joint_names[worst]!r} "
            f"is {now[worst]:.4g} m long and not {wanted[worst]:.4g}",
            Status.NOT_CONVERGED,
        )

    def jacobian(self, pose: ArrayLike) -> Array:
        """(6, 6): the legs' speeds are J (ω, v), in base axes, with v that of the platform's origin."""
        return self._legs(rigid_pose(pose, "the pose"))[1]

    def singularity_margin(self, pose: ArrayLike) -> float:
        """From 1 down to 0, where the platform can move although its legs are locked."""
        sigma = np.linalg.svd(self.jacobian(pose) * np.repeat([1 / self._radius, 1], 3), compute_uv=False)
        return float(sigma[-1] / sigma[0]) if sigma[0] else 0.0

    def _legs(self, T: Array) -> tuple[Array, Array]:
        """The lengths, and the Jacobian: each row is a leg's line, as (moment, direction)."""
        arms = self._platform @ T[:3, :3].T
        legs = T[:3, 3] + arms - self._base
        lengths = np.linalg.norm(legs, axis=1)
        directions = legs / np.maximum(lengths, 1e-300)[:, None]
        return lengths, np.hstack([np.cross(arms, directions), directions])

    def _level_pose(self, lengths: Array) -> Array:
        T = np.eye(4)
        T[:3, 3] = np.mean(self._base - self._platform, axis=0)
        T[2, 3] += np.sqrt(max(float(np.mean(lengths**2 - self._legs(T)[0] ** 2)), (0.1 * self._radius) ** 2))
        return T


def _anchors(values: ArrayLike, name: str) -> Array:
    try:
        anchors = np.array(real_array(values, name))
    except InputError as error:
        raise ModelError(str(error)) from None
    if anchors.shape != (6, 3):
        raise ModelError(f"{name} must be six points of three numbers, but has shape {anchors.shape}")
    if np.linalg.matrix_rank(anchors - anchors.mean(axis=0), tol=1e-9) < 2:
        raise ModelError(f"{name} all lie on one line, about which the platform would turn freely")
    return anchors
