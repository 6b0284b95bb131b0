"""Where a robot begins and ends: as the user says, or else its SRDF, or else its shape."""

from collections.abc import Collection, Sequence

from poe_kinematics.formats.choices import Tips
from poe_kinematics.formats.srdf import Semantics
from poe_kinematics.model.branch import model_between, model_spanning
from poe_kinematics.model.link_tree import LinkTree
from poe_kinematics.model.model import Bodies, Model
from poe_kinematics.model.tips import limb_ends, obvious_tip, warn_of_jaws


def model_with_ends(
    tree: LinkTree,
    bodies: Bodies,
    base: str | None,
    tip: Tips,
    semantics: Semantics | None,
    bases: Collection[str] = (),
) -> Model:
    """`bases` hang loosely from the root. One that carries the whole arm is the default base."""
    if isinstance(tip, tuple):
        return _with_several_tips(tree, bodies, base, tip, semantics, bases)
    is_chosen = tip is not None or bool(semantics and semantics.group)
    if semantics:
        base, tip = semantics.ends(tree, base, tip)
    base = tree.known(_default_base(tree, [tip] if tip else [], bases) if base is None else base)
    tip = tree.known(obvious_tip(tree, base) if tip is None else tip)
    model = model_between(tree, base, tip, bodies)
    warn_of_jaws(tree, base, tip, is_chosen)
    return model


def _with_several_tips(
    tree: LinkTree,
    bodies: Bodies,
    base: str | None,
    tips: tuple[str, ...],
    semantics: Semantics | None,
    bases: Collection[str],
) -> Model:
    if semantics and semantics.group:
        own_base, own_tips = semantics.base_and_tips(tree)
        base, tips = base or own_base, tips or own_tips
    base = tree.known(_default_base(tree, tips, bases) if base is None else base)
    return model_spanning(tree, base, [tree.known(tip) for tip in tips or limb_ends(tree, base)], bodies)


def _default_base(tree: LinkTree, tips: Sequence[str], bases: Collection[str]) -> str:
    links = tips or [joint.child for joint in tree.joints.values() if joint.moves]
    tops = {way[-1].child if (way := tree.ancestry(tree.known(link))) else link for link in links}
    return tops.pop() if len(tops) == 1 and tops.issubset(bases) else tree.root
