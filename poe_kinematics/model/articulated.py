"""What a Chain and a Tree have in common: joints, their limits, and the poses of links."""

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.model.lines import compile_link, skeleton
from poe_kinematics.model.model import Model
from poe_kinematics.model.side_links import PosedLink, SideLink
from poe_kinematics.types import Array, Joints


class Articulated(Kinematics):
    """Its inherited fk and jacobian are those of the first tip."""

    __slots__ = ("__weakref__", "_links", "_model")

    def __init__(self, model: Model) -> None:
        self._model = model
        super().__init__(skeleton(model.tip), model.tip.drives, model.tip.home, self.dof, self.joint_names)
        self._links: dict[str, tuple[Kinematics, SideLink]] = {}

    @property
    def joint_names(self) -> tuple[str, ...]:
        """The entries of q. Mimic joints are not among them."""
        return tuple(joint.name for joint in self._model.joints)

    @property
    def dof(self) -> int:
        return len(self._model.joints)

    @property
    def lower(self) -> Array:
        return read_only([joint.lower for joint in self._model.joints])

    @property
    def upper(self) -> Array:
        return read_only([joint.upper for joint in self._model.joints])

    @property
    def speed_limits(self) -> Array:
        """In rad/s or m/s. Infinite where unknown."""
        return read_only([joint.speed for joint in self._model.joints])

    @property
    def acceleration_limits(self) -> Array:
        """In rad/s² or m/s². Infinite where unknown."""
        return read_only([joint.acceleration for joint in self._model.joints])

    @property
    def jerk_limits(self) -> Array:
        """In rad/s³ or m/s³. Infinite where unknown."""
        return read_only([joint.jerk for joint in self._model.joints])

    @property
    def base_frame(self) -> str:
        return self._model.base_frame

    @property
    def link_names(self) -> tuple[str, ...]:
        return tuple(self._model.links)

    def _kinematics_of(self, link: str, q: Joints | None) -> Kinematics | PosedLink:
        """For fk and jacobian. q is None if it is a plain array."""
        in_chain, on_the_side = self._compiled(link)
        return in_chain if q is None else on_the_side.posed_by(q) or in_chain

    def _compiled(self, link: str) -> tuple[Kinematics, SideLink]:
        if type(link) is not str or link not in self._links:
            if not isinstance(link, str) or link not in self._model.links:
                raise InputError(unknown_name("link", link, self._model.links))
            self._links[link] = compile_link(self._model.links[link], self.dof), SideLink(self._model, link)
        return self._links[link]

    def __reduce__(self) -> tuple[type["Articulated"], tuple[Model]]:
        return type(self), (self._model,)


def model_of(robot: Articulated) -> Model:
    return robot._model


def tips_of(robot: Articulated) -> list[Kinematics]:
    """What gives the pose and the Jacobian of each tip."""
    return [robot._compiled(tip)[0] for tip in robot._model.tips]


def read_only(values: ArrayLike) -> Array:
    array = np.array(values)
    array.flags.writeable = False
    return array
