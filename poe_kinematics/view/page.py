"""The panel's controls, and what each one does."""

import math

import viser

from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.poses import rpy_of
from poe_kinematics.motion import Trajectory
from poe_kinematics.view.boxes import DEGREES, METRES, MILLIMETRES, RED, STYLE, Box, Slider, paragraph
from poe_kinematics.view.inputs import Inputs
from poe_kinematics.view.outcome import miss_of, outcome_of
from poe_kinematics.view.player import Player
from poe_kinematics.view.stage import Stage
from poe_kinematics.view.state import GOALS, ViewState
from poe_kinematics.view.visuals import Visuals

_GREEN, _AMBER = "#2b8a3e", "#b35c00"
_GOAL_HINT = (
    "pose: position and orientation. axis: frees the roll about the tip's z. position: any orientation. "
    "position_first: the exact position, with the closest orientation."
)
_COORDINATES = {"x": METRES, "y": METRES, "z": METRES, "roll": DEGREES, "pitch": DEGREES, "yaw": DEGREES}
_TOLERANCES = {"position_tolerance": "Tolerance (m)", "orientation_tolerance": "Tolerance (rad)"}
_TOLERANCE_HINT = "One number; or three, for the target's x, y and z, with inf for a free axis."


class Page:
    """Every visitor sees, and moves, the same arm."""

    def __init__(
        self,
        server: viser.ViserServer,
        state: ViewState,
        visuals: Visuals,
        trajectory: Trajectory | None = None,
    ) -> None:
        if trajectory is not None:
            state.move_in_time(0.0, trajectory.q[0])
        self._server, self.state, self._inputs = server, state, Inputs(state, self._show)
        self.stage = stage = Stage(server, state, visuals, trajectory)
        on_use, gui, arm = self._inputs.on_use, server.gui, state.arm
        stage.handle.on_update(on_use(lambda: state.move_target(stage.dragged_target()), stage.handle))

        gui.configure_theme(control_width="large", show_logo=False, show_share_button=False)
        gui.set_panel_label("poe-kinematics")
        gui.add_html(STYLE + paragraph(f"{arm.base_frame} → {arm.tip_frame}: {arm.family}"))
        self._outcome = gui.add_html("")
        self._player = trajectory and Player(gui, trajectory, state, self._inputs, self._show)
        with gui.add_folder("Target", expand_by_default=trajectory is None):
            goal = gui.add_dropdown("Goal", GOALS, initial_value=state.goal, hint=_GOAL_HINT)
            goal.on_update(on_use(lambda: state.choose_goal(goal.value)))
            self._coordinates = [self._add_coordinate(*each) for each in enumerate(_COORDINATES)]
            self._tolerances = [self._add_tolerance(name) for name in _TOLERANCES]
            gui.add_button("Back to the tip").on_click(on_use(lambda: state.move_joints(state.q)))
        with gui.add_folder("Joints"):
            self._joints = [self._add_joint(index) for index in range(arm.dof)]
        self._names = names = gui.add_dropdown("Configuration", [""], visible=bool(state.by_configuration()))
        names.on_update(on_use(lambda: state.take_configuration(names.value)))
        self._next = gui.add_button("Next solution")
        self._next.on_click(on_use(state.take_other))
        if state.cell.unchecked:
            gui.add_html(paragraph(state.cell.unchecked, f"color: {RED}"))
        if visuals.missing:
            with gui.add_folder(f"Missing visuals ({len(visuals.missing)})", expand_by_default=False):
                for link, why in visuals.missing.items():
                    gui.add_html(paragraph(f"{link}: {why}"))

        self._boxes = [*self._coordinates, *self._tolerances, *(slider.box for slider in self._joints)]
        self._boxes += [self._player.slider.box] if self._player else []
        self._show(None)

    def _add_coordinate(self, index: int, name: str) -> Box:
        unit = _COORDINATES[name]
        box = Box(self._server.gui, f"{name} ({unit.symbol})", "third")
        self._inputs.watch(box, lambda: self.state.set_coordinate(index, unit.value(box.handle.value, name)))
        return box

    def _add_tolerance(self, name: str) -> Box:
        box = Box(self._server.gui, _TOLERANCES[name], hint=_TOLERANCE_HINT)
        self._inputs.watch(box, lambda: self.state.choose_tolerance(name, box.handle.value))
        return box

    def _add_joint(self, index: int) -> Slider:
        state, model = self.state, model_of(self.state.arm)
        joint = model.joints[index]
        turns = any(axis.screw[:3].any() for axis in model.tip.axes if axis.joint == index)
        unit, free_range = (DEGREES, math.pi) if turns else (MILLIMETRES, state.length)
        slider = Slider(self._server.gui, joint.name, unit, joint.lower, joint.upper, free_range)
        slider.handle.on_update(self._inputs.on_use(lambda: state.set_joint(index, slider.slid()), slider))
        self._inputs.watch(slider.box, lambda: state.set_joint(index, slider.typed()))
        return slider

    def _show(self, source: object) -> None:
        """The control that is in the user's hand is left alone."""
        state = self.state
        with self._server.atomic():
            self.stage.show(source)
            if self._player:
                self._player.show(source)
            for box, unit, value in zip(
                self._coordinates, _COORDINATES.values(), state.coordinates, strict=True
            ):
                if box is not source:
                    box.show(unit.text(value))
            for slider, value in zip(self._joints, state.q, strict=True):
                slider.show(value, source)
            for box in self._boxes:  # the next frame would overwrite what is typed
                box.handle.disabled = bool(self._player and self._player.is_playing)
            if names := list(state.by_configuration()):
                self._names.options = sorted(names)
                self._names.value = names[0]  # type: ignore[misc]  # mypy misses viser's setter
            self._next.disabled = not len(state.others)
            self._outcome.content = self._report()

    def _report(self) -> str:
        state, miss = self.state, miss_of(self.state)
        outcome = ". ".join(filter(None, [outcome_of(state), miss]))
        colour = RED if state.reason else _AMBER if miss else _GREEN
        if any(box.fault for box in self._boxes):
            outcome, colour = f"A box below cannot be read. Without it: {outcome}", RED
        T = state.arm.fk(state.q)
        position, angles = ", ".join(map(METRES.text, T[:3, 3])), "°, ".join(map(DEGREES.text, rpy_of(T)))
        lines = paragraph(outcome, f"font-weight: 600; color: {colour}", "outcome")
        lines += paragraph(f"Tool: {position} m; {angles}°")
        return f'<div style="height: 5.4em; overflow-y: auto">{lines}</div>'  # so that no control moves
