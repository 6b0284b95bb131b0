"""The solids of shape_msgs, as the library's shapes and back."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion
from moveit_msgs.msg import CollisionObject
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive

from poe_kinematics import InputError
from poe_kinematics.collision.shapes import Shape, have_equal_arrays

from ..conversions import rows_of, table_of, to_matrix, to_pose

Part = tuple[Shape, np.ndarray]  # a shape, and T_object_shape
SAME = 1e-9  # what a message may lose on its way through another node
SHEET = 1e-6  # metres: the thickness of a solid that is given none

PRIMITIVES = {
    SolidPrimitive.BOX: ("box", ["x", "y", "z"]),
    SolidPrimitive.SPHERE: ("sphere", ["radius"]),
    SolidPrimitive.CYLINDER: ("cylinder", ["height", "radius"]),
    SolidPrimitive.CONE: ("cone", ["height", "radius"]),
}


class PackedMesh(NamedTuple):
    """A Mesh's numbers. They compare at once, and a garbage collection need not go through them."""

    vertices: bytes
    triangles: bytes


def pack_meshes(message: CollisionObject) -> None:
    """For a message that is kept. It can still be read and compared, but not sent."""
    message.meshes[:] = map(_packed, message.meshes)


def read_primitive(message: SolidPrimitive) -> tuple[str, list[float]]:
    """Its kind, and its dimensions in the order of PRIMITIVES."""
    if message.type not in PRIMITIVES:
        choices = ", ".join(f"{number} ({kind})" for number, (kind, _) in PRIMITIVES.items())
        raise InputError(f"a primitive has the type {message.type}; it must be one of {choices}")
    kind, names = PRIMITIVES[message.type]
    sizes = list(message.dimensions)[: len(names)]  # some clients always send three
    if len(sizes) < len(names) or not all(size >= 0 for size in sizes):
        raise InputError(f"a {kind} needs the dimensions {', '.join(names)}, none negative, not {sizes}")
    return kind, sizes


def read_vertices(message: Mesh) -> np.ndarray:
    return table_of(((point.x, point.y, point.z) for point in message.vertices), 3)


def read_pose(pose: Pose) -> np.ndarray:
    """As in MoveIt's scene, a quaternion of zeros is no rotation."""
    turn = pose.orientation
    return to_matrix(pose.position, turn if any((turn.x, turn.y, turn.z, turn.w)) else Quaternion(w=1.0))


def read_poses(poses: Sequence[Pose], count: int, kind: str) -> list[np.ndarray]:
    """One for each of `count` solids. As in MoveIt, a solid without a pose is at the origin."""
    if len(poses) > count:
        raise InputError(f"there are {len(poses)} {kind}_poses, but the {kind} count is {count}")
    return [*map(read_pose, poses)] + [np.eye(4)] * (count - len(poses))


def read_object(message: CollisionObject) -> tuple[np.ndarray, list[Part]]:
    """The object's pose in the frame of its header, and its parts."""
    shapes = [
        *map(_primitive, message.primitives),
        *map(_mesh, message.meshes),
        *(Shape.plane(plane.coef) for plane in message.planes),
    ]
    if not shapes:
        raise InputError("it has no primitives, meshes or planes")
    poses = [
        *read_poses(message.primitive_poses, len(message.primitives), "primitive"),
        *read_poses(message.mesh_poses, len(message.meshes), "mesh"),
        *read_poses(message.plane_poses, len(message.planes), "plane"),
    ]
    if len(shapes) == 1 and message.pose == Pose():  # as in MoveIt: a later MOVE then places this shape
        return poses[0], [(shapes[0], np.eye(4))]
    return read_pose(message.pose), list(zip(shapes, poses, strict=True))


def write_object(T_frame_object: np.ndarray, parts: list[Part], message: CollisionObject) -> None:
    """The reverse of read_object."""
    message.pose = to_pose(T_frame_object)
    for shape, T_object_shape in parts:
        pose = to_pose(T_object_shape)
        if shape.vertices is not None and shape.triangles is not None:
            points = [Point(x=x, y=y, z=z) for x, y, z in rows_of(shape.vertices)]
            faces = [MeshTriangle(vertex_indices=face) for face in rows_of(shape.triangles)]
            message.meshes.append(Mesh(vertices=points, triangles=faces))
            message.mesh_poses.append(pose)
        elif shape.kind == "plane":
            message.planes.append(Plane(coef=list(shape.size)))
            message.plane_poses.append(pose)
        else:
            (number,) = (number for number, (kind, _) in PRIMITIVES.items() if kind == shape.kind)
            sizes = shape.size if shape.kind == "box" else shape.size[::-1]
            message.primitives.append(SolidPrimitive(type=number, dimensions=list(sizes)))
            message.primitive_poses.append(pose)


def read_subframes(message: CollisionObject) -> dict[str, np.ndarray]:
    """T_object_subframe by name. They take no room, so a faulty one is left out."""
    subframes = {}
    for name, pose in zip(message.subframe_names, message.subframe_poses, strict=False):
        with suppress(InputError):
            subframes[name] = read_pose(pose)
    return subframes


def is_same_shape(a: Shape, b: Shape) -> bool:
    return a is b or (a.kind == b.kind and np.allclose(a.size, b.size, 0, SAME) and have_equal_arrays(a, b))


def is_same_part(a: Part, b: Part, slack: float = SAME) -> bool:
    return np.abs(a[1] - b[1]).max() <= slack and is_same_shape(a[0], b[0])


def placed(parts: list[Part], T_frame_object: np.ndarray) -> list[Shape]:
    return [shape.moved(T_frame_object @ T_object_shape) for shape, T_object_shape in parts]


def _primitive(message: SolidPrimitive) -> Shape:
    kind, sizes = read_primitive(message)
    sizes = [size or SHEET for size in sizes]
    if kind == "box":
        return Shape.box(sizes)
    if kind == "sphere":
        return Shape.sphere(sizes[0])
    height, radius = sizes
    return Shape.cylinder(radius, height) if kind == "cylinder" else Shape.cone(radius, height)


def _packed(message: Mesh) -> PackedMesh:
    triangles = table_of((triangle.vertex_indices.tolist() for triangle in message.triangles), 3)
    return PackedMesh(read_vertices(message).tobytes(), triangles.tobytes())


def _mesh(message: Mesh | PackedMesh) -> Shape:
    packed = message if isinstance(message, PackedMesh) else _packed(message)
    return Shape.mesh(*(np.frombuffer(numbers).reshape(-1, 3) for numbers in packed))
