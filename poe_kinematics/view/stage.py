"""All that is drawn: the floor, the arm and its other solutions, the scene, and the tool's way."""

import numpy as np
import viser
from scipy.spatial.transform import Rotation

from poe_kinematics import lie
from poe_kinematics.motion import Trajectory
from poe_kinematics.types import Array
from poe_kinematics.view.figure import DrawnArm
from poe_kinematics.view.state import ViewState
from poe_kinematics.view.visuals import Visuals, mesh_of

_OBSTACLE, _HELD, _WAY = (205, 175, 130), (240, 130, 30), (200, 30, 120)
_WAY_POINTS = 1000


class Stage:
    def __init__(
        self, server: viser.ViserServer, state: ViewState, visuals: Visuals, trajectory: Trajectory | None
    ) -> None:
        self._state, scene, length = state, server.scene, state.length
        _add_floor(scene, length)
        self._solid = DrawnArm(scene, state, visuals, is_faint=False)
        self._faint = DrawnArm(scene, state, visuals, is_faint=True)
        self._base = scene.add_frame("/base", axes_length=0.1 * length, axes_radius=0.003 * length)
        self.handle = scene.add_transform_controls("/target", 0.14 * length, depth_test=False)
        self.props: list[tuple[str, viser.MeshHandle]] = []
        for link, shapes, is_held in state.cell.props:
            for is_plane in {shape.kind == "plane" for shape in shapes}:
                mesh = mesh_of((shape for shape in shapes if (shape.kind == "plane") == is_plane), length)
                node = scene.add_mesh_simple(
                    f"/props/{len(self.props)}",
                    mesh.vertices,
                    mesh.faces,
                    color=_HELD if is_held else _OBSTACLE,
                    opacity=0.3 if is_plane else None,  # a wall could hide the whole arm
                    flat_shading=True,
                    side="double",
                )
                self.props.append((link, node))
        in_sight = [state.q, *state.others]
        if trajectory is not None:
            rows = trajectory.at(np.linspace(0, trajectory.times[-1], _WAY_POINTS))
            way = state.arm.fk(rows)[:, :3, 3]  # in the base's frame, so that a seam turns with its part
            segments = np.stack([way[:-1], way[1:]], axis=1)
            scene.add_line_segments("/base/way", segments, _WAY, thickness=0.003 * length)
            in_sight += list(rows[::50])
        _aim_camera(server.initial_camera, state, in_sight)

    def show(self, source: object) -> None:
        state, cell = self._state, self._state.cell
        self._solid.show([state.q])
        self._faint.show(list(state.drawn), beside=[state.q])
        _place(self._base, T_floor_base := cell.T_floor_base(state.q))
        for link, node in self.props:
            _place(node, cell.T_floor_link(state.q, link))
        self.handle.disable_rotations = state.goal == "position"
        self.handle.visible = not state.is_on_trajectory  # it would hide the tool
        if source is not self.handle:
            _place(self.handle, T_floor_base @ state.target)

    def dragged_target(self) -> Array:
        """In the base's frame."""
        T = np.eye(4)
        T[:3, :3] = Rotation.from_quat(np.roll(self.handle.wxyz, -1)).as_matrix()
        T[:3, 3] = self.handle.position
        return lie.inverse(self._state.cell.T_floor_base(self._state.q)) @ T


def _place(node: viser.SceneNodeHandle, T: Array) -> None:
    node.position, node.wxyz = T[:3, 3], np.roll(Rotation.from_matrix(T[:3, :3]).as_quat(), 1)


def _add_floor(scene: viser.SceneApi, length: float) -> None:
    cell = 10.0 ** round(np.log10(length / 10))
    scene.add_grid(
        "/floor",
        infinite_grid=True,
        cell_size=cell,
        section_size=5 * cell,
        cell_color=(222, 225, 230),
        section_color=(195, 200, 208),
        fade_from="origin",
        fade_distance=1.6 * length,
    )


def _aim_camera(camera: viser.InitialCameraConfig, state: ViewState, rows: list[Array]) -> None:
    """It sees all of these configurations from the side."""
    paths = [lie.transform_points(state.cell.T_floor_base(q), state.drawing.points(q)) for q in rows]
    low, high = np.min(paths, axis=(0, 1)), np.max(paths, axis=(0, 1))
    x, y, _ = paths[0][-1]
    turn = lie.exp(np.array([0, 0, np.arctan2(y, x) + 0.35]))
    distance = 2.2 * max(float(np.linalg.norm(high - low)), 0.5 * state.length)
    centre = (low + high) / 2 + turn @ [0.17 * distance, 0, 0]  # the panel covers the right
    camera.look_at, camera.position = centre, centre + turn @ [0, -0.9, 0.42] * distance
    camera.fov = np.radians(35)
