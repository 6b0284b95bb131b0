"""Random MJCF trees, and MuJoCo as their judge. Importing this skips a test file where MuJoCo is missing."""

from itertools import pairwise

import numpy as np
import pytest

mujoco = pytest.importorskip("mujoco")

PRIMITIVES = "sphere", "capsule", "cylinder", "box"


def mjcf(world, rest=""):
    return f'<mujoco><compiler angle="radian"/><worldbody>{world}</worldbody>{rest}</mujoco>'


def compiled(world, rest=""):
    return mujoco.MjModel.from_xml_string(mjcf(world, rest))


def words(values):
    return " ".join(str(float(value)) for value in values)


def random_mjcf(rng, count=10, mimics=2, is_free=False, kinds=PRIMITIVES, has_floor=False):
    """The text of a tree of bodies b0, b1, …, with the sites s0, s1, … and up to three joints on each.

    Joints have anchors, refs and mostly ranges. Geoms have masks, and some are excluded or paired.
    The last body has a joint that mimics none, so its site can always be a tip.
    """
    children, joints, geoms, meshes = {body: [] for body in range(-1, count)}, [], [], []
    for body in range(count):
        children[int(rng.integers(max(body - 3, 0), body)) if body else -1].append(body)

    def place(reach):
        return f'pos="{words(rng.uniform(-reach, reach, 3))}" quat="{words(rng.normal(size=4))}"'

    def joint():
        joints.append(name := f"j{len(joints)}")
        kind, scale = ("slide", 0.1) if rng.random() < 0.2 else ("hinge", 1.0)
        ref = scale * rng.uniform(-0.5, 0.5) * rng.integers(2)
        ends = ref + scale * rng.uniform([-2.5, 1], [-1, 2.5])
        limits = f'range="{words(ends)}"' * (kind == "slide" or rng.random() < 0.8)
        line = (
            f'axis="{words(rng.normal(size=3))}" pos="{words(rng.uniform(-0.1, 0.1, 3) * rng.integers(2))}"'
        )
        return f'<joint name="{name}" type="{kind}" {line} ref="{ref}" {limits}/>'

    def geom():
        geoms.append(name := f"g{len(geoms)}")
        kind, (contype, conaffinity) = rng.choice(kinds), rng.integers(4, size=2)
        size = f'size="{words(rng.uniform(0.02, 0.1, 3))}"'
        if kind == "mesh":
            meshes.append(f'<mesh name="{name}" vertex="{words(rng.uniform(-0.12, 0.12, 60))}"/>')
            size = f'mesh="{name}"'
        masks = f'contype="{contype}" conaffinity="{conaffinity}"'
        return f'<geom name="{name}" type="{kind}" {size} {masks} {place(0.08)}/>'

    def body(number):
        if is_free and number == 0:
            own = ["<freejoint/>"]
        else:
            own = [joint() for _ in range(rng.choice([1, 1, 1, 2, 3] + [0] * (number < count - 1)))]
        if number == count - 1:
            joints[-1] = None  # it leads none and follows none
        own += [*(geom() for _ in range(rng.integers(1, 3))), f'<site name="s{number}" {place(0.1)}/>']
        return f'<body name="b{number}" {place(0.25)}>{"".join([*own, *map(body, children[number])])}</body>'

    world = body(0) + '<geom type="plane" size="1 1 1" pos="0 0 -0.5" conaffinity="3"/>' * has_floor
    tied = rng.permutation([name for name in joints if name])
    equalities = [
        f'<joint joint1="{a}" joint2="{b}" polycoef="{words(rng.uniform(-1, 1, 2) * [0.02, 1.5])} 0 0 0"/>'
        for a, b in pairwise(tied[: mimics + 1])
    ]
    contacts = ['<exclude body1="b{}" body2="b{}"/>'.format(*rng.permutation(count)[:2]) for _ in range(3)]
    contacts += ['<pair geom1="{}" geom2="{}"/>'.format(*rng.permutation(geoms)[:2])]
    sections = {"asset": meshes, "equality": equalities, "contact": dict.fromkeys(contacts)}
    return mjcf(world, "".join(f"<{tag}>{''.join(parts)}</{tag}>" for tag, parts in sections.items()))


def posed(m, positions):
    """MuJoCo's data with these joints set by name, their followers too, and all else as in qpos0."""
    d = mujoco.MjData(m)
    for name, value in positions.items():
        d.joint(name).qpos = value
    ties = [
        (m.jnt_qposadr[m.eq_obj1id[e]], m.jnt_qposadr[m.eq_obj2id[e]], m.eq_data[e])
        for e in range(m.neq)
        if m.eq_active0[e] and m.eq_type[e] == int(mujoco.mjtEq.mjEQ_JOINT) and m.eq_obj2id[e] >= 0
    ]
    for y, x, polycoef in ties * len(ties):  # a leader may follow another
        d.qpos[y] = m.qpos0[y] + polycoef[0] + polycoef[1] * (d.qpos[x] - m.qpos0[x])
    mujoco.mj_kinematics(m, d)
    return d


def mujoco_pose(m, d, link, base="world"):
    """T_base_link, for bodies or sites."""

    def in_the_world(name):
        is_a_body = mujoco.mj_name2id(m, mujoco.mjtObj.mjOBJ_BODY, name) >= 0
        frame, T = d.body(name) if is_a_body else d.site(name), np.eye(4)
        T[:3, :3], T[:3, 3] = frame.xmat.reshape(3, 3), frame.xpos
        return T

    return np.linalg.inv(in_the_world(base)) @ in_the_world(link)


def mujoco_contacts(m, d):
    """Each as its two bodies' names, and its distance."""
    mujoco.mj_collision(m, d)
    return [(*(m.body(m.geom_bodyid[geom]).name for geom in each.geom), each.dist) for each in d.contact]
