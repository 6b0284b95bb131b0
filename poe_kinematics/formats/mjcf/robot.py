"""A compiled model → Model."""

import numpy as np

from poe_kinematics.errors import ModelError, warn_at, within
from poe_kinematics.formats.choices import Tips
from poe_kinematics.formats.ends import model_with_ends
from poe_kinematics.formats.mjcf.bodies import MjcfBodies
from poe_kinematics.formats.mjcf.constraints import constrained
from poe_kinematics.formats.mjcf.joints import tree_of
from poe_kinematics.formats.mjcf.mujoco_library import MjModel, word_for
from poe_kinematics.formats.mjcf.names import Names
from poe_kinematics.formats.srdf import Semantics
from poe_kinematics.model.model import Model


def model_from_mujoco(
    m: MjModel, base: str | None, tip: Tips, semantics: Semantics | None, place: object = ""
) -> Model:
    """`place` is for faults to name."""
    with within(place):
        try:
            names = Names(m)
            tree = constrained(tree_of(m, names), m, names)
            bodies = MjcfBodies(m, names, semantics.source if semantics else None)
        except UnicodeDecodeError as error:
            raise ModelError(
                f"the name {error.object!r} is not UTF-8; save included files as UTF-8"
            ) from None
        free = m.jnt_bodyid[[word_for("mjtJoint", kind) == "free" for kind in m.jnt_type]]
        loose = names.of_bodies([*free, *np.flatnonzero(m.body_mocapid >= 0)])
        model = model_with_ends(tree, bodies, base, tip, semantics, loose)
    for end in (model.base_frame, *model.tips):
        if (site := names.renamed_sites.get(end)) and not np.allclose(tree.pose(site, {}, end), np.eye(4)):
            warn_at(place, None, f"{end!r} is taken as the body; the site of that name is {site!r}")
    return model
