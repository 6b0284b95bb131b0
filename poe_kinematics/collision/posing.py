"""Where the links are when the joints outside the chain stand at given positions."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.kernels.arrays import rigid_pose
from poe_kinematics.model.branch import model_spanning
from poe_kinematics.model.model import Link, Model

Positions = Mapping[str, Any]  # by joint: a number, or T_parent_child for a planar or floating joint


class Posing:
    """The same positions give the very same links, so what was made from those can be kept."""

    def __init__(self, model: Model) -> None:
        self.model, links = model, model.links
        self._outside = [
            joint
            for joint in model.tree.joints.values()
            if joint.moves and joint.child in links and links[joint.parent].axes == links[joint.child].axes
        ]
        self._last: tuple[dict[str, Any], dict[str, Link]] = {}, links

    @property
    def last_links(self) -> dict[str, Link]:
        return self._last[1]

    def links(self, positions: Positions) -> dict[str, Link]:
        """A joint that has no position is at home."""
        tree, model = self.model.tree, self.model
        known, poses = [name for name in tree.joints if name], {}
        for name, value in positions.items():
            if name not in known:
                raise InputError(f"positions: {unknown_name('joint', name, known)}")
            if tree.joints[name].is_multi_dof and not isinstance(value, Real):
                poses[name] = rigid_pose(value, f"the position of joint {name!r}").tolist()
            elif not (isinstance(value, Real) and math.isfinite(value)):
                raise InputError(f"the position of joint {name!r} must be a finite number, not {value!r}")
        values = {joint.name: positions.get(joint.name, joint.home) for joint in self._outside} | poses
        last_values, links = self._last
        if values != last_values:
            moved = [replace(tree.joints[name], origin=np.array(T)) for name, T in poses.items()]
            posed = tree.with_joints(moved).with_fixed(self._outside, values)
            links = model_spanning(posed, model.base_frame, model.tips, model.bodies).links
            self._last = values, links
        return links

    def moves_apart(self, a: str, b: str) -> bool:
        """Whether a joint outside the chain lies between these two links."""
        return any(s.joint.is_multi_dof or s.joint in self._outside for s in self.model.tree.path(a, b))
