"""The tags in a URDF's text, so that one can be changed while all around it stays as it was written."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from xml.sax.saxutils import escape

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.sloppy_xml import TOKEN


class Tag(NamedTuple):
    path: str  # such as "robot/joint/origin"
    text: str
    start: int
    end: int


class Edit(NamedTuple):
    start: int
    end: int
    text: str


def tags_of(text: str) -> Iterator[Tag]:
    """The opening tags of the first <robot>, and at last the one that closes it."""
    inside: list[str] = []
    for token in filter(lambda token: token["tag"], TOKEN.finditer(text)):
        path = [*inside, token["name"]]
        if not token[0].startswith("</"):
            yield Tag("/".join(path), token[0], *token.span())
            inside = inside if token[0].endswith("/>") else path
        elif inside == ["robot"]:
            yield Tag("/robot", token[0], *token.span())
            return
        else:
            del inside[-1:]


def changed(tag: Tag, attributes: Mapping[str, str]) -> Edit:
    return Edit(tag.start, tag.end, with_attributes(tag.text, attributes))


def with_attributes(tag: str, attributes: Mapping[str, str]) -> str:
    """
    >>> with_attributes("<mesh  filename = 'a.stl'/>", {"filename": "R&D.stl", "scale": "1 1 1"})
    '<mesh  filename = \\'R&amp;D.stl\\' scale="1 1 1"/>'
    """
    for key, value in attributes.items():
        check_fits_xml(value)
        value = escape(value, {'"': "&quot;", "'": "&apos;"})
        present = re.finditer(r"""([^\s<>/="']+)\s*=\s*(["'])(.*?)\2""", tag, re.DOTALL)
        if old := next((each for each in present if each[1] == key), None):
            tag = tag[: old.start(3)] + value + tag[old.end(3) :]
        else:
            end = len(tag.removesuffix(">").removesuffix("/").rstrip())
            tag = f'{tag[:end]} {key}="{value}"{tag[end:]}'
    return tag


def check_fits_xml(name: str) -> None:
    if re.search("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", name):
        raise ModelError(f"the name {name!r} holds a character that XML cannot")


def edited(text: str, edits: Iterable[Edit]) -> str:
    pieces, done = [], 0
    for start, end, new in sorted(edits, key=lambda edit: edit.start):
        pieces += [text[done:start], new]
        done = end
    return "".join([*pieces, text[done:]])
