"""YAML with every scalar left as text, so that a joint named `y` or `1` is not a boolean or a number.

Each value knows its line. A list or a mapping counts as being on the line of its key.
"""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import yaml

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.encodings import check_extent, check_size

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # libyaml, which ROS reads parameters with too
# Text from a web page has no-break spaces, which YAML would take for part of a key.
_PASTED_SPACES = re.compile("^[ \xa0]+|(?<=[:,-])\xa0+", re.MULTILINE)


class _Text(str):
    line: int
    tag: str | None


class _List(list[Any]):
    line: int


class _Mapping(dict[str, Any]):
    line: int


def parse_yaml(text: str) -> Any:
    try:
        documents = _Reader(_PASTED_SPACES.sub(lambda found: " " * len(found[0]), text)).documents()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        cause = "a tab cannot indent; use spaces" if _has_tab_in_front(text, line) else error.problem
        start = error.context_mark.line + 1 if error.context_mark else line
        since = f" ({error.context} from line {start})" if start != line else ""
        raise ModelError(f"not valid YAML: {cause}{since}", line) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(max(error.character, 0)))) + 1
        raise ModelError(f"not valid YAML: {error.reason}", line) from None
    if len(documents) > 1:
        raise ModelError("a second YAML document begins; keep one to a file", documents[1].line)
    return documents[0] if documents else None


def _has_tab_in_front(text: str, line: int) -> bool:
    return "".join(text.split("\n")[line - 1 : line]).lstrip(" ").startswith("\t")


class _Reader:
    """Counts as it reads, since a few aliases can stand for billions of values."""

    def __init__(self, text: str) -> None:
        self._events, self._count, self._size = yaml.parse(text, _LOADER), 0, len(text)
        self._anchored: dict[str, Any] = {}

    def documents(self) -> list[Any]:
        """Those that are not empty."""
        roots = (event for event in self._events if isinstance(event, yaml.NodeEvent))
        return [value for event in roots if (value := self._value(event, 1))]

    def _value(self, event: Any, depth: int, line: int | None = None) -> Any:
        line = line or event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchored:
                raise ModelError(f"*{event.anchor} refers to no value that ends above it", line)
            return self._recounted(self._anchored[event.anchor], depth, line)
        self._tally(depth, line)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = _Text(event.value)
            value.tag = event.tag
        elif isinstance(event, yaml.SequenceStartEvent):
            value = _List(self._value(item, depth + 1) for item in self._children())
        else:
            value = self._mapping(depth + 1)
        value.line = line
        if event.anchor:
            self._anchored[event.anchor] = value
        return value

    def _mapping(self, depth: int) -> _Mapping:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._children():
            key, line = self._value(event, depth), event.start_mark.line + 1
            if not isinstance(key, str):
                raise ModelError("a key must be plain text", line)
            if key in mapping:
                raise ModelError(f"{key!r} is given twice; keep one", line)
            value = self._value(next(self._events), depth, line)
            if key != "<<" or getattr(event, "style", None):  # unless quoted, that is YAML's merge key
                mapping[str(key)] = value
            elif isinstance(value, dict):
                merged = value | merged
            else:
                raise ModelError("<< must be given one mapping to merge", line)
        return _Mapping(merged | mapping)

    def _children(self) -> Iterator[Any]:
        return itertools.takewhile(lambda event: isinstance(event, yaml.NodeEvent), self._events)

    def _recounted(self, value: Any, depth: int, line: int) -> Any:
        self._tally(depth, line)
        if isinstance(value, str):
            self._size += len(value)
            check_size(self._size, "the YAML, with aliases written out,")
        else:
            for item in [*value, *value.values()] if isinstance(value, dict) else value:
                self._recounted(item, depth + 1, line)
        return value

    def _tally(self, depth: int, line: int) -> None:
        self._count += 1
        check_extent(depth, self._count, "values, with aliases written out", line)
