"""Bodies for an arm that has none: capsules along its skeleton, with no looks and no mass."""

from collections.abc import Collection, Mapping
from functools import partial
from itertools import combinations
from types import MappingProxyType

import numpy as np

from poe_kinematics import lie
from poe_kinematics.model.figures import Figure, Figures, Folders, Inertial
from poe_kinematics.model.lines import skeleton_points
from poe_kinematics.model.model import LinkPair, Model
from poe_kinematics.model.poses import directions_across
from poe_kinematics.types import Array

_HOUSING = 4  # radii: capsules joined by less than this belong to one joint housing, such as a wrist


class Sketch:
    description = ""
    srdf: str | None = None
    joint_gap = 1e6  # any: nothing is known of how a slide carries its link
    contact_matrix: Array | None = None
    keyframes: Mapping[str, Mapping[str, float]] = MappingProxyType({})

    def collisions(self, model: Model, radius: float, package_paths: Folders) -> Figures:
        """Each moving link reaches from its own axis to the next, and the last one to the tip."""
        names, points, lengths = _bones(model)
        capsules = [
            (name, partial(_capsule, points[index], points[index + 1], radius, model.links[name].home))
            for index, name in enumerate(names)
            if lengths[index] > 1e-9
        ]  # none, if every axis passes through the tip
        return capsules or [(model.tip_frame, partial(Figure, "sphere", np.array([radius]), np.eye(4)))]

    def neighbours(self, model: Model, radius: float, solid: set[str]) -> set[LinkPair]:
        names, _, lengths = _bones(model)
        return {
            frozenset((names[i], names[j]))
            for i, j in combinations(range(len(names)), 2)
            if lengths[i + 1 : j].sum() < _HOUSING * radius
        }

    def has_substance(self, link: str) -> bool:
        return False

    def visuals(self, package_paths: Folders) -> Figures:
        return []

    def inertials(self, links: Collection[str]) -> dict[str, Inertial]:
        return {}


def _bones(model: Model) -> tuple[list[str], Array, Array]:
    moved_by = {len(link.axes): name for name, link in model.links.items()}
    names = [moved_by[count] for count in range(1, len(model.tip.axes) + 1)]
    points = skeleton_points(model.tip)
    return names, points, np.linalg.norm(np.diff(points, axis=0), axis=1)


def _capsule(start: Array, end: Array, radius: float, T_base_link: Array) -> Figure:
    length = float(np.linalg.norm(end - start))
    z = (end - start) / length
    pose = np.eye(4)
    pose[:3] = np.column_stack([*directions_across(z), z, (start + end) / 2])
    return Figure("capsule", np.array([radius, length]), lie.inverse(T_base_link) @ pose)
