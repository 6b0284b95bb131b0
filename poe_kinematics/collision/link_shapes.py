"""The shapes of an arm's links."""

from poe_kinematics.collision.coal_library import read_mesh
from poe_kinematics.collision.shapes import Shape
from poe_kinematics.errors import KinematicsError
from poe_kinematics.model.figures import Figure, Figures


def link_shapes(figures: Figures) -> tuple[dict[str, list[Shape]], dict[str, str]]:
    """The shapes in each link's own frame, and for a link whose shape cannot be had, the reason."""
    shapes: dict[str, list[Shape]] = {}
    missing: dict[str, str] = {}
    for link, read in figures:
        try:
            shape = shape_of(read())
            shapes.setdefault(link, []).append(shape)
        except KinematicsError as error:
            missing.setdefault(link, str(error))
    return shapes, missing


def shape_of(figure: Figure) -> Shape:
    kind, size, pose, file, _ = figure
    if kind == "mesh":
        return Shape.mesh(*read_mesh(file, size), pose)
    if kind == "box":
        return Shape.box(size, pose)
    if kind == "sphere":
        return Shape.sphere(float(size[0]), pose)
    return (Shape.cylinder if kind == "cylinder" else Shape.capsule)(float(size[0]), float(size[1]), pose)
