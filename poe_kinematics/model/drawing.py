"""A stick figure of an arm, from its screws alone."""

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.model.lines import Line, compile_link, skeleton
from poe_kinematics.model.model import Link, Model
from poe_kinematics.types import Array


class Drawing:
    def __init__(self, model: Model) -> None:
        self._lines, dof = skeleton(model.tip), len(model.joints)
        self._tip = compile_link(model.tip, dof)
        self._frames = []  # one on each axis, carried by the joints before it
        for count, line in enumerate(self._lines):
            home = np.eye(4)
            home[:3, 3] = line.point
            self._frames.append(compile_link(Link(model.tip.axes[:count], home), dof))

    def points(self, q: ArrayLike) -> Array:
        """From the base, through a point on each axis, to the tip."""
        return np.array([np.zeros(3), *(frame.fk(q)[:3, 3] for frame in [*self._frames, self._tip])])

    def axes(self, q: ArrayLike) -> list[Line]:
        poses = [frame.fk(q) for frame in self._frames]
        return [
            line._replace(direction=T[:3, :3] @ line.direction, point=T[:3, 3])
            for line, T in zip(self._lines, poses, strict=True)
        ]
