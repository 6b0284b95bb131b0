"""The controls that play a trajectory."""

import asyncio
import time
from collections.abc import Callable

import viser

from poe_kinematics.motion import Trajectory
from poe_kinematics.view.boxes import RED, SECONDS, Slider, paragraph
from poe_kinematics.view.inputs import Inputs
from poe_kinematics.view.state import ViewState

_FRAME = 1 / 30  # seconds


class Player:
    def __init__(
        self,
        gui: viser.GuiApi,
        trajectory: Trajectory,
        state: ViewState,
        inputs: Inputs,
        show: Callable[[object], None],
    ) -> None:
        self._trajectory, self._state, self._show = trajectory, state, show
        self._end = float(trajectory.times[-1])
        self._next_frame: asyncio.TimerHandle | None = None
        with gui.add_folder("Trajectory"):
            self.slider = slider = Slider(gui, "Time", SECONDS, 0, self._end)
            self._button = gui.add_button("Play", disabled=not self._end)
            if trajectory.reason:
                gui.add_html(paragraph(f"It stops short: {trajectory.reason}", f"color: {RED}"))
        slider.handle.on_update(inputs.on_use(lambda: self._seek(slider.slid()), slider))
        inputs.watch(slider.box, lambda: self._seek(slider.typed()))
        self._button.on_click(inputs.on_use(self._toggle, self))

    @property
    def is_playing(self) -> bool:
        return self._next_frame is not None

    def show(self, source: object) -> None:
        """Any other control pauses it."""
        if source is not self:
            self._pause()
        self.slider.show(self._state.time, source)
        self._button.label = "Pause" if self.is_playing else "Play"

    def _seek(self, t: float) -> None:
        self._state.move_in_time(t, self._trajectory.at(t))

    def _toggle(self) -> None:
        if self.is_playing:
            self._pause()
        else:
            self._play(time.monotonic() - (self._state.time if self._state.time < self._end else 0))

    def _play(self, start: float) -> None:
        """By the clock, so that a slow machine drops frames and keeps the speed."""

        def next_frame() -> None:
            self._play(start)
            self._show(self)

        self._seek(t := min(time.monotonic() - start, self._end))
        self._next_frame = (
            asyncio.get_running_loop().call_later(_FRAME, next_frame) if t < self._end else None
        )

    def _pause(self) -> None:
        if self._next_frame:
            self._next_frame.cancel()
        self._next_frame = None
