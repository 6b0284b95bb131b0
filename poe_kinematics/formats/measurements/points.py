"""The fixed points of several files, and the distances between them."""

import itertools
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from poe_kinematics.errors import InputError, unknown_name


class Point(NamedTuple):
    """A label holds within its file alone, since the sockets may have moved before the next was recorded."""

    path: Path
    label: str  # empty, if the whole file is of this point

    @property
    def names(self) -> list[str]:
        path = self.path
        return (
            [self.label, str(self)]
            if self.label
            else [path.stem, path.name, str(path), str(path.with_suffix(""))]
        )

    def __str__(self) -> str:
        return f"{self.path}:{self.label}" if self.label else str(self.path)

    def __repr__(self) -> str:
        return repr(str(self))


def known_distances(
    points: Sequence[Point], given: Iterable[tuple[str, str, float]]
) -> dict[tuple[Point, Point], float]:
    """Two names stand for each pair in one file; or else for each in one folder; or else for any."""
    distances: dict[tuple[Point, Point], float] = {}
    for first, second, metres in given:
        pairs = [
            (a, b) for a, b in itertools.product(_named(points, first), _named(points, second)) if a != b
        ]
        if first == second or not pairs:
            raise InputError(f"a distance needs two different points, not {first!r} and {second!r}")
        in_a_file = [(a, b) for a, b in pairs if a.path == b.path]
        in_a_folder = [(a, b) for a, b in pairs if a.path.absolute().parent == b.path.absolute().parent]
        for pair in in_a_file or in_a_folder or pairs:
            if distances.setdefault(pair, metres) != metres:
                raise InputError(f"the distance from {first!r} to {second!r} is given twice, with two values")
    return distances


def plain_label(text: str) -> str:
    """Left and left are one point."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _named(points: Sequence[Point], name: str) -> list[Point]:
    spellings = {plain_label(name), plain_label(str(Path(name)))}
    if found := [point for point in points if spellings.intersection(map(plain_label, point.names))]:
        return found
    raise InputError(unknown_name("point", name, dict.fromkeys(point.names[0] for point in points)))
