import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, random_tree_urdf
from poe_kinematics import Chain
from poe_kinematics.formats.config import model_from_parameters
from poe_kinematics.model.articulated import model_of


@pytest.mark.parametrize("seed", range(5))
def test_poses_between_any_links_agree_with_pinocchio(seed):
    rng = np.random.default_rng(seed)
    text = random_tree_urdf(rng)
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
