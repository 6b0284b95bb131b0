"""An MJCF's geoms, the pairs of them that collide, its masses and its keyframes."""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.mjcf.constraints import bodies_of_flex
from poe_kinematics.formats.mjcf.geoms import Geom, geoms_of
from poe_kinematics.formats.mjcf.mujoco_library import MjModel, is_disabled, pose_of
from poe_kinematics.formats.mjcf.names import Names, called
from poe_kinematics.model.figures import Figure, Figures, Folders, Inertial
from poe_kinematics.model.model import LinkPair, Model
from poe_kinematics.types import Array


class MjcfBodies:
    """Plain copies: it is pickled and used without MuJoCo."""

    description = ""
    joint_gap = 0.001  # with more room than this, a motion can be proved free

    def __init__(self, m: MjModel, names: Names, srdf: str | None) -> None:
        self.srdf, self._geoms = srdf, geoms_of(m, names)
        can_collide = (m.geom_contype | m.geom_conaffinity) != 0
        can_collide[m.pair_geom1] = can_collide[m.pair_geom2] = True
        self._solids = [self._geoms[geom] for geom in np.flatnonzero(can_collide)]
        for flex in np.flatnonzero(m.flex_contype | m.flex_conaffinity).tolist():
            link = names.bodies[bodies_of_flex(m, flex)[0]]
            self._solids.append(Geom(called("flex", "", flex), link, "flex", np.zeros(3), np.eye(4)))
        self.contact_matrix: Array | None = _contact_matrix(m, np.flatnonzero(can_collide))
        self._inertials = {
            name: Inertial(
                np.diag(m.body_inertia[body]),
                pose_of(m.body_ipos[body], m.body_iquat[body], f"body {name!r}: inertial"),
                float(m.body_mass[body]),
            )
            for body, name in enumerate(names.bodies)
            if m.body_mass[body] > 0
        }
        self.keyframes: Mapping[str, Mapping[str, float]] = {
            m.key(key).name or f"key{key}": dict(
                zip(names.joints, m.key_qpos[key, m.jnt_qposadr].tolist(), strict=True)
            )
            for key in range(m.nkey)
        }

    def collisions(self, model: Model, radius: float, package_paths: Folders) -> Figures:
        return [(geom.link, geom.solid) for geom in self._solids] or [
            (link, _nothing_collides) for link in model.tree.links
        ]

    def neighbours(self, model: Model, radius: float, solid: set[str]) -> set[LinkPair]:
        return set()  # contact_matrix says all

    def has_substance(self, link: str) -> bool:
        return link in self._inertials or any(geom.link == link for geom in self._geoms)

    def visuals(self, package_paths: Folders) -> Figures:
        return [(geom.link, geom.looks) for geom in self._geoms if geom.colour]

    def inertials(self, links: Collection[str]) -> dict[str, Inertial]:
        return {name: inertial for name, inertial in self._inertials.items() if name in links}


def _contact_matrix(m: MjModel, geoms: NDArray[np.intp]) -> Array:
    """Which of these geoms MuJoCo checks against which. Bodies with no joint between them are one weld."""
    bodies = m.geom_bodyid[geoms]
    welds = m.body_weldid[bodies]
    parents = m.body_weldid[m.body_parentid[welds]]
    is_child = (parents[:, None] == welds) & (welds != 0) & (not is_disabled(m, "filterparent"))
    is_excluded = np.isin((bodies[:, None] << 16) + bodies, m.exclude_signature)
    is_filtered = is_child | is_excluded | (welds[:, None] == welds)
    is_matched = (m.geom_contype[geoms, None] & m.geom_conaffinity[geoms]) != 0
    matrix = is_matched & ~(is_filtered | is_filtered.T)
    matrix[np.searchsorted(geoms, m.pair_geom1), np.searchsorted(geoms, m.pair_geom2)] = True
    return (matrix | matrix.T) & (not is_disabled(m, "contact", "constraint"))


def _nothing_collides() -> Figure:
    raise ModelError("the MJCF has no geom that can collide")
