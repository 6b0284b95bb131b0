"""What all the node's services share: every request gets a reply, with a code and a reason."""

import time
import traceback
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from poe_kinematics import InputError

from ..refusal import ErrorCode, Refusal
from ..world import World


class Service:
    """Counts and times its calls. A subclass writes `answer` for the good case, and raises for any other."""

    kind: type
    name: str

    def __init__(self, node: Node, take_world: Callable[[], World]) -> None:
        self.calls = self.failures = 0
        self.total_seconds = self.longest_seconds = 0.0
        self._node, self._take_world = node, take_world
        node.create_service(self.kind, self.name, self._respond)

    def answer(self, world: World, request: Any, response: Any, notes: list[str]) -> None:
        """Fill in the response, and add a note for each part of the request that had no effect."""
        raise NotImplementedError

    def report(self, response: Any, code: int, message: str) -> None:
        """Write the outcome into the response, by default as MoveIt's services do."""
        outcome = response.error_code
        outcome.val = code
        if message and hasattr(outcome, "message"):
            outcome.message, outcome.source = message, self._node.get_name()
        elif message and code == ErrorCode.SUCCESS:  # Humble has only the code. Refusals are logged anyway.
            self._node.get_logger().warning(f"{self.name}: {message}", throttle_duration_sec=1.0)

    def _respond(self, request: Any, response: Any) -> Any:
        start = time.perf_counter()
        notes: list[str] = []
        try:
            self.answer(self._take_world(), request, response, notes)
            self.report(response, ErrorCode.SUCCESS.value, "; ".join(notes))
        except Exception as error:
            self.failures += 1
            response = type(response)()  # never half an answer
            self.report(response, *self._explain(error))
        seconds = time.perf_counter() - start
        self.calls += 1
        self.total_seconds += seconds
        self.longest_seconds = max(self.longest_seconds, seconds)
        return response

    def _explain(self, error: Exception) -> tuple[int, str]:
        log = self._node.get_logger()
        if not isinstance(error, Refusal | InputError):
            log.error(f"{self.name} failed:\n{traceback.format_exc()}")
            return ErrorCode.FAILURE.value, f"internal error: {error!r}"
        code = error.code if isinstance(error, Refusal) else ErrorCode.INVALID_GOAL_CONSTRAINTS
        if code != ErrorCode.NO_IK_SOLUTION:  # planners probe unreachable poses all the time
            log.warning(f"{self.name} refused a request: {error}", throttle_duration_sec=1.0)
        return code.value, str(error)
