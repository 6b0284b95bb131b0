"""Which pairs of links are worth checking against each other."""

import os
import warnings
from collections.abc import Collection
from itertools import combinations

from poe_kinematics.errors import ModelError
from poe_kinematics.model.text import read_text
from poe_kinematics.model.urdf import parse_xml
from poe_kinematics.motion.link_geometry import LinkGeometry

LinkPair = frozenset[str]


def neighbours(geometry: LinkGeometry) -> set[LinkPair]:
    """Links that a joint connects, directly or through links that have no shape."""
    solid = geometry.shapes.keys() | geometry.missing.keys()
    pairs = set()
    for link in solid:
        parent = geometry.parents.get(link)
        while parent is not None and parent not in solid:
            parent = geometry.parents.get(parent)
        if parent is not None:
            pairs.add(frozenset((link, parent)))
    return pairs


def disabled_by(srdf: str | os.PathLike[str], links: Collection[str]) -> set[LinkPair]:
    """From the path of an SRDF, or its text."""
    is_text = isinstance(srdf, str) and srdf.lstrip("\N{ZERO WIDTH NO-BREAK SPACE} \t\r\n").startswith("<")
    try:
        robot = parse_xml(str(srdf) if is_text else read_text(srdf))
    except ModelError as error:
        raise ModelError(f"the SRDF: {error}") from None
    if robot.tag != "robot":
        raise ModelError(f"an SRDF begins with <robot>, not <{robot.tag}>")
    if any("xacro" in element.tag for element in robot.iter()):
        raise ModelError("the SRDF is xacro; expand it first")

    def listed(tag: str, *attributes: str) -> set[frozenset[str]]:
        try:
            return {frozenset(element.attrib[key] for key in attributes) for element in robot.findall(tag)}
        except KeyError as error:
            raise ModelError(f"the SRDF: a <{tag}> needs a {error} attribute") from None

    disabled, enabled = (listed(f"{verb}_collisions", "link1", "link2") for verb in ("disable", "enable"))
    exempt = {link for entry in listed("disable_default_collisions", "link") for link in entry}
    if unknown := exempt.union(*disabled, *enabled).difference(links):
        warnings.warn(f"the SRDF names links that the arm lacks: {', '.join(sorted(unknown))}", stacklevel=3)
    by_default = {frozenset(pair) for pair in combinations(links, 2) if exempt.intersection(pair)}
    return (by_default - enabled) | disabled
