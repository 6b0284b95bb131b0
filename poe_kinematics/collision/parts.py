"""Solids, and the links that carry them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.collision.solids import Solid
from poe_kinematics.kernels.collision.layout import Layout, PlacedTree
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.model.lines import compile_link
from poe_kinematics.model.model import Axis, Link
from poe_kinematics.types import Array

Pair = tuple[int, int]  # places in a list of parts
Axes = tuple[Axis, ...]


class Part:
    """Its name is that of its link, attached object or obstacle."""

    def __init__(self, name: str, solid: Solid, link: Link) -> None:
        self.name, self.solid, self.link = name, solid, link
        self.home = link.home @ solid.pose  # T_base_solid at q = 0
        self.placed = PlacedTree(solid.tree, self.home)

    def __reduce__(self) -> tuple[type["Part"], tuple[str, Solid, Link]]:
        return Part, (self.name, self.solid, self.link)

    def pose(self, q: Array) -> Array:
        return _motion(self.link.axes, len(q)).fk(q) @ self.home


def layout_of(dof: int, parts: Sequence[Part], pairs: ArrayLike) -> Layout:
    """Parts with the same axes move as one body."""
    carriers = [part.link.axes for part in parts]
    number_of, bodies = _bodies(tuple(dict.fromkeys(carriers)), dof)
    return Layout(bodies, [part.placed for part in parts], [number_of[axes] for axes in carriers], pairs)


@lru_cache(maxsize=32)
def _bodies(carriers: tuple[Axes, ...], dof: int) -> tuple[dict[Axes, int], list[tuple[Kinematics, int]]]:
    """Each body's number, and its motion and parent. The bodies between these and the base count too."""
    bodies = dict.fromkeys([(), *(axes[:count] for axes in carriers for count in range(1, len(axes) + 1))])
    number_of = {axes: number for number, axes in enumerate(bodies)}
    return number_of, [(_motion(axes, dof), number_of[axes[:-1]]) for axes in bodies]


@lru_cache(maxsize=256)
def _motion(axes: Axes, dof: int) -> Kinematics:
    """e^[S1]θ1 … e^[Sk]θk."""
    return compile_link(Link(axes, np.eye(4)), dof)
