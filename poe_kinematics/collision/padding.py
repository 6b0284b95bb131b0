"""MoveIt's padding and scale, which keep links, and what they hold, farther from obstacles.

MoveIt grows each shape about its own centre. Against the arm itself, it uses the shapes as they are.
"""

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from poe_kinematics.collision.shapes import Shape
from poe_kinematics.collision.solids import Solid
from poe_kinematics.errors import InputError
from poe_kinematics.formats.text.numbers import LARGEST_NUMBER


class Growth(NamedTuple):
    padding: float = 0.0  # metres
    scale: float = 1.0


def growth_of_links(
    links: Collection[str], padding: Mapping[str, float], scale: Mapping[str, float]
) -> dict[str, Growth]:
    """Of those that grow at all. None shrinks."""
    growths = {
        link: Growth(
            max(_checked(padding.get(link, 0.0), "padding", link), 0.0),
            max(_checked(scale.get(link, 1.0), "scale", link), 1.0),
        )
        for link in links
    }
    return {link: growth for link, growth in growths.items() if growth != Growth()}


def padded(solid: Solid, growth: Growth) -> tuple[Solid, float]:
    """A solid, and a margin around it, which together hold the grown shape."""
    shape, (padding, scale) = solid.shape, growth
    size = scale * np.array(shape.size)
    # These keep their sharp edges, which reach farther than a margin would.
    if shape.kind == "box":
        return Solid(Shape.box(size + 2 * padding, shape.pose)), 0.0
    if shape.kind in ("cylinder", "cone"):
        return Solid(getattr(Shape, shape.kind)(size[0] + padding, size[1] + 2 * padding, shape.pose)), 0.0
    if scale > 1 and shape.kind in ("sphere", "capsule"):
        return Solid(getattr(Shape, shape.kind)(*size, shape.pose)), padding
    if scale > 1 and shape.kind == "mesh":
        return _scaled_mesh(shape, scale), padding
    return solid, padding


_LAST_SCALED: "WeakKeyDictionary[Shape, tuple[float, Solid]]" = WeakKeyDictionary()


def _scaled_mesh(mesh: Shape, scale: float) -> Solid:
    """About the mean of its vertices. It is kept: each move of a gripper's fingers asks for it again."""
    last = _LAST_SCALED.get(mesh)
    if last is None or last[0] != scale:
        assert mesh.vertices is not None and mesh.triangles is not None
        centre = mesh.vertices.mean(axis=0)
        scaled = Shape.mesh(centre + scale * (mesh.vertices - centre), mesh.triangles, mesh.pose)
        last = _LAST_SCALED[mesh] = scale, Solid(scaled)
    return last[1]


def _checked(value: object, what: str, link: str) -> float:
    if not (isinstance(value, Real) and -math.inf < float(value) <= LARGEST_NUMBER):
        raise InputError(f"the {what} of link {link!r} must be a finite number, not {value!r}")
    return float(value)
