"""XML as ROS reads it, with no regard for namespaces. Each element knows its line."""

import re
import xml.etree.ElementTree as ET
from xml.parsers import expat

from poe_kinematics.errors import ModelError, line_number, warn_at
from poe_kinematics.formats.text.encodings import check_extent, check_size
from poe_kinematics.formats.text.sloppy_xml import mended

_PADDING = "\N{ZERO WIDTH NO-BREAK SPACE} \t\r\n"


def is_xml(source: object) -> bool:
    """As opposed to a path, or to other text."""
    return isinstance(source, str) and source.lstrip(_PADDING).startswith("<")


def without_declaration(text: str) -> str:
    """It is only legal at the very start, and the text is decoded already. The lines keep their numbers."""
    return re.sub(rf"^[{_PADDING}]*(<\?xml\s[^>]*>)?", lambda found: "\n" * found[0].count("\n"), text)


def well_formed(text: str, place: object = "") -> tuple[str, ET.Element]:
    """The text, mended if it is merely sloppy, and its root. `place` is for the warning to name."""
    check_size(len(text), "the XML")
    text = without_declaration(text)
    try:
        return text, _parse(text)
    except _Malformed as fault:
        root = _parse(text := mended(text))
        warn_at(place, fault.line, f"{fault.cause}; it is read all the same, as urdfdom would")
        return text, root


def parse_robot(text: str, kind: str, place: object = "") -> ET.Element:
    """The <robot> of "a URDF" or of "an SRDF". This reads no file and evaluates nothing."""
    _, robot = well_formed(text, place)
    if robot.tag != "robot":
        raise ModelError(f"{kind} begins with <robot>, not <{robot.tag}>", line_number(robot))
    return robot


def xacro_in(element: ET.Element) -> list[ET.Element]:
    return [each for each in element.iter() if each.tag.startswith("xacro:")]


def active_xacro_in(element: ET.Element) -> list[ET.Element]:
    """A property or an argument adds nothing to the element that it stands in."""
    return [each for each in xacro_in(element) if each.tag not in ("xacro:property", "xacro:arg")]


def unexpanded(element: ET.Element) -> str:
    return f"<{element.tag}> is xacro, which is expanded only in a file named *.xacro"


def required(element: ET.Element | None, attribute: str, what: str) -> str:
    value = None if element is None else element.get(attribute)
    if not value:
        raise ModelError(f"{what} needs a {attribute!r} attribute", line_number(element))
    return value


def _parse(text: str) -> ET.Element:
    """Elements and their attributes. Nothing that we read is in the text between them."""
    reader = _Reader()
    try:
        reader.parser.Parse(text, True)
    except expat.ExpatError as error:
        raise _Malformed(f"not valid XML: {expat.ErrorString(error.code)}", error.lineno) from None
    except UnicodeError as error:
        raise ModelError(f"not valid XML: {error}") from None
    return reader.builder.close()


class _Malformed(ModelError):
    pass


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
