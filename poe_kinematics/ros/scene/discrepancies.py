"""What the node has heard on the scene's topics, and move_group's scene does not show.

move_group hears the same topics, but later or never, and it also takes changes that the node does not hear.
So its scene counts, and so does the node's version of an object for as long as the two differ. That version
is given up only some time after a sign that move_group has dealt with the object.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..state.robot_state import State
from .scene_state import SceneState
from .versions import Subject, Version, changes, version_in, with_versions

DELAY = 1.5  # seconds within which move_group is expected to take a message
LONG_DELAY = 5.0  # the same, where the sign may be older than the message
MOST_VERSIONS = 8  # that move_group may yet go through; a stream of messages must not fill the memory


@dataclass
class Discrepancy:
    theirs: Version
    ours: list[tuple[Version, float]]  # those that move_group has not shown, each with when it was heard
    patience: float = math.inf  # from the last of those, until move_group's version counts alone
    is_agreed: bool = False  # for now: move_group may have yet to remove it and add it again


class Discrepancies:
    """For one thread. Times are on the monotonic clock."""

    def __init__(self) -> None:
        self.theirs = SceneState()
        self._open: dict[Subject, Discrepancy] = {}
        self._just_changed: set[Subject] = set()  # by the last answer
        self._heard_at: list[float] = []  # of the messages that move_group may have yet to take

    def heard(self, before: SceneState, after: SceneState, state: State, now: float) -> None:
        """A message, which may be older than the last answer."""
        self._heard_at.append(now)
        for subject in changes(before, after):
            discrepancy = self._open.get(subject) or Discrepancy(version_in(self.theirs, subject), [])
            version, ours = version_in(after, subject), discrepancy.ours
            if not version.matches(ours[-1][0] if ours else discrepancy.theirs, state):
                ours.append((version, now))
                del ours[1:-MOST_VERSIONS]
                discrepancy.patience = LONG_DELAY if subject in self._just_changed else math.inf
                self._open[subject] = discrepancy
            elif ours:
                ours[-1] = version, ours[-1][1]

    def mentioned(self, subjects: Iterable[Subject]) -> None:
        """By move_group, which may be repeating a change from before the node's version."""
        for discrepancy in filter(None, map(self._open.get, subjects)):
            discrepancy.patience = min(discrepancy.patience, LONG_DELAY)

    def answered(self, theirs: SceneState, state: State, asked_at: float) -> None:
        self.theirs, self._just_changed = theirs, changes(self.theirs, theirs)
        self._heard_at = [when for when in self._heard_at if asked_at <= when + DELAY]
        for subject, discrepancy in list(self._open.items()):
            version, last_heard = version_in(theirs, subject), discrepancy.ours[-1][1]
            if not version.matches(discrepancy.theirs, state):
                shown = (n for n, (own, _) in enumerate(discrepancy.ours, 1) if version.matches(own, state))
                if count := next(shown, 0):
                    del discrepancy.ours[:count]
                else:  # somebody else has changed it, before the node's message or after
                    discrepancy.patience = DELAY
            discrepancy.theirs = version
            if not discrepancy.ours or asked_at > last_heard + discrepancy.patience:
                del self._open[subject]

    def merged(self, state: State) -> SceneState:
        """With the node's versions, and move_group's own beside them."""
        for discrepancy in self._open.values():
            discrepancy.is_agreed = discrepancy.theirs.matches(discrepancy.ours[-1][0], state)
        self.mentioned(subject for subject, each in self._open.items() if each.is_agreed)
        differing = {subject: each for subject, each in self._open.items() if not each.is_agreed}
        if not differing:
            return self.theirs
        scene = with_versions(self.theirs, {subject: each.ours[-1][0] for subject, each in differing.items()})
        theirs = {subject: each.theirs for subject, each in differing.items()}
        return replace(scene, move_group_versions=with_versions(SceneState(rules=scene.rules), theirs))

    @property
    def undecided_since(self) -> float:
        """When the oldest message came for which it is worth waiting. Infinite if there is none.

        Nobody waits twice for an object that move_group has ignored.
        """
        oldest = min(self._heard_at, default=math.inf)
        differing = [each for each in self._open.values() if not each.is_agreed]
        if any(each.patience < math.inf for each in differing):
            return oldest
        return min((each.ours[0][1] for each in differing if each.ours[0][1] >= oldest), default=math.inf)

    @property
    def will_expire(self) -> bool:
        return any(each.patience < math.inf for each in self._open.values())
