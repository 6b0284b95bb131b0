"""move_group repeats each change a moment later, by when its word may be out of date.

Programs often remove an obstacle and add it again at once. The repeated removal then comes after the new
obstacle, and would hide it until the next repetition.
"""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from .obstacles import Obstacles

DELAY = 1.5  # seconds; by default, move_group publishes two or four times a second


@dataclass(frozen=True)
class Echoes:
    are_expected: bool = False  # once a move_group has given its scene
    due: Mapping[str, float] = field(default_factory=dict)  # when each new obstacle should have been repeated
    spared: frozenset[str] = frozenset()  # from a removal, until then

    def expecting(self, names: Collection[str]) -> "Echoes":
        if not self.are_expected:
            return self
        due = dict.fromkeys(names, time.monotonic() + DELAY)
        return replace(self, due={**self.due, **due}, spared=self.spared.difference(names))

    def sparing(
        self, before: Obstacles, after: Obstacles, repeated: Collection[str]
    ) -> tuple["Echoes", Obstacles]:
        """For a message from move_group: `after`, with the new obstacles that it removed put back."""
        due = {name: when for name, when in self.due.items() if name not in repeated}
        spared = (due.keys() & before.known.keys()) - after.names
        for name in spared:
            after = after.with_item(name, before.known[name])
        return replace(self, due=due, spared=self.spared.intersection(due) | spared), after

    def expired(self, obstacles: Obstacles) -> tuple["Echoes", Obstacles]:
        """A removal that move_group did not take back in time was meant."""
        now = time.monotonic()
        if not (late := {name for name, when in self.due.items() if when < now}):
            return self, obstacles
        due = {name: when for name, when in self.due.items() if name not in late}
        return replace(self, due=due, spared=self.spared - late), obstacles.only(
            obstacles.names - (late & self.spared)
        )
