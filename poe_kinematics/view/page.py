"""The scene and the controls, and what each control does."""

import html
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

import numpy as np
import viser
from scipy.spatial.transform import Rotation

from poe_kinematics import lie
from poe_kinematics.view.figure import Figure
from poe_kinematics.view.posing import GOALS, Posing
from poe_kinematics.view.sliders import JointSlider
from poe_kinematics.view.visuals import Visuals

_GOAL_HINT = (
    "pose: position and orientation. axis: frees the roll about the tip's z. position: any orientation. "
    "position_first: the exact position, with the closest orientation."
)
_TOLERANCES = {"position_tolerance": "Tolerance (m)", "orientation_tolerance": "Tolerance (rad)"}
_TOLERANCE_HINT = "One number; or three, for the target's x, y and z, with inf for a free axis."


class Page:
    """Every visitor sees, and moves, the same arm."""

    def __init__(self, server: viser.ViserServer, posing: Posing, visuals: Visuals) -> None:
        self._server, self._posing = server, posing
        _set_stage(server, posing)
        self._solid = Figure(server.scene, posing, visuals, is_faint=False)
        self._faint = Figure(server.scene, posing, visuals, is_faint=True)
        self.handle = server.scene.add_transform_controls("/target", 0.14 * posing.length, depth_test=False)
        self.handle.on_update(self._reaction(self._follow_handle, self.handle))
        self._add_controls(server.gui)
        if visuals.missing:
            with server.gui.add_folder(f"Missing visuals ({len(visuals.missing)})", expand_by_default=False):
                for link, why in visuals.missing.items():
                    server.gui.add_html(_paragraph(f"{link}: {why}"))
        self._show()

    def _add_controls(self, gui: viser.GuiApi) -> None:
        posing, arm = self._posing, self._posing.arm
        gui.configure_theme(control_width="large", show_logo=False, show_share_button=False)
        gui.set_panel_label("poe-kinematics")
        gui.add_html(_paragraph(f"{arm.base_frame} → {arm.tip_frame}: {arm.family}"))
        with gui.add_folder("Target"):
            goal = gui.add_dropdown("Goal", GOALS, initial_value=posing.goal, hint=_GOAL_HINT)
            goal.on_update(self._reaction(lambda: posing.choose_goal(goal.value)))
            for name, label in _TOLERANCES.items():
                field = gui.add_text(label, "", hint=_TOLERANCE_HINT)
                field.on_update(self._reaction(partial(self._follow_tolerance, name, field)))
            self._position = gui.add_vector3("Position (m)", (0, 0, 0), step=0.001)
            self._position.on_update(self._reaction(self._follow_position, self._position))
            gui.add_button("Back to the tip").on_click(self._reaction(lambda: posing.move_joints(posing.q)))
        with gui.add_folder("Joints"):
            self._sliders = [JointSlider(gui, arm, index, posing.length) for index in range(arm.dof)]
            for index, slider in enumerate(self._sliders):
                slider.handle.on_update(self._reaction(partial(self._follow_slider, index), slider))
        self._next = gui.add_button("Next solution")
        self._next.on_click(self._reaction(posing.take_other))
        self._outcome = gui.add_html("")  # last, so that no control moves when it grows

    def _reaction(
        self, change: Callable[[], None], source: object = None
    ) -> Callable[[Any], Coroutine[None, None, None]]:
        # viser runs coroutines one by one and in order, but plain functions on many threads.
        async def react(event: Any) -> None:
            if event.client is not None:  # or else it is the echo of _show
                change()
                self._show(source)

        return react

    def _follow_handle(self) -> None:
        target = np.eye(4)
        target[:3, :3] = Rotation.from_quat(np.roll(self.handle.wxyz, -1)).as_matrix()
        target[:3, 3] = self.handle.position
        self._posing.move_target(target)

    def _follow_position(self) -> None:
        target = self._posing.target.copy()
        target[:3, 3] = self._position.value
        self._posing.move_target(target)

    def _follow_tolerance(self, name: str, field: viser.GuiTextHandle) -> None:
        self._posing.choose_tolerance(name, field.value)

    def _follow_slider(self, index: int) -> None:
        q = self._posing.q.copy()
        q[index] = self._sliders[index].value
        self._posing.move_joints(q)

    def _show(self, source: object = None) -> None:
        """The control that is in the user's hand is left alone."""
        posing = self._posing
        with self._server.atomic():
            self._solid.show([posing.q])
            self._faint.show(list(posing.drawn), beside=[posing.q])
            self.handle.disable_rotations = posing.goal == "position"
            if source is not self.handle:
                self.handle.position = posing.target[:3, 3]
                self.handle.wxyz = np.roll(Rotation.from_matrix(posing.target[:3, :3]).as_quat(), 1)
            if source is not self._position:
                x, y, z = posing.target[:3, 3].round(3).tolist()
                self._position.value = x, y, z  # type: ignore[misc]  # mypy misses viser's setter
            for slider, value in zip(self._sliders, posing.q, strict=True):
                if source is not slider:
                    slider.show(value)
            self._next.disabled = not len(posing.others)
            colour = "#c92a2a" if posing.reason else "#2b8a3e"
            self._outcome.content = _paragraph(posing.outcome, f"font-weight: 600; color: {colour}")


def _paragraph(text: str, style: str = "") -> str:
    """All the page's HTML is made here, so that names from the robot's file stay text."""
    base = "margin: 0.4em 0.9em 0.7em; font-size: 0.85em; overflow-wrap: anywhere"
    return f'<p style="{base}; {style}">{html.escape(text)}</p>'


def _set_stage(server: viser.ViserServer, posing: Posing) -> None:
    """A floor, and a camera that sees every solution from the side."""
    length = posing.length
    cell = 10.0 ** round(np.log10(length / 10))
    server.scene.add_grid(
        "/floor",
        infinite_grid=True,
        cell_size=cell,
        section_size=5 * cell,
        cell_color=(222, 225, 230),
        section_color=(195, 200, 208),
        fade_from="origin",
        fade_distance=1.6 * length,
    )
    server.scene.add_frame("/base", axes_length=0.1 * length, axes_radius=0.003 * length)
    points = np.vstack([posing.drawing.points(q) for q in (posing.q, *posing.others)])
    low, high = points.min(axis=0), points.max(axis=0)
    x, y, _ = posing.target[:3, 3]
    turn = lie.exp(np.array([0, 0, np.arctan2(y, x) + 0.35]))
    distance = 2.2 * max(float(np.linalg.norm(high - low)), 0.5 * length)
    centre = (low + high) / 2 + turn @ [0.17 * distance, 0, 0]  # the panel covers the right
    camera = server.initial_camera
    camera.look_at, camera.position = centre, centre + turn @ [0, -0.9, 0.42] * distance
    camera.fov = np.radians(35)
