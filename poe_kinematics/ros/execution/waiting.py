"""Waiting in a coroutine. The node has one thread, which meanwhile goes on hearing states and stops."""

import time
from collections.abc import Callable

from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future

from ..refusal import ErrorCode, Refusal
from ..runtime.timers import steady_timer

PERIOD = 0.01  # seconds between two looks at a condition
DISCOVERY_TIME = 5.0  # seconds to wait for a server: DDS can take three to find one that has just started


class Poller:
    def __init__(self, node: Node) -> None:
        self._sleepers: list[Future] = []
        self._timer = steady_timer(node, PERIOD, self._wake)

    async def until(self, condition: Callable[[], object], seconds: float) -> bool:
        """Whether the condition came true in time."""
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                return False
            if self._timer.is_canceled():
                self._timer.reset()
            self._sleepers.append(tick := Future())
            await tick
        return True

    def _wake(self) -> None:
        sleepers, self._sleepers = self._sleepers, []
        if not sleepers:
            self._timer.cancel()
        for tick in sleepers:
            tick.set_result(None)


class Job:
    """A client's goal. Once it is to stop, each of its waits raises, so that no later step is taken."""

    def __init__(self, goal: ServerGoalHandle, poller: Poller, moves: bool) -> None:
        self.moves = moves
        self._goal, self._poller = goal, poller
        self._why_stopped: Refusal | None = None

    def stop(self, why: str, code: ErrorCode = ErrorCode.PREEMPTED) -> None:
        self._why_stopped = self._why_stopped or Refusal(code, why)

    def raise_if_stopped(self) -> None:
        if self._goal.is_cancel_requested:
            self.stop("the goal was cancelled")
        if self._why_stopped:
            raise self._why_stopped

    async def until(self, condition: Callable[[], object], seconds: float) -> bool:
        def is_met() -> object:
            self.raise_if_stopped()
            return condition()

        return await self._poller.until(is_met, seconds)
