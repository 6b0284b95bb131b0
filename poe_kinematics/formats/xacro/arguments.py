"""The arguments that a xacro file is given, as `name:=value`."""

import difflib
import os
import re
import shlex
import warnings
from collections.abc import Collection, Iterable, Mapping
from numbers import Real

from poe_kinematics.errors import InputError, ModelError

Arguments = Mapping[str, object] | Iterable[str]  # or the text "ur_type:=ur5e name:=ur"

ASSIGNMENT = re.compile(r"([^\W\d][\w./-]*):=(.*)", re.DOTALL)
_MOST_LISTED = 40


def read_arguments(given: Arguments | None) -> dict[str, str]:
    """
    >>> read_arguments("type:=ur5e xyz:='0 0 1'") == read_arguments({"type": "ur5e", "xyz": [0, 0, 1]})
    True
    """
    if isinstance(given, Mapping):
        return {str(name): _as_text(value, name) for name, value in given.items()}
    try:
        words = shlex.split(given) if isinstance(given, str) else list(given or ())
    except (ValueError, TypeError) as error:
        raise InputError(f"cannot read the xacro arguments {given!r:.80}: {error}") from None
    arguments = {}
    for word in words:
        if not (found := ASSIGNMENT.fullmatch(str(word))):
            raise InputError(f"a xacro argument is name:=value, not {word!r:.80}; quote a value with spaces")
        arguments[found[1]] = found[2]
    return arguments


def as_one_text(arguments: Mapping[str, str]) -> str:
    return shlex.join(f"{name}:={value}" for name, value in arguments.items())


def _as_text(value: object, name: object) -> str:
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, Real) or str(value) in ("True", "False"):
        return str(value).lower()  # files compare with 'true'
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return " ".join(_as_text(item, name) for item in value)
    raise InputError(f"the xacro argument {name!r} must be text, a number or a list, not {value!r:.60}")


def check_all_were_used(given: Collection[str], sought: Collection[str]) -> None:
    """Xacro passes over a misspelt name, and would build the default robot."""
    for name in (name for name in given if name not in sought):
        if near := difflib.get_close_matches(name.lower(), set(sought) - set(given), 1, 0.8):
            raise ModelError(f"it has no argument {name!r}; did you mean {near[0]!r}?")
        known = f"; there are {_listed(sorted(sought))}" if sought else ""
        warnings.warn(f"the xacro argument {name!r} has no effect{known}", stacklevel=1)


def how_to_give(example: str, declared: Mapping[str, str]) -> str:
    """`declared` holds the defaults."""
    advice = (
        f"give {example} after the file's name (in Python, as arguments; in the node, as xacro_arguments)"
    )
    names = [f"{name} ({default})" if 0 < len(default) < 20 else name for name, default in declared.items()]
    return f"{advice}. The file declares {_listed(names) or 'no arguments'}"


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + ", …" * (len(names) > _MOST_LISTED)
