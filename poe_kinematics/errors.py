"""What bad input raises. A goal that cannot be met is not bad input: it is a result."""

import difflib
from collections.abc import Iterable


class KinematicsError(Exception):
    """The base of every error that this package raises."""


class ModelError(KinematicsError, ValueError):
    """A robot description that cannot be read, or that makes no sense."""


class InputError(KinematicsError, ValueError):
    """An argument that a call cannot use."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that does not exist, with the ones that do.

    >>> unknown_name("joint", "elbo", ["shoulder", "elbow"])
    "unknown joint 'elbo' (did you mean 'elbow'?); choose from shoulder, elbow"
    """
    names = list(known)
    near = difflib.get_close_matches(str(name), names, n=1)
    hint = f" (did you mean {near[0]!r}?)" if near else ""
    return f"unknown {kind} {name!r}{hint}; choose from {', '.join(names)}"
