"""An arm with what stands around it and what it holds, as seen from the floor."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from poe_kinematics import lie
from poe_kinematics.chain import Chain
from poe_kinematics.collision import Attached, MissingGeometry, Scene, Shape
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.posing import Posing
from poe_kinematics.collision.scene import arm_of, listed_shapes, obstacles_by_link
from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.model.articulated import Articulated, model_of
from poe_kinematics.model.lines import compile_link
from poe_kinematics.types import Array


class Prop(NamedTuple):
    link: str
    shapes: list[Shape]  # in the link's frame
    is_held: bool


class Cell:
    def __init__(
        self,
        arm: Chain,
        scene: Scene | None = None,
        attached: Iterable[Attached] = (),
        positions: Mapping[str, float] | None = None,
    ) -> None:
        model, held = model_of(arm), list(attached) if isinstance(attached, Iterable) else [attached]
        if not all(isinstance(each, Attached) for each in held):
            raise InputError(f"attached must be a list of Attached, not {attached!r:.80}")
        if scene and not _is_same_robot(arm, arm_of(scene)):
            raise InputError(f"the scene was made for another arm, {arm_of(scene)!r}")
        self.arm, self._root = arm, model.tree.root
        links = Posing(model).links(positions or {})
        self._links = {name: compile_link(link, arm.dof) for name, link in links.items()}
        self.props = [Prop(each.link, listed_shapes(each.name, each.shapes), True) for each in held]
        self.props += [Prop(*each, False) for each in obstacles_by_link(scene).items()] if scene else []
        for prop in self.props:
            if prop.link not in links:
                raise InputError(unknown_name("link", prop.link, links))

        self.checker: Contacts | None = None
        self.unchecked = ""  # why a scene gives no checker
        try:
            self.checker = scene.checker(held, positions) if scene else None
        except MissingGeometry as error:
            self.unchecked = f"Collisions are not checked: {error}"

    def T_floor_base(self, q: Array) -> Array:
        """The arm's base may move, as a positioner's plate does. The robot's root stands still."""
        return lie.inverse(self._links[self._root].fk(q))

    def T_floor_link(self, q: Array, link: str) -> Array:
        return self.T_floor_base(q) @ self._links[link].fk(q)


def _is_same_robot(a: Chain, b: Articulated) -> bool:
    """Their tools and limits may differ."""
    if not isinstance(b, Chain):
        return False
    is_alike = (a.joint_names, a.base_frame, a.screws.shape) == (b.joint_names, b.base_frame, b.screws.shape)
    return is_alike and abs(a.screws - b.screws).max() < 1e-9
