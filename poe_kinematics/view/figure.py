"""An arm in the scene, in any number of configurations at once."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import trimesh
import viser
from scipy.spatial.transform import Rotation

from poe_kinematics import lie
from poe_kinematics.types import Array
from poe_kinematics.view.state import ViewState
from poe_kinematics.view.visuals import Colour, Visuals

_BONE: Colour = (135, 145, 162)
_JOINT: Colour = (20, 105, 220)
_FAINT: Colour = (50, 120, 220)
_FAINT_OPACITY = 0.22


class DrawnArm:
    def __init__(self, scene: viser.SceneApi, state: ViewState, visuals: Visuals, is_faint: bool) -> None:
        self._state = state
        self._radius = state.length * (0.010 if is_faint else 0.015)

        # Nodes are numbered, since a link's name could hold the slash that nests them.
        def copies(name: object, mesh: trimesh.Trimesh, colour: Colour) -> _Copies:
            return _Copies(scene, f"/{'faint' if is_faint else 'solid'}/{name}", mesh, colour, is_faint)

        self._parts = [(part.link, copies(n, part.mesh, part.colour)) for n, part in enumerate(visuals.parts)]
        self._skeleton = None
        if visuals.needs_skeleton:
            rod, ball = trimesh.creation.cylinder(1, 1, sections=48), trimesh.creation.icosphere(2)
            self._skeleton = (
                copies("bones", rod, _BONE),
                copies("bends", ball, _BONE),
                copies("joints", rod, _JOINT),
            )

    def show(self, rows: Sequence[Array], beside: Sequence[Array] = ()) -> None:
        """A link that lies where it does in a configuration `beside` is left out: it would tint that one."""
        cell = self._state.cell
        fk = cell.T_floor_link
        for link, copies in self._parts:
            copies.place(_distinct([fk(q, link) for q in rows], [fk(q, link) for q in beside]))
        if self._skeleton is None:
            return
        bones, bends, joints = self._skeleton
        drawing, radius, bases = self._state.drawing, self._radius, [cell.T_floor_base(q) for q in rows]
        paths = [lie.transform_points(T, drawing.points(q)) for T, q in zip(bases, rows, strict=True)]
        bones.place([_rod(*ends, radius) for path in paths for ends in pairwise(path)])
        bends.place([_ball(point, radius) for path in paths for point in path])
        axes = [
            (lie.transform_points(T, line.point), 1.9 * radius * T[:3, :3] @ line.direction)
            for T, q in zip(bases, rows, strict=True)
            for line in drawing.axes(q)
        ]
        joints.place([_rod(centre - half, centre + half, 1.55 * radius) for centre, half in axes])


class _Copies:
    """One mesh, sent to the browser once and drawn many times."""

    def __init__(
        self, scene: viser.SceneApi, name: str, mesh: trimesh.Trimesh, colour: Colour, is_faint: bool
    ) -> None:
        self._handle = scene.add_batched_meshes_simple(
            name,
            mesh.vertices,
            mesh.faces,
            batched_wxyzs=np.array([[1.0, 0, 0, 0]]),
            batched_positions=np.zeros((1, 3)),
            batched_scales=np.ones((1, 3)),
            batched_colors=_linear(_FAINT if is_faint else colour),
            opacity=_FAINT_OPACITY if is_faint else None,
            flat_shading=True,
            lod="off",
            cast_shadow=not is_faint,
            receive_shadow=False,
            visible=False,
        )

    def place(self, transforms: Sequence[Array]) -> None:
        """Each is a pose whose axes may be stretched."""
        self._handle.visible = bool(transforms)
        if transforms:
            T = np.array(transforms)
            scales = np.linalg.norm(T[:, :3, :3], axis=1)
            xyzw = Rotation.from_matrix(T[:, :3, :3] / scales[:, None]).as_quat()
            self._handle.batched_wxyzs = np.roll(xyzw, 1, axis=1).astype(np.float32)
            self._handle.batched_positions = T[:, :3, 3].astype(np.float32)
            self._handle.batched_scales = scales.astype(np.float32)


def _distinct(poses: Sequence[Array], taken: Sequence[Array]) -> list[Array]:
    places = {tuple(T.round(3).flat): T for T in poses}
    for T in taken:
        places.pop(tuple(T.round(3).flat), None)
    return list(places.values())


def _linear(colour: Colour) -> Colour:
    """Batched meshes take their colours without sRGB's gamma."""
    red, green, blue = (round(255 * (value / 255) ** 2.2) for value in colour)
    return red, green, blue


def _ball(centre: Array, radius: float) -> Array:
    T = np.diag([radius, radius, radius, 1])
    T[:3, 3] = centre
    return T


def _rod(start: Array, end: Array, radius: float) -> Array:
    """Takes the unit cylinder to one between two points."""
    length = float(np.linalg.norm(end - start))
    if length < 1e-6 * radius:
        return _ball(start, 1e-6 * radius)
    T = trimesh.geometry.align_vectors([0, 0, 1], end - start) @ np.diag([radius, radius, length, 1])
    T[:3, 3] = (start + end) / 2
    return T
