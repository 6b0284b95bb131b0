"""What the kinematics services share: every request gets a reply, and a short one waits for no long one."""

import math
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from rclpy.node import Node

from poe_kinematics import InputError

from ..refusal import ErrorCode, NeedsScene, Refusal, TakesLonger
from ..runtime.lanes import Lane, Reply
from ..runtime.workers import Workers
from ..world import LiveWorld, World

AT_ONCE = 0.002  # seconds that a request may take in its service's own lane


class Tier(NamedTuple):
    workers: Workers
    patience: float  # seconds that a request may take there


def make_tiers() -> list[Tier]:
    """For brief requests and for long ones. A request moves on when it proves too long for its thread."""
    return [
        Tier(Workers(threads=3, most_in_hand=64), 0.25),
        Tier(Workers(threads=2, most_in_hand=16), math.inf),
    ]


class Service:
    """Counts and times its calls. A subclass writes `answer` for the good case, and raises for any other."""

    kind: Any
    name: str
    queue = 1024  # requests that may wait to be read; fewer where the replies can be large

    def __init__(self, node: Node, lane: Lane, world: LiveWorld, tiers: list[Tier]) -> None:
        self.calls = self.failures = 0
        self.total_seconds = self.longest_seconds = 0.0
        self._node, self._world, self._tiers, self._counting = node, world, tiers, threading.Lock()
        lane.serve(self.kind, self.name, self._receive, self.queue)

    def avoids_collisions(self, request: Any) -> bool:
        return False

    def answer(self, world: World, request: Any, response: Any, notes: list[str], patience: float) -> None:
        """Fill in the response, and add a note for each part of the request that had no effect.

        Raise TakesLonger rather than work for much more than `patience` seconds.
        """
        raise NotImplementedError

    def report(self, response: Any, code: int, message: str) -> None:
        """Write the outcome into the response, by default as MoveIt's services do."""
        outcome = response.error_code
        outcome.val = code
        if message and hasattr(outcome, "message"):
            outcome.message, outcome.source = message, self._node.get_name()
        elif message and code == ErrorCode.SUCCESS:  # Humble has only the code. Refusals are logged anyway.
            self._node.get_logger().warning(f"{self.name}: {message}", throttle_duration_sec=1.0)

    def _receive(self, request: Any, send: Reply) -> None:
        since = time.monotonic()
        self._attempt(
            request, self.kind.Response(), partial(self._reply, send, since), since, AT_ONCE, self._tiers
        )

    def _attempt(
        self,
        request: Any,
        response: Any,
        reply: Callable[[Any, bool], None],
        since: float,
        patience: float,
        later: list[Tier],
    ) -> None:
        notes: list[str] = []
        try:
            try:
                response = self._answered(request, response, notes, since, patience)
            except TakesLonger:
                (workers, patience), *later = later
                if workers.take(
                    partial(self._attempt, request, type(response)(), reply, since, patience, later)
                ):
                    return
                reason = (
                    f"the node is busy: it has {workers.most_in_hand} such requests in hand; ask again later"
                )
                raise Refusal(ErrorCode.TIMED_OUT, reason) from None
            self.report(response, ErrorCode.SUCCESS.value, "; ".join(notes))
        except Exception as error:
            response = type(response)()  # never half an answer
            self.report(response, *self._explain(error))
            reply(response, False)
        else:
            reply(response, True)

    def _answered(self, request: Any, response: Any, notes: list[str], since: float, patience: float) -> Any:
        """A request waits for the scene only if it needs that."""
        if not (is_checked := self.avoids_collisions(request)):
            with suppress(NeedsScene):
                self.answer(self._world.without_waiting(), request, response, notes, patience)
                return response
            response, notes[:] = type(response)(), []
        self.answer(self._world.up_to_date(patience, since, is_checked), request, response, notes, patience)
        return response

    def _reply(self, send: Reply, start: float, response: Any, is_success: bool) -> None:
        seconds = time.monotonic() - start
        send(response)
        with self._counting:
            self.calls += 1
            self.failures += not is_success
            self.total_seconds += seconds
            self.longest_seconds = max(self.longest_seconds, seconds)

    def _explain(self, error: Exception) -> tuple[int, str]:
        log = self._node.get_logger()
        if not isinstance(error, Refusal | InputError):
            log.error(f"{self.name} failed:\n{traceback.format_exc()}")
            return ErrorCode.FAILURE.value, f"internal error: {error!r}"
        code = error.code if isinstance(error, Refusal) else ErrorCode.INVALID_GOAL_CONSTRAINTS
        if code != ErrorCode.NO_IK_SOLUTION:  # planners probe unreachable poses all the time
            log.warning(f"{self.name} refused a request: {error}", throttle_duration_sec=1.0)
        return code.value, str(error)
