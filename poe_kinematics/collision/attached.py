"""What the arm carries."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from poe_kinematics.collision.shapes import Shape


class Attached(NamedTuple):
    """Something that a link carries. It may touch that link, and the touch_links."""

    name: str
    link: str
    shapes: Sequence[Shape]  # in the link's frame
    touch_links: Collection[str] = ()


def fingerprint(held: Attached) -> object:
    """Equal for two that are the same, as long as their meshes live."""
    shapes = [(s.kind, s.size, s.pose.tobytes(), id(s.vertices), id(s.triangles)) for s in held.shapes]
    return held.name, held.link, frozenset(held.touch_links), shapes
