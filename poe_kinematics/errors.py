"""What bad input raises. A goal that cannot be met is not bad input: it is a result."""

import difflib
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

_MOST_LISTED = 60


class KinematicsError(Exception):
    """The base of every error that this package raises."""


class ModelError(KinematicsError, ValueError):
    """A robot description that cannot be read, or that makes no sense."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.line = cause, line

    def __str__(self) -> str:
        return f"line {self.line}: {self.cause}" if self.line else self.cause


class InputError(KinematicsError, ValueError):
    """An argument that a call cannot use."""


def line_number(source: object) -> int | None:
    """An XML element or a YAML value knows where it was read. What a program gave has no line."""
    return getattr(source, "line", None)


@contextmanager
def at_line(line: int | None) -> Iterator[None]:
    """Gives its line to a ModelError that has none yet."""
    try:
        yield
    except ModelError as error:
        error.line = error.line or line
        raise


@contextmanager
def within(place: object) -> Iterator[None]:
    """Puts the place, such as a file, in front of a ModelError. An empty one adds nothing."""
    try:
        yield
    except ModelError as error:
        if place == "":
            raise
        raise ModelError(f"{place}: {error}") from None


@contextmanager
def accessing(place: object) -> Iterator[None]:
    """As `within`, for work on a file: an OSError becomes a ModelError too."""
    with within(place):
        try:
            yield
        except OSError as error:
            raise ModelError(error.strerror or str(error)) from None


def warn_at(place: object, line: int | None, cause: str) -> None:
    """Of a flaw that is no reason to refuse a file. The place and the line may be empty."""
    warnings.warn(": ".join(map(str, filter(None, [place, line and f"line {line}", cause]))), stacklevel=2)


def refuse_misspellings(
    kind: str, given: Mapping[str, int | None], known: Collection[str], cutoff: float
) -> None:
    """Names that we do not know may be for others, unless they look like one of ours. `given` has lines."""
    for name, line in given.items():
        if name not in known and (near := difflib.get_close_matches(name.lower(), known, 1, cutoff)):
            raise ModelError(f"unknown {kind} {name!r}; did you mean {near[0]!r}?", line)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that does not exist, with the ones that do.

    >>> unknown_name("joint", "elbo", ["shoulder", "elbow"])
    "unknown joint 'elbo' (did you mean 'elbow'?); choose from shoulder, elbow"
    """
    names = list(known)
    near = difflib.get_close_matches(str(name)[:200], names, n=1)
    hint = f" (did you mean {near[0]!r}?)" if near else ""
    listed = ", ".join(names[:_MOST_LISTED]) + ", …" * (len(names) > _MOST_LISTED)
    return f"unknown {kind} {name!r:.200}{hint}; choose from {listed}"
