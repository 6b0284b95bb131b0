"""The pairs of links that an SRDF says not to check."""

import os
import warnings
from collections.abc import Collection
from itertools import combinations

from poe_kinematics.errors import within
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.xml_text import is_xml, parse_robot
from poe_kinematics.formats.urdf import required
from poe_kinematics.model.model import LinkPair


def disabled_by(srdf: str | os.PathLike[str], links: Collection[str]) -> set[LinkPair]:
    """From the path of an SRDF, or its text."""
    source, text = ("the SRDF", str(srdf)) if is_xml(srdf) else (srdf, read_text(srdf))
    with within(source):
        robot = parse_robot(text, "an SRDF")

        def listed(tag: str, *attributes: str) -> set[frozenset[str]]:
            return {
                frozenset(required(element, key, f"a <{tag}>") for key in attributes)
                for element in robot.findall(tag)
            }

        disabled, enabled = (listed(f"{verb}_collisions", "link1", "link2") for verb in ("disable", "enable"))
        exempt = {link for entry in listed("disable_default_collisions", "link") for link in entry}
    if unknown := exempt.union(*disabled, *enabled).difference(links):
        warnings.warn(f"{source} names links that the arm lacks: {', '.join(sorted(unknown))}", stacklevel=3)
    by_default = {frozenset(pair) for pair in combinations(links, 2) if exempt.intersection(pair)}
    return (by_default - enabled) | disabled
