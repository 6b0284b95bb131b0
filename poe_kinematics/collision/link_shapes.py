"""The shapes of an arm's links."""

from poe_kinematics.collision.coal_library import read_mesh
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.errors import KinematicsError
from poe_kinematics.model.figures import Figure, Figures


def link_shapes(figures: Figures) -> tuple[dict[int, tuple[str, Shape]], dict[str, str]]:
    """By its figure's place, each link and shape; and for a link whose shape cannot be had, the reason."""
    shapes: dict[int, tuple[str, Shape]] = {}
    missing: dict[str, str] = {}
    for place, (link, read) in enumerate(figures):
        try:
            shapes[place] = link, shape_of(read())
        except KinematicsError as error:
            missing.setdefault(link, str(error))
    return shapes, missing


def shape_of(figure: Figure) -> Shape:
    kind, size, pose, file, _, mesh = figure
    if kind == "mesh":
        vertices, triangles = mesh or read_mesh(file, size)
        return Shape.mesh(vertices, triangles, pose)
    if kind == "box":
        return Shape.box(size, pose)
    if kind == "sphere":
        return Shape.sphere(float(size[0]), pose)
    return (Shape.cylinder if kind == "cylinder" else Shape.capsule)(float(size[0]), float(size[1]), pose)
