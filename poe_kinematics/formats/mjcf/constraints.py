"""MuJoCo's equalities and tendon limits. Each becomes a mimic or a joint's range, or else a fault."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from poe_kinematics.formats.mjcf.joints import within_range
from poe_kinematics.formats.mjcf.mujoco_library import MjModel, is_disabled, word_for
from poe_kinematics.formats.mjcf.names import Names, called
from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.model.link_tree import Fault, LinkTree, Mimic
from poe_kinematics.types import Array

_ROUNDING = 1e-12


class _Linear(NamedTuple):
    """lower ≤ Σ weight · joint ≤ upper."""

    what: str
    terms: Sequence[tuple[str, float]]
    lower: float
    upper: float

    def on_drivers(self, tree: LinkTree) -> "_Linear":
        """The same, with each mimic joint written as the joint that drives it."""
        weights, constant = defaultdict[str, float](float), 0.0
        for joint, weight in self.terms:
            driver, multiplier, offset = tree.drivers[joint]
            weights[driver] += weight * multiplier
            constant += weight * offset
        terms = [(joint, weight) for joint, weight in weights.items() if abs(weight) > _ROUNDING]
        return _Linear(self.what, terms, self.lower - constant, self.upper - constant)


def constrained(tree: LinkTree, m: MjModel, names: Names) -> LinkTree:
    """Whatever q is within the limits of a chain without faults, MuJoCo allows it."""
    found = [*_equalities(tree, m, names), *_tendon_limits(tree, m, names)]
    linear = [each for each in found if isinstance(each, _Linear)]
    faults = [each for each in found if isinstance(each, Fault)]
    for each in linear:
        tree = _with_mimic(tree, each.on_drivers(tree))
    linear += [
        _Linear(f"the range of {name!r}", [(name, 1.0)], joint.lower, joint.upper)
        for name, joint in tree.joints.items()
        if joint.mimic
    ]
    for each in sorted(linear, key=lambda each: len(each.on_drivers(tree).terms)):
        tree = _with_bound(tree, each)
    # A fault of a mimic joint is one of its driver's too.
    faults = [
        fault._replace(joints=fault.joints | {tree.drivers[j].joint for j in fault.joints & {*tree.drivers}})
        for fault in (*faults, *tree.faults)
    ]
    return _settled(tree).with_faults(faults)


def _equalities(tree: LinkTree, m: MjModel, names: Names) -> Iterator[_Linear | Fault]:
    active = [] if is_disabled(m, "equality", "constraint") else np.flatnonzero(m.eq_active0).tolist()
    loops = {}
    for equality in active:
        kind = word_for("mjtEq", m.eq_type[equality])
        what = called(f"the {kind} equality", m.equality(equality).name, equality)
        ends = [end for end in (m.eq_obj1id[equality], m.eq_obj2id[equality]) if end >= 0]
        if kind == "joint":
            yield _joint_equality(m, names, what, ends, m.eq_data[equality, :5])
        elif kind == "tendon":
            yield _tie(what, [joint for end in ends for joint in _joints_of_tendon(tree, m, names, end)])
        elif kind in ("connect", "weld"):
            by_sites = word_for("mjtObj", m.eq_objtype[equality]) == "site"
            loops[what] = m.site_bodyid[ends].tolist() if by_sites else ends
        else:
            loops[what] = bodies_of_flex(m, ends[0])
    tied = [body for bodies in loops.values() for body in bodies]
    for what, bodies in loops.items():
        # A mocap body that is tied to one thing alone is a handle to drag it by, and constrains nothing.
        if not any(
            m.body_mocapid[b] >= 0 and tied.count(b) == 1 and b not in m.body_parentid for b in bodies
        ):
            yield _tie(f"{what} closes a loop: it", _joints_among(tree, names.of_bodies(bodies)))


def _joint_equality(m: MjModel, names: Names, what: str, ends: list[int], polycoef: Array) -> _Linear | Fault:
    """y - y0 = a0 + a1 (x - x0) + …, where y0 and x0 are in qpos0. There may be no x."""
    a0, a1, *higher = numbers(polycoef.tolist(), 5, f"{what}: polycoef").tolist()
    joints, weights = [names.joints[end] for end in ends], [1.0, -a1][: len(ends)]
    if len(ends) == 2 and any(higher):
        return _tie(f"{what} is not linear: it", joints)
    value = a0 + float(m.qpos0[m.jnt_qposadr[ends]] @ weights)
    return _Linear(what, list(zip(joints, weights, strict=True)), value, value)


def _tendon_limits(tree: LinkTree, m: MjModel, names: Names) -> Iterator[_Linear | Fault]:
    for tendon in [] if is_disabled(m, "limit", "constraint") else np.flatnonzero(m.tendon_limited).tolist():
        what = f"the range of {called('tendon', m.tendon(tendon).name, tendon)}"
        joints, first = _joints_of_tendon(tree, m, names, tendon), m.tendon_adr[tendon]
        if word_for("mjtWrap", m.wrap_type[first]) == "joint":
            weights = numbers(m.wrap_prm[first : first + len(joints)].tolist(), len(joints), f"{what}: coef")
            ends = numbers(m.tendon_range[tendon].tolist(), 2, what, infinite=True)
            yield _Linear(what, list(zip(joints, weights.tolist(), strict=True)), *ends.tolist())
        else:
            yield _tie(what, joints)


def _joints_of_tendon(tree: LinkTree, m: MjModel, names: Names, tendon: int) -> list[str]:
    """Those that change its length."""
    joints, bodies = [], []
    for wrap in range(m.tendon_adr[tendon], m.tendon_adr[tendon] + m.tendon_num[tendon]):
        kind, wrapped = word_for("mjtWrap", m.wrap_type[wrap]), m.wrap_objid[wrap]
        if kind == "joint":
            joints.append(names.joints[wrapped])
        elif kind != "pulley":
            bodies.append((m.site_bodyid if kind == "site" else m.geom_bodyid)[wrapped])
    return joints + _joints_among(tree, names.of_bodies(bodies))


def bodies_of_flex(m: MjModel, flex: int) -> list[int]:
    vertices = m.flex_vertbodyid[m.flex_vertadr[flex] :][: m.flex_vertnum[flex]]
    nodes = m.flex_nodebodyid[m.flex_nodeadr[flex] :][: m.flex_nodenum[flex]]
    return sorted({*vertices.tolist(), *nodes.tolist()} - {-1})


def _joints_among(tree: LinkTree, links: Sequence[str]) -> list[str]:
    steps = (step for link in links[1:] for step in tree.path(links[0], link))
    return [step.joint.name for step in steps if step.joint.kind != "fixed"]


def _tie(what: str, joints: Iterable[str]) -> Fault:
    listed = list(dict.fromkeys(joints))
    shown = ", ".join(map(repr, listed[:8])) + ", …" * (len(listed) > 8)
    return Fault(frozenset(listed), f"{what} constrains {shown} in a way that a chain cannot hold")


def _with_mimic(tree: LinkTree, linear: _Linear) -> LinkTree:
    """Of two drivers that an equality ties, the first comes to follow the second."""
    if linear.lower != linear.upper or len(linear.terms) != 2:
        return tree
    (follower, own), (leader, other) = linear.terms
    mimic = Mimic(leader, -other / own, linear.lower / own)
    return tree.with_joints([replace(tree.joints[follower], mimic=mimic)])


def _with_bound(tree: LinkTree, linear: _Linear) -> LinkTree:
    """It narrows the range of one driver. On several, it must be one that their ranges already keep."""
    what, terms, lower, upper = linear.on_drivers(tree)
    ranges = [sorted(w * end for end in (tree.joints[j].lower, tree.joints[j].upper)) for j, w in terms]
    least, most = sum(ends[0] for ends in ranges), sum(ends[1] for ends in ranges)
    joints = [joint for joint, _ in linear.terms]
    if lower - _ROUNDING <= least and most <= upper + _ROUNDING:
        return tree
    if most < lower - _ROUNDING or upper + _ROUNDING < least:
        cause = f"{what} cannot be met within the other limits of {', '.join(map(repr, joints))}"
        return tree.with_faults([Fault(frozenset(joints), cause)])
    if len(terms) > 1:
        return tree.with_faults([_tie(what, joints)])
    joint, weight = tree.joints[terms[0][0]], terms[0][1]
    ends = np.clip(sorted([lower / weight, upper / weight]), joint.lower, joint.upper)
    return tree.with_joints([within_range(joint, *ends.tolist())])


def _settled(tree: LinkTree) -> LinkTree:
    """Mimic joints rest where their drivers put them. A joint that is held at one value is fixed there."""
    joints = []
    for name, (driver, multiplier, offset) in tree.drivers.items():
        joint, leader = tree.joints[name], tree.joints[driver]
        joint = replace(joint, home=multiplier * leader.home + offset)
        if leader.lower == leader.upper:
            joint = replace(joint, kind="fixed", origin=joint.T_parent_child(joint.home), mimic=None)
        joints.append(joint)
    return tree.with_joints(joints)
