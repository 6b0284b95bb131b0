import pickle

import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close
from poe_kinematics import Chain, ModelError
from poe_kinematics.chain import model_of
from poe_kinematics.collision import Scene
from poe_kinematics.formats.config import model_from_parameters
from poe_kinematics.formats.text import xml_text
from poe_kinematics.motion import mass_matrix

BODY = """<collision><geometry><sphere radius="0.01"/></geometry></collision>
<visual><geometry><box size="1 1 1"/></geometry></visual>
<inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>"""


def random_urdf(rng, count=12):
    """The first joint moves, and each link hangs from any earlier one."""
    parts = [f'<link name="link{index}">{BODY}</link>' for index in range(count)]
    for index in range(1, count):
        kind = "revolute" if index == 1 else rng.choice(["revolute", "prismatic", "fixed"])
        xyz, rpy, axis = (" ".join(map(str, row)) for row in rng.uniform(-1, 1, (3, 3)))
        parts.append(
            f'<joint name="joint{index}" type="{kind}"><origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'
            f'<parent link="link{rng.integers(index)}"/><child link="link{index}"/>'
            '<limit lower="-2" upper="2" effort="1" velocity="1"/></joint>'
        )
    return f'<robot name="tree">{"".join(parts)}</robot>'


@pytest.mark.parametrize("seed", range(5))
def test_poses_between_any_links_agree_with_pinocchio(seed):
    rng = np.random.default_rng(seed)
    text = random_urdf(rng)
    tree, reference = model_of(Chain.from_urdf(text, tip="link1")).tree, pin.buildModelFromXML(text)
    q, data = rng.uniform(-2, 2, reference.nq), reference.createData()
    pin.framesForwardKinematics(reference, data, q)
    positions = dict(zip(list(reference.names)[1:], q, strict=True))
    assert tree.home == dict.fromkeys(positions, 0)
    for base, link in rng.choice(tree.links, (30, 2)).tolist():
        T_base, T_link = (data.oMf[reference.getFrameId(name)] for name in (base, link))
        assert_close(tree.pose(link, positions, base), T_base.actInv(T_link).homogeneous, 1e-12)


def test_a_screw_table_is_a_tree_with_one_branch(rng):
    screws = {
        "a": [0, 0, 1, 0, 0, 0],
        "b": [0, 1, 0, 0, 0, 1],
        "c": [0, 0, 0, 1, 0, 0],
        "d": [1, 0, 0, 0.1, 0, 1],
    }
    mimic = {"b": {"joint": "d", "multiplier": -2, "offset": 0.3}, "c": {"joint": "motor", "offset": 0.1}}
    table = {"joints": list(screws), "screws": screws, "home": {"position": [2, 0, 0]}, "mimic": mimic}
    model = model_from_parameters(table | {"limits": {"d": [0.2, 1]}, "tool_offset": [1, 2, 3, 1, 0, 1]})
    arm, tree, q = Chain(model), model.tree, rng.uniform(-1, 1, 3)
    assert tree.home == pytest.approx({"a": 0, "motor": 0, "d": 0.2, "b": -0.1, "c": 0.1})
    assert [joint for joint in tree.home if tree.is_continuous(joint)] == ["a"]
    assert tree.body("tool0") == "d_link"
    for link in arm.link_names:
        assert_close(tree.pose(link, dict(zip(arm.joint_names, q, strict=True))), arm.fk(q, link), 1e-13)
    assert Scene(arm).checker(positions={"motor": 0.1})(q) is not None


def test_a_urdf_is_parsed_once(rng, monkeypatch):
    readers, reader = [], xml_text._Reader
    monkeypatch.setattr(xml_text, "_Reader", lambda: readers.append(reader()) or readers[-1])
    parameters = {"robot_description": random_urdf(rng), "tip_frame": "link1", "tool_offset": [0, 0, 1]}
    arm = Chain(model_from_parameters(parameters))
    Scene(arm).checker(positions={"joint5": 0.1})
    mass_matrix(arm, [0])
    assert all(read().kind == "box" for _, read in model_of(arm).bodies.visuals(()))
    assert len(readers) == 1


def test_a_pickled_chain_keeps_its_bodies_and_their_lines(rng):
    text = random_urdf(rng).replace("<inertial>", '<inertial><origin xyz="0"/>')
    twin = pickle.loads(pickle.dumps(Chain.from_urdf(text, tip="link1")))
    assert Scene(twin).missing == {}
    with pytest.raises(ModelError, match="line 5: link 'link1': inertial origin"):
        mass_matrix(twin, [0])
