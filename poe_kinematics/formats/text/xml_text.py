"""XML as ROS reads it, with no regard for namespaces. Each element knows its line."""

import re
import xml.etree.ElementTree as ET
from xml.parsers import expat

from poe_kinematics.errors import ModelError, line_number
from poe_kinematics.formats.text.encodings import check_extent, check_size

_PADDING = "\N{ZERO WIDTH NO-BREAK SPACE} \t\r\n"


def is_xml(source: object) -> bool:
    """As opposed to a path, or to other text."""
    return isinstance(source, str) and source.lstrip(_PADDING).startswith("<")


def without_declaration(text: str) -> str:
    """It is only legal at the very start, and the text is decoded already. The lines keep their numbers."""
    return re.sub(rf"^[{_PADDING}]*(<\?xml\s[^>]*>)?", lambda found: "\n" * found[0].count("\n"), text)


def parse_xml(text: str) -> ET.Element:
    """Elements and their attributes. Nothing that we read is in the text between them."""
    check_size(len(text), "the XML")
    reader = _Reader()
    try:
        reader.parser.Parse(without_declaration(text), True)
    except expat.ExpatError as error:
        raise ModelError(f"not valid XML: {expat.ErrorString(error.code)}", error.lineno) from None
    except UnicodeError as error:
        raise ModelError(f"not valid XML: {error}") from None
    return reader.builder.close()


def parse_robot(text: str, kind: str, if_xacro: str = "expand it first") -> ET.Element:
    """The <robot> of "a URDF" or of "an SRDF". This reads no file and evaluates nothing."""
    robot = parse_xml(text)
    if robot.tag != "robot":
        raise ModelError(f"{kind} begins with <robot>, not <{robot.tag}>", line_number(robot))
    for element in robot.iter():
        if element.tag.startswith("xacro:"):
            cause = f"<{element.tag}> is xacro, which {kind} cannot hold; {if_xacro}"
            raise ModelError(cause, line_number(element))
    return robot


class _Element(ET.Element):
    line: int


class _Reader:
    def __init__(self) -> None:
        self.builder, self._depth, self._count = ET.TreeBuilder(self._element), 0, 0
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.StartDoctypeDeclHandler = self._doctype

    def _element(self, tag: str, attributes: dict[str, str]) -> _Element:
        element = _Element(tag, attributes)
        element.line = self.parser.CurrentLineNumber
        return element

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth, self._count = self._depth + 1, self._count + 1
        check_extent(self._depth, self._count, "elements", self.parser.CurrentLineNumber)
        self.builder.start(tag, attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self.builder.end(tag)

    def _doctype(self, _name: str, _system: str | None, _public: str | None, has_definitions: bool) -> None:
        if has_definitions:
            raise ModelError(
                "a DOCTYPE's entities and other definitions are refused, since they can expand without "
                "bound; write them out",
                self.parser.CurrentLineNumber,
            )
