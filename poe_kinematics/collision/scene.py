"""An arm among obstacles."""

import os
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

from poe_kinematics.collision.allowed import Allowed
from poe_kinematics.collision.arm_parts import ArmParts
from poe_kinematics.collision.attached import Attached, fingerprint
from poe_kinematics.collision.coal_library import import_coal
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.link_pairs import LinkPairs, SampledPairs, StatedPairs, sample_configurations
from poe_kinematics.collision.link_shapes import link_shapes
from poe_kinematics.collision.padding import Growth, growth_of_links
from poe_kinematics.collision.parts import Part
from poe_kinematics.collision.posing import Posing, Positions
from poe_kinematics.collision.shapes import Shape, have_equal_arrays
from poe_kinematics.collision.solids import Solid
from poe_kinematics.errors import InputError, KinematicsError, unknown_name
from poe_kinematics.formats.srdf import CollisionRules, Srdf, disabled_by
from poe_kinematics.formats.text.numbers import LARGEST_NUMBER
from poe_kinematics.ik.options import positive
from poe_kinematics.model.articulated import Articulated, model_of
from poe_kinematics.model.figures import Folders
from poe_kinematics.model.link_tree import LinkTree
from poe_kinematics.model.model import Link, LinkPair
from poe_kinematics.types import Joints


class MissingGeometry(KinematicsError):
    """There is something to avoid, but the shape of some links is unknown."""


class _Obstacle(NamedTuple):
    link: str
    parts: list[Part]

    def placed(self, links: Mapping[str, Link]) -> "_Obstacle":
        """Joints outside the chain may have moved its link since."""
        link = links[self.link]
        if self.parts and self.parts[0].link is not link:
            return _Obstacle(self.link, [Part(part.name, part.solid, link) for part in self.parts])
        return self


class Scene:
    """The shapes of the links of a Chain or a Tree, and the obstacles around it.

    srdf: a path or XML text, whose disabled pairs of links are not checked. By default, the arm's own.
    package_paths: more folders in which to look for package:// meshes, before the arm's own.
    link_radius: of the capsules around the links of an arm that has no URDF or MJCF.
    margin: in metres. Two bodies that are nearer than this count as in collision.
    """

    def __init__(
        self,
        arm: Articulated,
        srdf: str | os.PathLike[str] | None = None,
        package_paths: Folders = (),
        link_radius: float = 0.03,
        margin: float = 0.0,
    ) -> None:
        import_coal()
        link_radius = positive(link_radius, "link_radius", LARGEST_NUMBER)
        self._margin = _checked_margin(margin)
        model = model_of(arm)
        self._arm, self._posing, bodies = arm, Posing(model), model.bodies
        shapes, self._missing = link_shapes(bodies.collisions(model, link_radius, package_paths))
        self._solids = [(link, Solid(shape, is_link=True)) for link, shape in shapes.values()]
        self._obstacles: dict[str, _Obstacle] = {}
        self._allowed = Allowed()
        self._growths: dict[str, Growth] = {}
        self._last_arm_parts: tuple[object, ArmParts] | None = None  # and what they were made from
        srdf = bodies.srdf if srdf is None else srdf
        parsed = None if srdf is None else Srdf(srdf)
        self._srdf = self._rules = disabled_by(parsed, arm.link_names) if parsed else CollisionRules()
        self._named_states = parsed.named_states() if parsed else []
        self._samples, self._figures = sample_configurations(arm), [*shapes]
        self._neighbours: set[LinkPair] = set()
        if bodies.contact_matrix is None:
            solid = {*shaped_links(self), *self._missing}
            self._neighbours = bodies.neighbours(model, link_radius, solid) - self._srdf.enabled
        self._link_pairs = self._pairs_of_links()
        if self._missing:
            warnings.warn(f"obstacles cannot be avoided: {explain_missing(self._missing)}", stacklevel=2)

    def __copy__(self) -> "Scene":
        """Its obstacles are its own to add and remove. All else is shared, and only ever replaced whole."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _obstacles=self._obstacles.copy())
        return twin

    @property
    def missing(self) -> dict[str, str]:
        """Link → why its geometry could not be loaded."""
        return dict(self._missing)

    @property
    def margin(self) -> float:
        return self._margin

    @property
    def obstacles(self) -> tuple[str, ...]:
        return tuple(self._obstacles)

    def add(self, name: str, shapes: Shape | Iterable[Shape], link: str | None = None) -> None:
        """An obstacle that is fixed to this link, and given in its frame. By default, that is the arm's base.

        It replaces one of the same name.
        """
        link, links = self._arm.base_frame if link is None else link, self._posing.model.links
        if not (isinstance(link, str) and link in links):
            raise InputError(f"obstacle {name!r}: {unknown_name('link', str(link), links)}")
        before = [part.solid.shape for part in self._obstacles[name].parts] if name in self._obstacles else []
        listed, carrier = _sharing_meshes(listed_shapes(name, shapes), before), self._posing.last_links[link]
        self._obstacles[name] = _Obstacle(link, [Part(name, Solid(shape), carrier) for shape in listed])
        self._allowed = self._allowed.having_added(name)

    def remove(self, name: str) -> None:
        if self._obstacles.pop(name, None) is None:
            known = self.obstacles
            raise InputError(unknown_name("obstacle", name, known) if known else f"no obstacle {name!r}")

    def allow(self, a: str | Attached, b: str | Attached) -> None:
        """From now on, these two are not checked against each other: links, obstacles or attached objects."""
        self._allowed = self._allowed.with_pair(a, b, self._arm.link_names, self.obstacles)

    def checker(self, attached: Iterable[Attached] = (), positions: Positions | None = None) -> Contacts:
        """For `accept=`: whether q is free, among the obstacles as they are now.

        positions: of the joints outside the chain. The default is zero, or an MJCF's ref, within the limits.
            That of a floating joint is its child's 4×4 pose in its parent.
        """
        attached, obstacles = list(attached), self._obstacles.copy()
        if self._missing and (attached or obstacles):
            raise MissingGeometry(f"obstacles cannot be avoided: {explain_missing(self._missing)}")
        links = self._posing.links(positions or {})
        arm = self._arm_parts(attached, links)
        if attached:
            self._allowed = self._allowed.having_attached(held.name for held in attached)
        self._allowed.warn_of_unknown([*self._arm.link_names, *obstacles])
        parts = [part for obstacle in obstacles.values() for part in obstacle.placed(links).parts]
        checker = arm.among(parts, self._margin, self._arm.joint_names)
        checker.named_states = self._named_states
        return checker

    def distance(
        self, q: Joints, attached: Iterable[Attached] = (), positions: Positions | None = None
    ) -> float:
        """The least distance over the pairs that `checker` checks, in metres. The margin is not taken off.

        It is zero or less in contact, and infinite if there is no pair.
        """
        return self.checker(attached, positions).distance(q)

    def _pairs_of_links(self) -> LinkPairs:
        if (matrix := self._posing.model.bodies.contact_matrix) is None:
            return SampledPairs(self._solids, self._posing, self._neighbours, self._samples)
        return StatedPairs(self._solids, self._posing, matrix[self._figures][:, self._figures], self._samples)

    def _arm_parts(self, attached: Sequence[Attached], links: Mapping[str, Link]) -> ArmParts:
        """They are kept, since most new checkers differ from the last only in their obstacles."""
        for held in attached:
            self._check_links_of(held, [other.name for other in attached])
        attached = [self._mounted(held) for held in attached]
        allowed, rules, growths = self._allowed.pairs, self._rules, self._growths
        source, last = (links, allowed, rules, growths, [*map(fingerprint, attached)]), self._last_arm_parts
        if last is not None and last[0] == source:
            return last[1]
        held_by = [(held, links[held.link]) for held in attached]
        parts = self._link_pairs.parts(links)
        arm = ArmParts(
            parts,
            self._link_pairs.to_check(parts),
            held_by,
            allowed | rules.disabled,
            rules.exempt,
            self._samples,
            growths,
            links[self._posing.model.tree.root],
            self._link_pairs.meshes_are_solid,
        )
        self._last_arm_parts = source, arm
        return arm

    def _mounted(self, held: Attached) -> Attached:
        """A tool's frame has no body. What it holds is on the link that carries it, and may touch that."""
        tree, shapes = self._posing.model.tree, listed_shapes(held.name, held.shapes)
        if (link := tree.mount(held.link)) != held.link:
            shapes = [shape.moved(tree.joint_above[held.link].origin) for shape in shapes]
        touch_links = [tree.mount(name) if name in tree.joint_above else name for name in held.touch_links]
        return Attached(held.name, link, shapes, touch_links)

    def _check_links_of(self, held: Attached, attached_names: list[str]) -> None:
        links = self._arm.link_names
        for link in (held.link, *(name for name in held.touch_links if name not in attached_names)):
            if link not in links:
                raise InputError(f"attached object {held.name!r}: {unknown_name('link', link, links)}")


def with_rules(
    scene: Scene,
    allowed: Collection[frozenset[str]],
    padding: Mapping[str, float],
    scale: Mapping[str, float],
    rows: Collection[str] | None = None,
) -> Scene:
    """A copy with MoveIt's allowed pairs, and its padding and scale by link, in place of any earlier ones.

    Names that the scene does not know have no effect. `rows` are those of MoveIt's matrix, if there is one.
    """
    twin = copy(scene)
    twin._allowed = Allowed(frozenset(allowed))
    twin._rules = scene._srdf if rows is None else scene._srdf.overruled_for(rows)
    twin._growths = growth_of_links(scene._arm.link_names, padding, scale)
    return twin


def with_arm(scene: Scene, arm: Articulated, tree: LinkTree) -> Scene:
    """For another Chain or Tree of the same robot: it shares the links' solids, and has no obstacles.

    The arm may take as fixed a joint that moves in `tree`. That is then one outside the chain.
    """
    twin = copy(scene)
    twin._arm, twin._posing = arm, Posing(replace(model_of(arm), tree=tree))
    twin._obstacles, twin._last_arm_parts, twin._samples = {}, None, sample_configurations(arm)
    twin._link_pairs = twin._pairs_of_links()
    return twin


def with_margin(scene: Scene, margin: float) -> Scene:
    twin = copy(scene)
    twin._margin = _checked_margin(margin)
    return twin


def skipped_pairs(scene: Scene) -> dict[LinkPair, str]:
    """The pairs of links that have a shape and are not checked against each other, each with the reason."""
    disabled = filter(shaped_links(scene).issuperset, scene._rules.disabled)
    reasons = scene._link_pairs.skipped | dict.fromkeys(disabled, "the SRDF disables them")
    return {pair: why for pair, why in reasons.items() if len(pair) == 2}


def arm_of(scene: Scene) -> Articulated:
    return scene._arm


def obstacles_by_link(scene: Scene) -> dict[str, list[Shape]]:
    """Each shape in the frame of the link to which it is fixed."""
    shapes: dict[str, list[Shape]] = {}
    for link, parts in scene._obstacles.values():
        shapes.setdefault(link, []).extend(part.solid.shape for part in parts)
    return shapes


def shaped_links(scene: Scene) -> set[str]:
    return {link for link, _ in scene._solids}


def explain_missing(missing: Mapping[str, str]) -> str:
    links_by_reason: dict[str, list[str]] = {}
    for link, reason in missing.items():
        links_by_reason.setdefault(reason, []).append(link)
    causes = (f"{', '.join(links)} ({reason})" for reason, links in links_by_reason.items())
    return f"collision geometry is missing for {'; '.join(causes)}"


def _checked_margin(margin: object) -> float:
    if not (isinstance(margin, Real) and 0 <= float(margin) <= LARGEST_NUMBER):
        raise InputError(f"margin must be a finite distance in metres, zero or more, not {margin!r}")
    return float(margin)


def listed_shapes(name: str, shapes: Shape | Iterable[Shape]) -> list[Shape]:
    listed = list(shapes) if isinstance(shapes, Iterable) else [shapes]
    if not listed or not all(isinstance(shape, Shape) for shape in listed):
        raise InputError(f"{name!r} needs one or more Shapes, not {shapes!r:.80}")
    return [shape for shape in listed if shape.vertices is None or len(shape.vertices)]  # a map may be empty


def _sharing_meshes(shapes: list[Shape], before: Sequence[Shape]) -> list[Shape]:
    """Some programs send the same mesh or map anew. With the old one's arrays, it is not built again."""
    shared = list(shapes)
    for index, (new, old) in enumerate(zip(shapes, before, strict=False)):
        if new.vertices is not old.vertices and have_equal_arrays(new, old):
            shared[index] = replace(old, pose=new.pose)
    return shared
