"""Timing in turns, so that a slow spell of the machine falls on all alike."""

import gc
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

CALLS_PER_TURN = 100


@dataclass
class Runner:
    """A function, the arguments of each call to it, and in the end what the calls took and gave."""

    function: Callable[..., Any]
    arguments: Sequence[tuple[Any, ...]]
    microseconds: list[float] = field(default_factory=list)

    def run(self, calls: slice) -> None:
        function, clock = self.function, time.perf_counter_ns
        function(*self.arguments[calls.start - 1])  # untimed: the last runner has emptied the caches
        for arguments in self.arguments[calls]:
            start = clock()
            function(*arguments)
            self.microseconds.append((clock() - start) / 1e3)

    def answers(self) -> list[Any]:
        return [self.function(*arguments) for arguments in self.arguments]

    @property
    def median(self) -> float:
        return float(np.median(self.microseconds))

    @property
    def mean(self) -> float:
        return float(np.mean(self.microseconds))

    @property
    def p99(self) -> float:
        return float(np.percentile(self.microseconds, 99))


def race(*runners: Runner, rounds: int = 3) -> None:
    gc.disable()
    for _ in range(rounds):
        for first in range(0, len(runners[0].arguments), CALLS_PER_TURN):
            for runner in runners:
                runner.run(slice(first, first + CALLS_PER_TURN))
    gc.enable()


def timed(function: Callable[[], Any]) -> tuple[float, Any]:
    """The milliseconds that one call takes, and its result."""
    start = time.perf_counter()
    result = function()
    return 1e3 * (time.perf_counter() - start), result


def milliseconds(*functions: Callable[[], object], rounds: int) -> list[float]:
    """The median time of each, for calls that are too long for a Runner."""
    return np.median([[timed(function)[0] for function in functions] for _ in range(rounds)], axis=0).tolist()


def peak_megabytes(function: Callable[[], object]) -> float:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def require(condition: object, fault: str) -> None:
    if not condition:
        raise SystemExit(f"wrong answer: {fault}")
