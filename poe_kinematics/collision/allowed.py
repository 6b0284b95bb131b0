"""The pairs that a user has allowed to touch."""

import difflib
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from poe_kinematics.collision.attached import Attached
from poe_kinematics.errors import InputError, unknown_name

_KIND = "link, obstacle or attached object"
_LIKENESS = 0.77  # of a slip to the name that was meant, by difflib's measure


@dataclass(frozen=True)
class Allowed:
    """A name that the scene does not know may be a slip, or an object that is still to come."""

    pairs: frozenset[frozenset[str]] = frozenset()
    unknown: frozenset[str] = frozenset()  # allowed, but not met yet
    held: frozenset[str] = frozenset()  # the attached objects that the scene was last shown

    def with_pair(
        self, a: str | Attached, b: str | Attached, links: Sequence[str], obstacles: Sequence[str]
    ) -> "Allowed":
        names = [each.name if isinstance(each, Attached) else each for each in (a, b)]
        for name in names:
            if not (isinstance(name, str) and name):
                raise InputError(f"allow takes the name of a {_KIND}, not {name!r:.80}")
        if names[0] == names[1]:
            raise InputError(f"allow takes two different names, not {names[0]!r} twice")
        given = {each.name for each in (a, b) if isinstance(each, Attached)}
        allowed_before = {name for pair in self.pairs for name in pair} - self.unknown
        objects = sorted({*map(str, obstacles), *self.held, *given, *allowed_before} - {*links})
        unknown = [name for name in names if name not in links and name not in objects]
        for name in unknown:
            # box2 beside box1 is most likely the next box.
            others = [other for other in objects if _unnumbered(other) != _unnumbered(name)]
            if difflib.get_close_matches(name, [*links, *others], 1, _LIKENESS):
                raise InputError(
                    f"allow: {unknown_name(_KIND, name, [*links, *objects])}. "
                    "If it is a new one, add the obstacle first, or pass the Attached itself"
                )
        return Allowed(self.pairs | {frozenset(names)}, self.unknown.union(unknown) - given, self.held)

    def having_added(self, obstacle: str) -> "Allowed":
        return replace(self, unknown=self.unknown - {obstacle}) if obstacle in self.unknown else self

    def having_attached(self, names: Iterable[str]) -> "Allowed":
        held = frozenset(names)
        return Allowed(self.pairs, self.unknown - held, held)

    def warn_of_unknown(self, links_and_obstacles: Sequence[str]) -> None:
        for name in sorted(self.unknown):
            cause = unknown_name(_KIND, name, [*links_and_obstacles, *sorted(self.held)])
            warnings.warn(f"allow has no effect yet: {cause}", stacklevel=3)


def _unnumbered(name: str) -> str:
    return re.sub(r"\d+", "", name)
