"""The looks of the links, as coloured meshes."""

from collections.abc import Iterable
from typing import Any, NamedTuple, cast

import numpy as np
import trimesh

from poe_kinematics.collision.link_shapes import shape_of
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.errors import KinematicsError, ModelError
from poe_kinematics.formats.meshes.files import MeshFile
from poe_kinematics.model.figures import Colour, Figure, Folders
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import directions_across

_UNPAINTED: Colour = (190, 195, 205)


class Part(NamedTuple):
    link: str
    mesh: trimesh.Trimesh  # in the link's frame
    colour: Colour


class Visuals(NamedTuple):
    parts: list[Part]
    missing: dict[str, str]  # link → why
    needs_skeleton: bool

    @property
    def summary(self) -> str:
        instead = ", so the skeleton is drawn" if self.needs_skeleton else ""
        return f"Visuals are missing for {', '.join(self.missing)}{instead}."


def read_visuals(model: Model, package_paths: Folders = ()) -> Visuals:
    parts: list[Part] = []
    missing: dict[str, str] = {}
    for name, read in model.bodies.visuals(package_paths):
        try:
            figure = read()
            is_in_a_file = figure.kind == "mesh" and figure.mesh is None
            meshes = _read_meshes(figure) if is_in_a_file else [_primitive(shape_of(figure))]
        except KinematicsError as error:
            missing.setdefault(name, str(error))
            continue
        for mesh in meshes:
            colour = _own_colour(mesh) or figure.colour or _UNPAINTED
            parts.append(Part(name, mesh.apply_transform(figure.pose), colour))
    moving = {name for name, link in model.links.items() if link.axes}
    is_whole = moving.isdisjoint(missing) and any(part.link in moving for part in parts)
    return Visuals(parts, missing, needs_skeleton=not is_whole)


def mesh_of(shapes: Iterable[Shape], length: float) -> trimesh.Trimesh:
    """All of them as one. An endless plane is drawn as far as an arm of this length could reach."""
    meshes = [
        (_sheet(shape, length) if shape.kind == "plane" else _primitive(shape)).apply_transform(shape.pose)
        for shape in shapes
    ]
    return cast(trimesh.Trimesh, trimesh.util.concatenate(meshes))


def _sheet(plane: Shape, length: float) -> trimesh.Trimesh:
    normal, offset = np.array(plane.size[:3]), plane.size[3]
    x, y = length * directions_across(normal)
    corners = np.array([x + y, y - x, -x - y, x - y]) - offset * normal
    return trimesh.Trimesh(corners, [[0, 1, 2], [0, 2, 3]])


def _primitive(shape: Shape) -> trimesh.Trimesh:
    if shape.kind == "mesh":
        return trimesh.Trimesh(np.array(shape.vertices), np.array(shape.triangles), process=False)
    if shape.kind == "box":
        return trimesh.creation.box(shape.size)
    if shape.kind == "sphere":
        return trimesh.creation.icosphere(radius=shape.size[0])
    radius, length = shape.size
    if shape.kind == "cylinder":
        return trimesh.creation.cylinder(radius, length, sections=48)
    if shape.kind == "cone":
        return trimesh.creation.cone(radius, length, sections=48).apply_translation([0, 0, -length / 2])
    return trimesh.creation.capsule(length, radius)


def _read_meshes(figure: Figure) -> list[trimesh.Trimesh]:
    """A file may hold several, each in its own colour."""
    file = MeshFile(figure.file)
    with file.faults():
        meshes, expected = _load(file, with_materials=True), file.collada.surface_count if file.collada else 0
        if len(meshes) < expected:  # trimesh drops a part whose material is broken
            meshes = _load(file, with_materials=False)
        if len(meshes) < expected:
            raise ModelError(f"only {len(meshes)} of its {expected} parts can be drawn")
        if not meshes:
            raise ModelError("it has no triangles")
    scale = file.scale(figure.size, np.ptp(np.vstack([mesh.bounds for mesh in meshes]), axis=0))
    return [mesh.apply_transform(np.diag([*scale, 1])) for mesh in meshes]


def _load(file: MeshFile, with_materials: bool) -> list[trimesh.Trimesh]:
    with file.for_trimesh(with_materials) as readable:
        try:
            textures = trimesh.resolvers.FilePathResolver(str(file.path))
            parts = trimesh.load_scene(readable, resolver=textures).dump()
        except Exception as error:  # each format's reader has its own
            raise ModelError(" ".join(str(error).split())) from None
    return [part for part in parts if isinstance(part, trimesh.Trimesh) and len(part.faces)]


def _own_colour(mesh: trimesh.Trimesh) -> Colour | None:
    visual: Any = mesh.visual
    if not visual.defined:
        return None
    red, green, blue = getattr(visual, "material", visual).main_color[:3].tolist()
    return red, green, blue
