"""Timing in turns, and printing ratios."""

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
    def p99(self) -> float:
        return float(np.percentile(self.microseconds, 99))


def race(*runners: Runner, rounds: int = 3) -> None:
    """Short turns, so that a slow spell of the machine falls on all alike."""
    gc.disable()
    for _ in range(rounds):
        for first in range(0, len(runners[0].arguments), CALLS_PER_TURN):
            for runner in runners:
                runner.run(slice(first, first + CALLS_PER_TURN))
    gc.enable()


def milliseconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return 1e3 * (time.perf_counter() - start)


def peak_megabytes(function: Callable[[], object]) -> float:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def heading(title: str) -> None:
    print(f"\n{title}\n{'':58}{'ours':>10}{'peer':>10}{'ratio':>8}{'at most':>9}", flush=True)


def report(what: str, ours: float, peer: float, limit: float | None = None, note: str = "") -> None:
    verdict = "" if limit is None else f"{limit:9g} {'met' if ours <= limit * peer else 'MISSED'}"
    print(f"  {what:56}{ours:10.2f}{peer:10.2f}{ours / peer:8.3f}{verdict:16} {note}".rstrip(), flush=True)


def require(condition: object, fault: str) -> None:
    if not condition:
        raise SystemExit(f"wrong answer: {fault}")
