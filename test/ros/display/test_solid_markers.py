"""The library's shapes as markers, and those that have too many triangles or cubes."""

import numpy as np
from scipy.spatial import KDTree
from visualization_msgs.msg import Marker

from poe_kinematics.collision.shapes import Shape
from poe_kinematics.ros.display.solid_markers import pieces_of

from ..oracle import NOW, assert_close, fk
from .test_markers import points

GREY = 0.5, 0.5, 0.5, 0.5


def extent(marker):
    return [marker.scale.x, marker.scale.y, marker.scale.z]


def height(x, y):
    return 0.2 * np.sin(3 * x) * np.sin(3 * y)


def hill(size):
    x, y = np.indices((size, size)).reshape(2, -1) / (size - 1)
    corners = np.arange(size**2).reshape(size, size)[:-1, :-1].reshape(-1, 1)
    triangles = np.vstack([corners + np.array([0, size, 1]), corners + np.array([1, size, size + 1])])
    return np.column_stack([x, y, height(x, y)]), triangles


def test_a_sphere_a_capsule_a_cone_and_a_plane():
    T = fk(NOW)
    ((ball, where),) = pieces_of(Shape.sphere(0.5, T), GREY, 1000)
    assert (ball.type, extent(ball)) == (Marker.SPHERE, [1, 1, 1])
    assert_close(where, T)

    capsule = pieces_of(Shape.capsule(0.5, 4), GREY, 1000)
    assert [(*extent(marker), where[2, 3]) for marker, where in capsule] == [
        (1, 1, 4, 0),
        (1, 1, 1, 2),
        (1, 1, 1, -2),
    ]

    ((cone, _),) = pieces_of(Shape.cone(0.5, 4), GREY, 1000)
    assert_close(points(cone).max(axis=0), [0.5, 0.5, 2])
    volume = np.linalg.det(points(cone).reshape(-1, 3, 3)).sum() / 6  # positive if every face looks outwards
    assert 0.95 < volume / (np.pi * 0.5**2 * 4 / 3) < 1

    ((sheet, where),) = pieces_of(Shape.plane([0, 3, 4, -10]), GREY, 1000)
    assert_close(where[:3, 2:].T, [[0, 0.6, 0.8], [0, 1.2, 1.6]])
    assert sheet.scale.z < 0.01 < 1 < sheet.scale.x


def test_a_coarse_mesh_keeps_its_surface():
    vertices, triangles = hill(150)
    ((marker, _),) = pieces_of(Shape.mesh(vertices, triangles), GREY, 3000)
    x, y, z = points(marker).T
    assert 600 < len(x) <= 3000
    assert_close(z, height(x, y), 0.005)
    a, b, c = points(marker).reshape(-1, 3, 3).transpose(1, 0, 2)
    assert 0.8 < np.cross(b - a, c - a)[:, 2].sum() / 2 <= 1  # its area from above: it has no holes


def test_a_wire_too_thin_for_a_coarse_mesh_is_a_box():
    vertices, triangles = hill(20)
    ((marker, where),) = pieces_of(Shape.mesh(vertices * [1, 1e-6, 0], triangles), GREY, 60)
    assert (marker.type, marker.scale.x) == (Marker.CUBE, 1)
    assert_close(where[:3, 3], [0.5, 0, 0], 1e-6)


def cubes_drawn(rows, most):
    markers = [marker for marker, _ in pieces_of(Shape("cubes", (), np.eye(4), rows), GREY, most)]
    assert all(marker.type == Marker.CUBE_LIST and len({*extent(marker)}) == 1 for marker in markers)
    return {marker.scale.x: points(marker) for marker in markers}


def test_an_octomap_is_drawn_whole_or_in_larger_cubes_that_cover_it():
    cells = np.floor((hill(400)[0] - 0.5) * 4 / 0.01)
    rows = np.vstack(
        [np.column_stack([(cells + 0.5) * 0.01, np.full(len(cells), 0.01)]), [0.32, 0.32, 2.24, 0.64]]
    )
    few = cubes_drawn(rows[-100:], 5000)
    assert_close(np.vstack([few[0.01], few[0.64]]), rows[-100:, :3])

    many = cubes_drawn(rows, 5000)
    assert_close(many.pop(0.64), rows[-1:, :3])
    ((edge, centres),) = many.items()
    assert 1000 < len(centres) < 5000
    assert KDTree(centres).query(rows[:-1, :3], p=np.inf)[0].max() + 0.01 / 2 < edge / 2 + 1e-9
    assert cubes_drawn(rows[:0], 5000) == {}
