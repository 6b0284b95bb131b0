"""Which pairs of links are worth checking against each other."""

import os
import warnings
from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.errors import ModelError
from poe_kinematics.model.text import read_text
from poe_kinematics.model.urdf import parse_xml
from poe_kinematics.motion.contacts import Contacts, Pair, Part
from poe_kinematics.motion.link_geometry import LinkPair
from poe_kinematics.types import Array

_SAMPLES = 200  # links that touch in this many random configurations always do


def pairs_to_check(arm: Chain, parts: Sequence[Part], skipped: set[LinkPair]) -> list[Pair]:
    """Leaves out, too, the links that move as one, and those that always touch."""
    links_of = {
        (i, j): frozenset((a.name, b.name))
        for (i, a), (j, b) in combinations(enumerate(parts), 2)
        if a.link.axes != b.link.axes
    }
    pairs = [pair for pair, links in links_of.items() if links not in skipped]
    always = pairs
    contacts = Contacts(arm.dof, parts, always)
    for q in _configurations(arm):
        touching = {links_of[pair] for pair in contacts.touching(q)}
        remaining = [pair for pair in always if links_of[pair] in touching]
        if not remaining:
            return pairs
        if remaining != always:
            always, contacts = remaining, Contacts(arm.dof, parts, remaining)
    return sorted(set(pairs) - set(always))


def _configurations(arm: Chain) -> Array:
    """The same ones each time. A joint without a limit gets a whole turn."""
    lower = np.where(np.isfinite(arm.lower), arm.lower, np.minimum(arm.upper, np.pi) - 2 * np.pi)
    upper = np.where(np.isfinite(arm.upper), arm.upper, lower + 2 * np.pi)
    return np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, arm.dof))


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
