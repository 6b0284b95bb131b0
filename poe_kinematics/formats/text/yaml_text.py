"""YAML with every scalar left as text, so that a joint named `y` or `1` is not a boolean or a number.

Each value knows its line. A list or a mapping counts as being on the line of its key.
"""

import itertools
import re
from typing import Any

import yaml

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.encodings import check_extent, check_size

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # libyaml, which ROS reads parameters with too
# Text from a web page has no-break spaces, which YAML would take for part of a key.
_PASTED_SPACES = re.compile("^[ \xa0]+|(?<=[:,-])\xa0+", re.MULTILINE)
_ITEMS = "values, with aliases written out"


class _Text(str):
    line: int
    tag: str


class _List(list[Any]):
    line: int


class _Mapping(dict[str, Any]):
    line: int


def parse_yaml(text: str) -> Any:
    text = _PASTED_SPACES.sub(lambda found: " " * len(found[0]), text)
    try:
        values = _Values()
        documents = [value for root in yaml.compose_all(text, _Composer) if (value := values.of(root))]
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


class _Composer(yaml.composer.Composer, yaml.resolver.BaseResolver):
    """PyYAML's, with our limits: deep nesting would overflow its stack."""

    def __init__(self, text: str) -> None:
        yaml.composer.Composer.__init__(self)
        yaml.resolver.BaseResolver.__init__(self)
        parser = _LOADER(text)
        self.check_event, self.peek_event, self.get_event = (
            parser.check_event,
            parser.peek_event,
            parser.get_event,
        )
        self.dispose, self._count = parser.dispose, itertools.count(1)
        self._open: list[str | None] = []  # the anchors of the nodes that have not ended

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        check_extent(len(self._open) + 1, next(self._count), _ITEMS, _line(event))
        if not isinstance(event, yaml.AliasEvent):
            self.anchors.pop(event.anchor, None)  # YAML lets an anchor be used again, though PyYAML does not
        elif event.anchor in self._open:
            raise ModelError(f"*{event.anchor} refers to no value that ends above it", _line(event))
        self._open.append(event.anchor)
        node = super().compose_node(parent, index)
        self._open.pop()
        return node


def _line(source: Any) -> int:
    return int(source.start_mark.line) + 1


class _Values:
    """Counts what it makes of PyYAML's nodes, since a few aliases can stand for billions of values."""

    def __init__(self) -> None:
        self._count = self._size = 0

    def of(self, node: Any, depth: int = 1, line: int | None = None) -> Any:
        line, self._count = line or _line(node), self._count + 1
        check_extent(depth, self._count, _ITEMS, line)
        value: Any
        if isinstance(node, yaml.ScalarNode):
            self._size += len(node.value)
            check_size(self._size, "the YAML, with aliases written out,")
            value = _Text(node.value)
            value.tag = node.tag
        elif isinstance(node, yaml.SequenceNode):
            value = _List(self.of(item, depth + 1) for item in node.value)
        else:
            value = self._mapping(node, depth + 1)
        value.line = line
        return value

    def _mapping(self, node: Any, depth: int) -> _Mapping:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, line = self.of(key_node, depth), _line(key_node)
            if not isinstance(key, str):
                raise ModelError("a key must be plain text", line)
            if key in mapping:
                raise ModelError(f"{key!r} is given twice; keep one", line)
            value = self.of(value_node, depth, line)
            if key != "<<" or key_node.style:  # unless quoted, that is YAML's merge key
                mapping[str(key)] = value
            elif isinstance(value, dict):
                merged = value | merged
            else:
                raise ModelError("<< must be given one mapping to merge", line)
        return _Mapping(merged | mapping)
