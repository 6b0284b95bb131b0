"""What the kinematics services share: every request gets a reply, and a short one waits for no long one."""

import math
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from moveit_msgs.msg import MoveItErrorCodes
from rclpy.node import Node

from poe_kinematics import InputError

from ..refusal import ErrorCode, NeedsScene, Refusal, TakesLonger
from ..runtime.callback_thread import CallbackThread, Reply
from ..runtime.workers import MOST_IN_HAND, Workers
from ..world import LiveWorld, World
from .group_choice import as_group, own_arm_first

# The seconds that a request may take in its service's own thread, and then as a brief job of the workers.
# When it proves too long for one, it starts anew in the next. As a long job it may take any time.
AT_ONCE, BRIEF = 0.002, 0.25

Answer = tuple[Any, list[str]]  # a response, and its notes


class Service:
    """Counts and times its calls. A subclass writes `answer` for the good case, and raises for any other."""

    kind: Any
    name: str
    queue = 1024  # requests that may wait to be read; fewer where the replies can be large
    tries_own_arm_first = False

    def __init__(self, node: Node, thread: CallbackThread, world: LiveWorld, workers: Workers) -> None:
        self.calls = self.failures = 0
        self.total_seconds = self.longest_seconds = 0.0
        self._node, self._world, self._workers, self._counting = node, world, workers, threading.Lock()
        thread.serve(self.kind, self.name, self._receive, self.queue)

    def avoids_collisions(self, request: Any) -> bool:
        return False

    def group_name(self, world: World, request: Any) -> str | None:
        """None if the request is for no group."""
        return None

    def answer(self, world: World, request: Any, response: Any, notes: list[str], budget: float) -> None:
        """Fill in the response, and add a note for each part of the request that had no effect.

        The world is as the request's group sees it.
        Raise TakesLonger rather than work for much more than `budget` seconds.
        """
        raise NotImplementedError

    def report(self, response: Any, code: int, message: str) -> None:
        """Write the outcome into the response, by default as MoveIt's services do."""
        self.write_error_code(response.error_code, code, message)

    def write_error_code(self, outcome: MoveItErrorCodes, code: int, message: str) -> None:
        outcome.val = code
        if message and hasattr(outcome, "message"):
            outcome.message, outcome.source = message, self._node.get_name()
        else:  # Humble has only the code
            self.log_notes(code, message)

    def log_notes(self, code: int, message: str) -> None:
        """For a response that has no room for them. A refusal is in the log already."""
        if message and code == ErrorCode.SUCCESS:
            self._node.get_logger().warning(f"{self.name}: {message}", throttle_duration_sec=1.0)

    def _receive(self, request: Any, reply: Reply) -> None:
        self._attempt(request, reply, time.monotonic(), AT_ONCE)

    def _attempt(self, request: Any, reply: Reply, since: float, budget: float) -> None:
        try:
            try:
                response, notes = self._answered(request, since, budget)
            except TakesLonger:
                return self._hand_on(partial(self._attempt, request, reply, since), budget)
            self.report(response, ErrorCode.SUCCESS.value, "; ".join(notes))
            has_failed = False
        except Exception as error:
            response, has_failed = self.kind.Response(), True  # never half an answer
            self.report(response, *self._explain(error))
        seconds = time.monotonic() - since
        reply(response)
        with self._counting:
            self.calls += 1
            self.failures += has_failed
            self.total_seconds += seconds
            self.longest_seconds = max(self.longest_seconds, seconds)

    def _answered(self, request: Any, since: float, budget: float) -> Answer:
        """A request waits for the scene only if it needs that."""
        if not self.avoids_collisions(request):
            with suppress(NeedsScene):
                return self._answer_for_group(self._world.without_waiting(), request, budget)
        return self._answer_for_group(self._world.up_to_date(budget, since), request, budget)

    def _answer_for_group(self, world: World, request: Any, budget: float) -> Answer:
        def answer_in(world: World) -> Answer:
            response = self.kind.Response()
            notes: list[str] = []
            self.answer(world, request, response, notes, budget)
            return response, notes

        if (name := self.group_name(world, request)) is None:
            return answer_in(world)
        if self.tries_own_arm_first:
            return own_arm_first(world, name, answer_in)
        return answer_in(as_group(world, name))

    def _hand_on(self, attempt: Callable[[float], None], spent: float) -> None:
        length, budget = ("brief", BRIEF) if spent == AT_ONCE else ("long", math.inf)
        if not self._workers.take(partial(attempt, budget), length):
            reason = f"the node is busy: it has {MOST_IN_HAND[length]} such requests in hand; ask again later"
            raise Refusal(ErrorCode.TIMED_OUT, reason)

    def _explain(self, error: Exception) -> tuple[int, str]:
        log = self._node.get_logger()
        if not isinstance(error, Refusal | InputError):
            log.error(f"{self.name} failed:\n{traceback.format_exc()}")
            return ErrorCode.FAILURE.value, f"internal error: {error!r}"
        code = error.code if isinstance(error, Refusal) else ErrorCode.INVALID_GOAL_CONSTRAINTS
        if code != ErrorCode.NO_IK_SOLUTION:  # planners probe unreachable poses all the time
            log.warning(f"{self.name} refused a request: {error}", throttle_duration_sec=1.0)
        return code.value, str(error)
