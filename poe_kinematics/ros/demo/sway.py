"""A bent pose above the floor for any arm, and a gentle motion about it."""

import math

import numpy as np

from poe_kinematics import Chain
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.drawing import Drawing

from ..display.arm_markers import size_of

SWING = 0.15  # radians each way; for a joint that slides, this share of the arm's length
TIP_AT = 0.5, 0.0, 0.3  # in arm lengths from the base
SEARCHES, ROUNDS, TRIES, KEPT = 6, 12, 150, 15


class Sway:
    """Points are in the frame of the robot's root, whose xy plane is the floor."""

    def __init__(self, arm: Chain) -> None:
        self._arm, model = arm, model_of(arm)
        self._drawing = Drawing(model)
        self._T_root_base = model.tree.pose(model.base_frame, standing(arm))
        self._length = size_of(arm)
        slides = [model.tree.joints[name].kind == "prismatic" for name in arm.joint_names]
        self._units = np.where(slides, self._length, 1.0)
        self._amplitudes = np.minimum(SWING * self._units, (arm.upper - arm.lower) / 4)
        self._frequencies = np.linspace(0.05, 0.12, arm.dof)  # Hz; all different, so that the tip wanders
        found = np.array([self._search(seed) for seed in range(SEARCHES)])  # one may end with its elbow down
        self.rest = found[self._awkwardness(found).argmin()]

    def at(self, seconds: float) -> np.ndarray:
        return self.rest + self._amplitudes * np.sin(math.tau * self._frequencies * seconds)

    def points(self, q: np.ndarray) -> np.ndarray:
        """From the base, through a point on each axis, to the tip."""
        return self._drawing.points(q) @ self._T_root_base[:3, :3].T + self._T_root_base[:3, 3]

    def _search(self, seed: int) -> np.ndarray:
        """The cross-entropy method: draw poses, keep the best, and draw the next ones around those."""
        lower, upper = self._arm.lower + self._amplitudes, self._arm.upper - self._amplitudes
        random = np.random.default_rng(seed)
        mean = np.clip(0.0, lower, upper)
        spread = np.minimum(2 * self._units, (upper - lower) / 2)
        best = mean[None]
        for _ in range(ROUNDS):
            poses = np.vstack([best, random.normal(mean, spread, (TRIES, len(mean))).clip(lower, upper)])
            best = poses[np.argsort(self._awkwardness(poses))[:KEPT]]
            mean, spread = best[: KEPT // 3].mean(axis=0), best.std(axis=0)
        return best[0]

    def _awkwardness(self, poses: np.ndarray) -> np.ndarray:
        """Least for an arm that stands as if to pick something from a table before it."""
        points = np.array([self.points(q) for q in poses]) / self._length
        heights, tips = points[:, :, 2], points[:, -1] - points[:, 0]
        too_low = np.maximum(0.15 - heights[:, 2:], 0).sum(axis=1)  # with room for the sway
        astray = np.square(tips - TIP_AT).sum(axis=1)
        tool_up = (self._T_root_base @ self._arm.fk(poses))[:, 2, 2]
        jacobians = self._arm.jacobian(poses, "space") * self._units
        jacobians[:, 3:] /= self._length
        agility = np.linalg.svd(jacobians, compute_uv=False)[:, -1]  # zero at a singularity
        wound_up = np.square(poses / self._units).sum(axis=1)
        folded_back = points[:, :, 0].max(axis=1) - points[:, -1, 0]
        grace = 3 * heights.mean(axis=1) + agility - folded_back - 0.2 * tool_up - 0.008 * wound_up
        return 10 * (too_low + astray) - grace


def standing(arm: Chain) -> dict[str, float]:
    """Where the robot's other joints stay, such as its fingers: as near to zero as their limits allow."""
    tree = model_of(arm).tree
    return {name: home for name, home in tree.home.items() if name not in (*arm.joint_names, *tree.mimics)}
