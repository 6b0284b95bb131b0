"""Links that joints outside the chain move, such as the other hand of a humanoid."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.kernels.arrays import real_array
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.model.branch import model_between
from poe_kinematics.model.lines import compile_link
from poe_kinematics.model.link_tree import LinkTree, TreeJoint
from poe_kinematics.model.model import Model
from poe_kinematics.types import Array


class SideLink:
    """The way from the base to a link, with every joint on it."""

    def __init__(self, model: Model, link: str) -> None:
        self._model, self._link = model, link
        self.own = {joint.name: index for index, joint in enumerate(model.joints)}
        way = [step.joint for step in model.tree.path(model.base_frame, link)]
        drivers = {joint.name: model.tree.drivers[joint.name] for joint in way if _has_an_axis(joint)}
        self._others = {name: driver for name, driver in drivers.items() if driver.joint not in self.own}

    @cached_property
    def compiled(self) -> tuple[Kinematics, list[str]]:
        """And the names of its joints. A fault such as a closed loop rules out a chain, but not a pose."""
        model = self._model
        tree = LinkTree(model.tree.links, [*map(_for_poses, model.tree.joints.values())], model.tree.tf_names)
        branch = model_between(tree, model.base_frame, self._link, model.bodies)
        return compile_link(branch.tip, len(branch.joints)), [joint.name for joint in branch.joints]

    def posed_by(self, q: Any) -> "PosedLink | None":
        """None unless q, or a row of it, names a joint outside the chain that moves the link."""
        if not (self._others and isinstance(q, Mapping | list | tuple)):
            return None
        if isinstance(q, Mapping):
            values = self._values_in(q)
        else:
            rows = [self._values_in(row) if isinstance(row, Mapping) else {} for row in q]
            values = {name: [row.get(name, 0.0) for row in rows] for name in set().union(*rows)}
        return PosedLink(self, values) if values else None

    def _values_in(self, q: Mapping[str, Any]) -> dict[str, Any]:
        """Of the driven joints. A mimic joint stands in for a driver that is not named."""
        values = {}
        for name, (driver, multiplier, offset) in self._others.items():
            if driver in q:
                values[driver] = q[driver]
            elif name in q and multiplier:
                values[driver] = (real_array(q[name], f"joint {name!r}") - offset) / multiplier
        return values


def _has_an_axis(joint: TreeJoint) -> bool:
    """A floating or planar one has no single axis, and a faulty one may have none."""
    return joint.moves and bool(joint.axis.any())


def _for_poses(joint: TreeJoint) -> TreeJoint:
    """Without its limits, which may be faulty. One that has no axis stays at zero."""
    return replace(joint, kind=joint.kind if _has_an_axis(joint) else "fixed", lower=-np.inf, upper=np.inf)


@dataclass(frozen=True)
class PosedLink:
    """fk and jacobian for the chain's own q, with the other joints at these values."""

    link: SideLink
    values: dict[str, Any]

    def fk(self, q: Array) -> Array:
        return self.link.compiled[0].fk(self._rows(q))

    def jacobian(self, q: Array, frame: str) -> Array:
        kinematics, names = self.link.compiled
        whole, J = kinematics.jacobian(self._rows(q), frame), np.zeros((*q.shape[:-1], 6, q.shape[-1]))
        for column, name in enumerate(names):
            if name in self.link.own:
                J[..., self.link.own[name]] = whole[..., column]
        return J

    def _rows(self, q: Array) -> Array:
        own, names = self.link.own, self.link.compiled[1]
        if real_array(q, "q").shape[-1] != len(own):
            raise InputError(f"each row of q must hold {len(own)} numbers; the shape is {q.shape}")
        rows = np.empty((*q.shape[:-1], len(names)))
        for column, name in enumerate(names):
            value = (
                q[..., own[name]] if name in own else real_array(self.values.get(name, 0), f"joint {name!r}")
            )
            if value.shape not in [(), q.shape[:-1]]:
                raise InputError("q must give each joint one number, or each equally many")
            rows[..., column] = value
        return rows
