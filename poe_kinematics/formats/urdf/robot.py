"""URDF text → Model. What urdfdom reads, this reads."""

import xml.etree.ElementTree as ET

from poe_kinematics.errors import ModelError, at_line, line_number, within
from poe_kinematics.formats.choices import Tips
from poe_kinematics.formats.ends import model_with_ends
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.srdf import Semantics
from poe_kinematics.formats.text.xml_text import parse_robot, required, unexpanded, xacro_in
from poe_kinematics.formats.urdf.bodies import UrdfBodies
from poe_kinematics.formats.urdf.flaws import Flaws, add_loop, split_off_loops, with_sound_mimics
from poe_kinematics.formats.urdf.joints import read_joint
from poe_kinematics.model.link_tree import LinkTree
from poe_kinematics.model.model import Model, refuse_repeats
from poe_kinematics.model.screws import unused

MOST_LINKS = 2000
ENDS = "poe_kinematics"  # our element in a URDF that we saved, with its arm's base and tip


def parse_urdf(
    text: str,
    base: str | None = None,
    tip: Tips = None,
    packages: Packages | None = None,
    semantics: Semantics | None = None,
    place: object = "",
    is_expanded: bool = False,
) -> Model:
    """This evaluates nothing. `place` is for faults to name. `is_expanded` means that xacro made it."""
    flaws = Flaws(place, has_lines=not is_expanded)
    with within(place):
        robot = parse_robot(text, "a URDF", place)
        stray = next(iter(xacro_in(robot)), None)
        if is_expanded and robot.find("link") is None:
            raise ModelError(
                "it expands to no links; if it only defines a macro, open the file that calls it"
            )
        try:
            tree = _tree(robot, flaws)
            if (saved := robot.find(ENDS)) is not None and not (semantics and semantics.group):
                base, tip = base or saved.get("base"), saved.get("tip") if tip in (None, "") else tip
            bodies = UrdfBodies(text, packages or Packages(), semantics.source if semantics else None, robot)
            model = model_with_ends(tree, bodies, base, tip, semantics)
        except ModelError as error:
            hint = "" if stray is None or "is xacro" in error.cause else f". {unexpanded(stray)}"
            raise ModelError(error.cause + hint, None if is_expanded else error.line) from None
    flaws.warn_of_those_off_the_chain()
    if stray is not None:
        flaws.warn(f"{unexpanded(stray)}; all such tags are passed over", line_number(stray))
    return model


def _tree(robot: ET.Element, flaws: Flaws) -> LinkTree:
    links, joints = robot.findall("link"), robot.findall("joint")
    if not 0 < len(links) <= MOST_LINKS or len(joints) > MOST_LINKS:
        raise ModelError(
            f"a URDF needs between 1 and {MOST_LINKS} links, and fewer joints; "
            f"this has {len(links)} and {len(joints)}"
        )
    for kind, elements in ("link", links), ("joint", joints):
        names = [required(element, "name", f"a <{kind}>") for element in elements]
        refuse_repeats(kind, names, [line_number(element) for element in elements])
    # robot_state_publisher owns the links' names, and a frame can have only one parent.
    own_names = dict.fromkeys(link.attrib["name"] for link in links)
    tf_names = {name: unused(f"{name}_poe", own_names) for name in own_names}
    branches, closing = split_off_loops([read_joint(joint, flaws) for joint in joints])
    tree = LinkTree(list(tf_names), with_sound_mimics(branches, flaws), tf_names)
    for joint in closing:
        with at_line(joint.line):
            add_loop(tree, joint, flaws)
    return tree.with_faults(flaws.faults)
