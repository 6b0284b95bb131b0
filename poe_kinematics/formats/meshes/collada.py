"""COLLADA's tree of nodes, laid flat. Both coal and trimesh would pass over a broken reference in it."""

import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.encodings import DEEPEST

MOST_NODES = 100_000  # a few nodes that instance each other can stand for billions
_NAMESPACE = "http://www.collada.org/2005/11/COLLADASchema"
_MOVES = ("matrix", "translate", "rotate", "scale", "lookat", "skew")
_SURFACES = ("triangles", "polylist", "polygons", "tristrips", "trifans")

Part = tuple[list[ET.Element], ET.Element]  # the moves that place an <instance_geometry>, and that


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
        if unit is not None:
            unit.attrib = {"meter": "1", "name": "meter"}
        if not 0 < self.metres < 1e9:
            raise ModelError(f"its unit is {self.metres:g} metres")
        self._known = {(element.tag, f"#{element.get('id')}"): element for element in root.iter()}
        shown = root.find("scene/instance_visual_scene")
        scene = root.find(".//visual_scene") if shown is None else self._target(shown)
        if scene is None:
            raise ModelError("it has no scene")
        self._scene, self._visited = scene, 0
        self._parts = list(self._parts_of(scene, [], 0))
        self.surface_count = sum(len(_surfaces(self._target(instance))) for _, instance in self._parts)
        for library in root.findall("library_nodes"):
            root.remove(library)

    def flat(self, with_materials: bool) -> bytes:
        """A node for each part."""
        instances = [
            (moves, instance if with_materials else ET.Element(instance.tag, instance.attrib))
            for moves, instance in self._parts
        ]
        return self._with_nodes(instances)

    def split(self) -> bytes:
        """A node for each list of triangles."""
        library = ET.SubElement(self._root, "library_geometries")
        instances: list[Part] = []
        for moves, instance in self._parts:
            geometry = self._target(instance)
            for surface in _surfaces(geometry):
                name = f"surface-{len(instances)}"
                mesh = ET.SubElement(ET.SubElement(library, "geometry", id=name), "mesh")
                mesh.extend([*geometry.findall("mesh/vertices"), surface])  # the sources are found by name
                instances.append((moves, ET.Element("instance_geometry", url=f"#{name}")))
        text = self._with_nodes(instances)
        self._root.remove(library)
        return text

    def _with_nodes(self, parts: list[Part]) -> bytes:
        """In the file's own unit, which the caller is to apply."""
        self._scene[:] = []
        for index, (moves, instance) in enumerate(parts):
            ET.SubElement(self._scene, "node", id=f"part-{index}").extend([*moves, instance])
        self._root.set("xmlns", _NAMESPACE)
        return bytes(ET.tostring(self._root, encoding="utf-8", xml_declaration=True))

    def _parts_of(self, node: ET.Element, moves: list[ET.Element], depth: int) -> Iterator[Part]:
        """A node's moves apply one after another, so each part can simply list all those above it."""
        self._visited += 1
        if depth > DEEPEST or self._visited > MOST_NODES:
            raise ModelError(f"it has more than {MOST_NODES} nodes, or {DEEPEST} levels of them")
        moves = moves + [child for child in node if child.tag in _MOVES]
        for child in node:
            if child.tag == "instance_geometry":
                yield moves, child
            elif child.tag == "instance_controller":  # a skin, which is taken as it rests
                skin = self._target(child).find("*[@source]")
                yield (
                    moves,
                    ET.Element("instance_geometry", url="" if skin is None else skin.attrib["source"]),
                )
            elif child.tag in ("node", "instance_node"):
                inner = child if child.tag == "node" else self._target(child)
                yield from self._parts_of(inner, moves, depth + 1)

    def _target(self, instance: ET.Element) -> ET.Element:
        key = kind, url = instance.tag.removeprefix("instance_"), instance.get("url", "")
        if key not in self._known:
            raise ModelError(f"it refers to the {kind} {url!r}, which it does not hold")
        return self._known[key]


def _surfaces(geometry: ET.Element) -> list[ET.Element]:
    return [each for each in geometry.findall("mesh/*") if each.tag in _SURFACES and each.get("count") != "0"]
