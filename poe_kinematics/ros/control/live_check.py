"""The collision check for the control loop. It is made in another thread, since that can take seconds."""

import math
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple

from poe_kinematics import Chain
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.motion.servo.obstacles import MARGIN

from ..runtime.spinner import THREAD_NAME
from ..world import UNANSWERED, LiveWorld

OLDEST = 0.1  # seconds of scene updates that a check may lack
BEHIND = "the scene changes faster than it can be read, or a large message is still being read"


class Wait(Exception):
    """The arm must not move yet, though there is nothing wrong with the command."""


class Job(NamedTuple):
    check: "Future[tuple[Contacts | None, list[str]]]"
    arm: Chain | None = None
    since: float = -math.inf  # it has all that had reached the node by then


class LiveCheck:
    def __init__(self, world: LiveWorld, period: float) -> None:
        self._world, self._period, self._maker = world, period, ThreadPoolExecutor(1, THREAD_NAME)
        self._done = self._running = Job(Future())

    def latest(self, arm: Chain, now: float) -> tuple[Contacts | None, list[str]]:
        """The check, and what was assumed for it. Each call orders a new one, unless one is being made."""
        if self._running.arm is None or self._running.check.done():
            self._done, self._running = self._running, Job(self._maker.submit(self._make), arm, now)
        if not _is_recent(self._done, arm, now):
            if not (
                _is_recent(self._running, arm, now) and wait([self._running.check], self._period / 2).done
            ):
                raise Wait(BEHIND)
            self._done = self._running
        return self._done.check.result()

    def stop(self) -> None:
        self._maker.shutdown(wait=False, cancel_futures=True)

    def _make(self) -> tuple[Contacts | None, list[str]]:
        if self._world.feed.awaits_move_group:
            raise Wait(UNANSWERED)
        if not self._world.feed.catch_up(OLDEST, since=-math.inf):  # without asking move_group anew
            raise Wait(BEHIND)
        world = self._world.now.with_changes(notes=(assumed := list[str]()))
        assert world.collisions is not None
        if world.collisions.is_loading:
            raise Wait("the collision geometry is still loading")
        if check := world.collisions.checker(world, world.scene, (), []):
            check.widened_margins(MARGIN)  # so that the loop need not work them out
        return check, assumed


def _is_recent(job: Job, arm: Chain, now: float) -> bool:
    return job.arm is arm and 0 <= now - job.since <= OLDEST
