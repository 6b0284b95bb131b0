"""An arm among obstacles."""

import math
import os
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from numbers import Real
from typing import NamedTuple

from poe_kinematics.chain import Chain, model_of
from poe_kinematics.collision.contacts import WORLD, Contacts, Pair, Part
from poe_kinematics.collision.link_pairs import pairs_to_check, sample_configurations
from poe_kinematics.collision.link_shapes import link_shapes
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.collision.solids import Solid, import_coal
from poe_kinematics.errors import InputError, KinematicsError, unknown_name
from poe_kinematics.formats.srdf import disabled_by
from poe_kinematics.formats.text.numbers import LARGEST_NUMBER
from poe_kinematics.ik.options import positive
from poe_kinematics.model.branch import model_between
from poe_kinematics.model.figures import Folders
from poe_kinematics.model.model import Link


class MissingGeometry(KinematicsError):
    """There is something to avoid, but the shape of some links is unknown."""


class Attached(NamedTuple):
    """Something that a link carries. It may touch that link, and the touch_links."""

    name: str
    link: str
    shapes: Sequence[Shape]  # in the link's frame
    touch_links: Collection[str] = ()


class Scene:
    """The shapes of an arm's links, and the obstacles around it.

    srdf: a path or XML text, whose disabled pairs of links are not checked. By default, the arm's own.
    package_paths: more folders in which to look for package:// meshes, before the arm's own.
    link_radius: of the capsules around the links of an arm that has no URDF.
    """

    def __init__(
        self,
        arm: Chain,
        srdf: str | os.PathLike[str] | None = None,
        package_paths: Folders = (),
        link_radius: float = 0.03,
    ) -> None:
        import_coal()
        link_radius = positive(link_radius, "link_radius", LARGEST_NUMBER)
        self._arm, self._model = arm, model_of(arm)
        bodies = self._model.bodies
        by_link, self._missing = link_shapes(bodies.collisions(self._model, link_radius, package_paths))
        self._solids = [(link, Solid(shape)) for link, shapes in by_link.items() for shape in shapes]
        self._obstacles: dict[str, list[Solid]] = {}
        self._last_posed: tuple[dict[str, float], dict[str, Link]] = ({}, self._model.links)
        skipped = bodies.neighbours(self._model, link_radius, {*by_link, *self._missing})
        if (srdf := bodies.srdf if srdf is None else srdf) is not None:
            skipped |= disabled_by(srdf, arm.link_names)
        self._own_pairs = pairs_to_check(arm, self._link_parts(self._posed_links({})), skipped)
        self._samples = sample_configurations(arm)
        if self._missing:
            warnings.warn(f"obstacles cannot be avoided: {explain_missing(self._missing)}", stacklevel=2)

    def __copy__(self) -> "Scene":
        """Its obstacles are its own to add and remove. The solids, which are slow to make, are shared."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _obstacles=self._obstacles.copy())
        return twin

    @property
    def missing(self) -> dict[str, str]:
        """Link → why its geometry could not be loaded."""
        return dict(self._missing)

    @property
    def obstacles(self) -> tuple[str, ...]:
        return tuple(self._obstacles)

    def add(self, name: str, shapes: Shape | Iterable[Shape]) -> None:
        """An obstacle, in the arm's base frame. It replaces one of the same name."""
        self._obstacles[name] = _solids_of(name, shapes)

    def remove(self, name: str) -> None:
        if self._obstacles.pop(name, None) is None:
            known = self.obstacles
            raise InputError(unknown_name("obstacle", name, known) if known else f"no obstacle {name!r}")

    def checker(
        self, attached: Iterable[Attached] = (), positions: Mapping[str, float] | None = None
    ) -> Contacts:
        """For `accept=`: whether q is free, among the obstacles as they are now.

        positions: of the URDF's joints outside the chain. The default is zero, clipped to the limits.
        """
        attached, obstacles = list(attached), self._obstacles.copy()
        if self._missing and (attached or obstacles):
            raise MissingGeometry(f"obstacles cannot be avoided: {explain_missing(self._missing)}")
        links = self._posed_links(positions or {})
        parts = self._link_parts(links)
        foreign: list[Pair] = []
        for held in attached:
            self._check_links_of(held, [other.name for other in attached])
            allowed = {held.link, *held.touch_links}
            allowed |= {o.name for o in attached if o.link == held.link or held.name in o.touch_links}
            others = [index for index, part in enumerate(parts) if part.name not in allowed]
            first = len(parts)
            parts += [
                Part(held.name, solid, links[held.link]) for solid in _solids_of(held.name, held.shapes)
            ]
            foreign += product(others, range(first, len(parts)))
        first = len(parts)
        parts += [Part(name, solid, WORLD) for name, solids in obstacles.items() for solid in solids]
        foreign += product(range(first), range(first, len(parts)))
        return Contacts(self._arm.dof, parts, self._own_pairs, foreign, self._samples, self._arm.joint_names)

    def _check_links_of(self, held: Attached, attached_names: list[str]) -> None:
        links = self._arm.link_names
        for link in (held.link, *(name for name in held.touch_links if name not in attached_names)):
            if link not in links:
                raise InputError(f"attached object {held.name!r}: {unknown_name('link', link, links)}")

    def _link_parts(self, links: Mapping[str, Link]) -> list[Part]:
        return [Part(name, solid, links[name]) for name, solid in self._solids]

    def _posed_links(self, positions: Mapping[str, float]) -> dict[str, Link]:
        """The model's links, with the joints outside the chain fixed at their positions."""
        tree, model = self._model.tree, self._model
        known = [name for name in tree.joints if name]
        for name, value in positions.items():
            if name not in known:
                raise InputError(f"positions: {unknown_name('joint', name, known)}")
            if not (isinstance(value, Real) and math.isfinite(value)):
                raise InputError(f"the position of joint {name!r} must be a finite number, not {value!r}")
        outside = [
            joint
            for joint in tree.joints.values()
            if joint.moves
            and joint.child in model.links
            and model.links[joint.parent].axes == model.links[joint.child].axes
        ]
        values = {joint.name: positions.get(joint.name, joint.home) for joint in outside}
        last_values, links = self._last_posed
        if values != last_values:
            posed = tree.with_joints(
                replace(j, kind="fixed", origin=tree.pose(j.child, values, j.parent), mimic=None)
                for j in outside
            )
            links = model_between(posed, model.base_frame, model.tip_frame, model.bodies).links
            self._last_posed = values, links
        return links


def explain_missing(missing: Mapping[str, str]) -> str:
    links_by_reason: dict[str, list[str]] = {}
    for link, reason in missing.items():
        links_by_reason.setdefault(reason, []).append(link)
    causes = (f"{', '.join(links)} ({reason})" for reason, links in links_by_reason.items())
    return f"collision geometry is missing for {'; '.join(causes)}"


def _solids_of(name: str, shapes: Shape | Iterable[Shape]) -> list[Solid]:
    listed = list(shapes) if isinstance(shapes, Iterable) else [shapes]
    if not listed or not all(isinstance(shape, Shape) for shape in listed):
        raise InputError(f"{name!r} needs one or more Shapes, not {shapes!r:.80}")
    return [Solid(shape) for shape in listed]
