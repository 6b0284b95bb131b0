"""No part of a mesh goes missing in silence, for collisions or for the eye."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull, cKDTree
from scipy.spatial.transform import Rotation

from descriptions import arm_of, write
from poe_kinematics import Chain, KinematicsError
from poe_kinematics.formats.meshes import files
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion import Scene, Shape

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CORNERS = np.array([[0, 0, 0], [0.1, 0, 0], [0, 0.2, 0], [0, 0, 0.3]])
FACES = ConvexHull(CORNERS).simplices


def words(values):
    return " ".join(map(str, np.ravel(values).tolist()))


def geometry(name, *solids):
    """Each solid has a material of its own."""
    count = 4 * len(solids)
    axes = "".join(f'<param name="{axis}" type="float"/>' for axis in "XYZ")
    lists = "".join(
        f'<triangles count="4" material="m{index}"><input semantic="VERTEX" source="#{name}-v" offset="0"/>'
        f"<p>{words(FACES + 4 * index)}</p></triangles>"
        for index in range(len(solids))
    )
    return (
        f'<geometry id="{name}"><mesh><source id="{name}-s">'
        f'<float_array id="{name}-a" count="{3 * count}">{words(solids)}</float_array><technique_common>'
        f'<accessor source="#{name}-a" count="{count}" stride="3">{axes}</accessor>'
        f'</technique_common></source><vertices id="{name}-v"><input semantic="POSITION" source="#{name}-s"/>'
        f"</vertices>{lists}</mesh></geometry>"
    )


def collada(geometries, nodes, library="", metres=1):
    return (
        '<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">'
        f'<asset><unit meter="{metres}"/><up_axis>Y_UP</up_axis></asset>'
        f"<library_geometries>{geometries}</library_geometries><library_nodes>{library}</library_nodes>"
        f'<library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>'
        '<scene><instance_visual_scene url="#s"/></scene></COLLADA>'
    )


ONE = '<node><instance_geometry url="#g"/></node>'


def arm_with(shape):
    body = f"<geometry>{shape}</geometry>"
    solid = '<link name="l1"><collision><geometry><sphere radius="0.01"/></geometry></collision></link>'
    link = f'<link name="l2"><collision>{body}</collision><visual>{body}</visual></link>'
    return Chain.from_urdf(arm_of(2).replace('<link name="l1"/>', solid).replace('<link name="l2"/>', link))


def drawn(path, scale=1):
    read_visuals = pytest.importorskip("poe_kinematics.view.visuals").read_visuals
    visuals = read_visuals(model_of(arm_with(f'<mesh filename="{path}" scale="{words([scale] * 3)}"/>')))
    assert not visuals.missing
    return np.vstack([part.mesh.triangles for part in visuals.parts])


def solid(path, scale=1):
    shape = Shape.load(path, scale)
    return shape.vertices[shape.triangles]


def assert_whole(triangles, solids):
    expected = np.vstack([corners[FACES] for corners in solids]).mean(axis=1)
    assert len(triangles) == len(expected)
    assert cKDTree(triangles.mean(axis=1)).query(expected)[0].max() < 1e-5


@pytest.mark.parametrize("read", [solid, drawn])
def test_random_trees_of_nodes_and_materials(read, rng, tmp_path):
    def node(T, depth):
        shift, turn, name = rng.normal(size=3), rng.normal(size=3), f"g{len(geometries)}"
        T = T @ np.vstack([np.c_[Rotation.from_rotvec(turn).as_matrix(), shift], [0, 0, 0, 1]])
        own = [CORNERS + rng.normal(size=3) for _ in range(rng.integers(1, 4))]
        geometries.append(geometry(name, *own))
        solids.extend(corners @ T[:3, :3].T + T[:3, 3] for corners in own)
        angle = np.linalg.norm(turn)
        axis_and_angle = words([*turn / angle, np.degrees(angle)])
        moves = f"<translate>{words(shift)}</translate><rotate>{axis_and_angle}</rotate>"
        inner = "".join(node(T, depth + 1) for _ in range(rng.integers(0, 3) if depth < 3 else 0))
        text = f'<node id="{name}-n">{moves}<instance_geometry url="#{name}"/>{inner}</node>'
        if depth and rng.random() < 0.3:
            library.append(text)
            return f'<instance_node url="#{name}-n"/>'
        return text

    for _ in range(15):
        geometries, solids, library = [], [], []
        nodes = node(np.eye(4), 0) + node(np.eye(4), 0)
        assert_whole(
            read(write(tmp_path / "a.DAE", collada("".join(geometries), nodes, "".join(library)))), solids
        )


def test_an_obstacle_at_a_nested_part_is_hit(tmp_path):
    nested = f"{ONE}<node><node><translate>0 0 1</translate>{ONE}</node></node>"
    arm = arm_with(f'<mesh filename="{write(tmp_path / "a.dae", collada(geometry("g", CORNERS), nested))}"/>')
    scene, T = Scene(arm), np.eye(4)
    T[2, 3] = 1
    scene.add("ball", Shape.sphere(0.02, arm.home @ T))
    assert not scene.checker()([0, 0]) and scene.checker()([1, 0])


def test_an_obj_with_several_materials(tmp_path):
    solids, lines = [CORNERS, CORNERS + 1], ["mtllib a.mtl", "o one"]
    for index, corners in enumerate(solids):
        lines += [*(f"v {words(corner)}" for corner in corners), f"usemtl m{index}"]
        lines += [f"f {words(face + 4 * index + 1)}" for face in FACES]
    write(tmp_path / "a.mtl", "newmtl m0\nKd 1 0 0\nnewmtl m1\nKd 0 1 0")
    assert_whole(solid(write(tmp_path / "a.obj", "\n".join(lines))), solids)


@pytest.mark.parametrize("read", [solid, drawn])
def test_colladas_unit_is_applied_once(read, tmp_path):
    path = write(tmp_path / "a.dae", collada(geometry("g", 1000 * CORNERS), ONE, metres=0.001))
    assert_whole(read(path), [CORNERS])
    with pytest.warns(UserWarning, match="unit of 0.001 m .* is not applied"):
        assert_whole(read(path, 0.001), [CORNERS])


def test_a_part_with_a_broken_material_is_still_drawn(tmp_path):
    material = '<technique_common><instance_material symbol="m0" target="#none"/></technique_common>'
    broken = ONE.replace("/>", f"><bind_material>{material}</bind_material></instance_geometry>")
    assert len(drawn(write(tmp_path / "a.dae", collada(geometry("g", CORNERS), ONE + broken)))) == 8


FACET = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n"
ENDLESS = '<node id="n"><instance_node url="#n"/></node>'


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.stl", f"solid a\n{FACET}", "cut short"),
        ("a.stl", "version https://git-lfs.github.com/spec/v1", "git lfs pull"),
        ("a.stl", f"solid a\n{FACET * 200}endsolid a", "larger than"),
        ("a.dae", collada(geometry("g", CORNERS), ONE + ONE.replace("#g", "#h")), "geometry '#h'"),
        ("a.dae", collada(geometry("g", CORNERS), ONE + ENDLESS), "levels"),
        ("a.dae", collada(geometry("g", CORNERS), ONE)[:-40], "not valid COLLADA"),
    ],
)
def test_a_mesh_that_cannot_be_read_whole_is_missing(name, content, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_MESH", 10_000)
    with pytest.warns(UserWarning, match=cause):
        assert list(Scene(arm_with(f'<mesh filename="{write(tmp_path / name, content)}"/>')).missing) == [
            "l2"
        ]


def test_another_format_with_nested_nodes_is_whole_or_missing(tmp_path):
    trimesh = pytest.importorskip("trimesh")
    parts, far = trimesh.Scene(trimesh.Trimesh(CORNERS, FACES)), trimesh.Trimesh(CORNERS + 1, FACES)
    parts.graph.update("group", matrix=np.eye(4))
    parts.add_geometry(far, parent_node_name="group")
    parts.export(tmp_path / "a.glb")
    try:
        assert_whole(solid(tmp_path / "a.glb"), [CORNERS, CORNERS + 1])
    except files.ModelError as error:
        assert "would lose some of its parts" in str(error)


@pytest.mark.parametrize(
    ("shape", "is_solid"),
    [('<box size="0 0 0"/>', False), ('<sphere radius="0"/>', False), ('<box size="0.2 0.2 0"/>', True)],
)
def test_a_shape_of_size_zero_is_no_shape_but_a_sheet_is_one(shape, is_solid):
    arm = arm_with(shape)
    scene = Scene(arm)
    scene.add("ball", Shape.sphere(0.05, arm.home))
    assert not scene.missing and bool(scene.checker()([0, 0])) != is_solid


def test_a_scene_has_the_srdf_that_the_arm_was_opened_with():
    ball = '<collision><geometry><sphere radius="0.25"/></geometry></collision>'
    text = arm_of(3)
    for link in "base", "l1", "l2":
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{ball}</link>')
    srdf = '<robot><disable_collisions link1="base" link2="l2"/></robot>'
    assert not Scene(Chain.from_urdf(text)).checker()([2, 0, 0])
    assert Scene(Chain.from_urdf(text, srdf=srdf)).checker()([2, 0, 0])


def stl(corners):
    loops = ("".join(f"vertex {words(point)}\n" for point in face) for face in corners[FACES])
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid bin\n{facets}endsolid bin\n"


def test_a_loaded_shape_has_its_scale_and_pose(tmp_path):
    file, T = write(tmp_path / "bin.STL", stl(1000 * CORNERS)), np.eye(4)
    T[2, 3] = 1
    assert_whole(solid(str(file), 0.001), [CORNERS])
    assert_whole(solid(file, [0.001, -0.002, 0.001]), [CORNERS * [1, -2, 1]])
    assert np.array_equal(Shape.load(file, 0.001, T).pose, T)
    with pytest.warns(UserWarning, match="300 m long; for millimetres, give scale=0.001"):
        Shape.load(file)


@pytest.mark.parametrize(
    ("name", "text", "scale", "cause"),
    [
        ("absent.stl", None, 1, "absent.stl: No such file"),
        ("", None, 1, "Is a directory"),
        ("empty.stl", "", 1, "empty.stl: it is cut short"),
        ("cut.stl", stl(CORNERS)[:200], 1, "cut.stl: it is cut short"),
        ("points.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n", 1, "points.obj"),
        ("notes.txt", "a bin", 1, "notes.txt"),
        *(("bin.stl", stl(CORNERS), scale, "scale") for scale in (0, np.nan, "mm", [1, 1], None)),
    ],
)
def test_a_shape_that_cannot_be_loaded(name, text, scale, cause, tmp_path):
    with pytest.raises(KinematicsError, match=cause):
        Shape.load(tmp_path / name if text is None else write(tmp_path / name, text), scale)
