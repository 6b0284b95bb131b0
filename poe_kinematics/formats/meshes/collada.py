"""COLLADA's tree of nodes, laid flat.

coal 3.0.3 misnumbers the vertices of nested nodes, and both it and trimesh pass over a broken reference.
"""

import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.encodings import DEEPEST

MOST_NODES = 100_000  # a few nodes that instance each other can stand for billions
_NAMESPACE = "http://www.collada.org/2005/11/COLLADASchema"
_MOVES = ("matrix", "translate", "rotate", "scale", "lookat", "skew")
_SURFACES = ("triangles", "polylist", "polygons", "tristrips", "trifans")


class Collada:
    def __init__(self, path: Path) -> None:
        try:
            self._root = root = ET.parse(path).getroot()
            for element in root.iter():
                element.tag = element.tag.rpartition("}")[2]
            unit = root.find("asset/unit")
            self.metres = 1.0 if unit is None else float(unit.get("meter", "1").replace(",", "."))
        except (ET.ParseError, ValueError, LookupError) as error:
            raise ModelError(f"it is not valid COLLADA: {error}") from None
        if not 0 < self.metres < 1e9:
            raise ModelError(f"its unit is {self.metres:g} metres")
        self._known = {(element.tag, f"#{element.get('id')}"): element for element in root.iter()}
        shown = root.find("scene/instance_visual_scene")
        scene = root.find(".//visual_scene") if shown is None else self._target(shown)
        if scene is None:
            raise ModelError("it has no scene")
        self._visited, self.surfaces = 0, 0  # the lists of triangles that the scene shows
        scene[:] = list(self._flat_nodes(scene, [], 0))
        for library in root.findall("library_nodes"):
            root.remove(library)

    def write(self, path: Path, with_materials: bool) -> None:
        """In the file's own unit, which the caller is to apply."""
        unwanted = {"unit"} if with_materials else {"unit", "bind_material"}
        for element in self._root.iter():
            element[:] = [child for child in element if child.tag not in unwanted]
        self._root.set("xmlns", _NAMESPACE)
        ET.ElementTree(self._root).write(path, encoding="utf-8", xml_declaration=True)

    def _flat_nodes(self, node: ET.Element, moves: list[ET.Element], depth: int) -> Iterator[ET.Element]:
        """A node's moves apply one after another, so each part can simply list all those above it."""
        self._visited += 1
        if depth > DEEPEST or self._visited > MOST_NODES:
            raise ModelError(f"it has more than {MOST_NODES} nodes, or {DEEPEST} levels of them")
        moves = moves + [child for child in node if child.tag in _MOVES]
        for child in node:
            if child.tag in ("instance_geometry", "instance_controller"):
                lists = self._target(child).findall("mesh/*")
                self.surfaces += sum(each.tag in _SURFACES and each.get("count") != "0" for each in lists)
                flat = ET.Element("node", id=f"part-{self._visited}-{self.surfaces}")
                flat.extend([*moves, child])
                yield flat
            elif child.tag in ("node", "instance_node"):
                inner = child if child.tag == "node" else self._target(child)
                yield from self._flat_nodes(inner, moves, depth + 1)

    def _target(self, instance: ET.Element) -> ET.Element:
        key = kind, url = instance.tag.removeprefix("instance_"), instance.get("url", "")
        if key not in self._known:
            raise ModelError(f"it refers to the {kind} {url!r}, which it does not hold")
        return self._known[key]
