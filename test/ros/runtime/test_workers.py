"""Long jobs take their turns in two of the pool's threads, and leave the others to brief ones."""

from functools import partial
from queue import Queue
from threading import Event

from poe_kinematics.ros.runtime.workers import Workers
from tools.probe import PATIENCE


def test_a_brief_job_passes_long_ones_which_start_in_order_as_others_end():
    workers, started, ends = Workers(), Queue(), [Event() for _ in range(17)]

    def long_job(number):
        started.put(number)
        ends[number].wait(PATIENCE)
        raise RuntimeError("a fault frees its place too")

    assert [workers.take(partial(long_job, number), "long") for number in range(17)] == [True] * 16 + [False]
    assert {started.get(timeout=PATIENCE) for _ in range(2)} == {0, 1}
    assert workers.take(partial(started.put, "brief"), "brief")
    assert started.get(timeout=PATIENCE) == "brief"

    for number in range(2, 17):
        ends[number - 2].set()
        assert started.get(timeout=PATIENCE) == number
        if number == 2:
            assert workers.take(partial(long_job, 16), "long")
    for end in ends:
        end.set()
    workers.stop()
