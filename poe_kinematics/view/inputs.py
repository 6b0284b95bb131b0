"""When a control takes effect.

viser sends every key as it is pressed, but may drop the last one before Enter. So a box is read when its
typing pauses, and each reading starts again from the state before its first key. Whatever the pace of the
typing, the result is that of the finished text alone.
"""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any

from poe_kinematics.errors import KinematicsError
from poe_kinematics.view.boxes import Box
from poe_kinematics.view.state import ViewState

PAUSE = 0.6  # seconds

Change = Callable[[], None]
Reaction = Callable[[Any], Coroutine[None, None, None]]  # viser runs these in order, and not on many threads


class Inputs:
    def __init__(self, state: ViewState, show: Callable[[object], None]) -> None:
        """`show` updates the page after a change, and is given the control that made it."""
        self._state, self._show = state, show
        self._box: Box | None = None  # the one that is being typed in
        self._before: dict[str, Any] = {}
        self._unread: tuple[asyncio.TimerHandle, Change] | None = None

    def on_use(self, change: Change, source: object = None) -> Reaction:
        async def react(event: Any) -> None:
            if event.client is not None:  # or else it is the echo of a value that we set
                self._leave_the_box()
                change()
                self._show(None if getattr(event, "phase", "") == "end" else source)  # of a drag

        return react

    def watch(self, box: Box, change: Change) -> None:
        """If `change` cannot read the box, it raises, and the box shows why."""

        def after_a_pause() -> None:
            self._read()
            self._show(box)

        async def react(event: Any) -> None:
            if event.client is None:
                return
            if box is not self._box:
                self._leave_the_box()
                self._box, self._before = box, vars(self._state).copy()
            elif self._unread:
                self._unread[0].cancel()
            self._unread = asyncio.get_running_loop().call_later(PAUSE, after_a_pause), change

        box.handle.on_update(react)

    def _leave_the_box(self) -> None:
        self._read()
        self._box = None

    def _read(self) -> None:
        if self._box and self._unread:
            (timer, change), self._unread = self._unread, None
            timer.cancel()
            vars(self._state).update(self._before)
            try:
                change()
                self._box.complain("")
            except KinematicsError as error:
                self._box.complain(str(error))
