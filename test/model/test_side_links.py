"""fk and jacobian of a link that joints outside the chain move, against Pinocchio."""

import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, random_tree_urdf
from poe_kinematics import Chain, InputError

TWO_HANDS = """<robot name="two_hands">
<link name="torso"/><link name="left"/><link name="right"/><link name="finger"/>
<joint name="l" type="prismatic"><parent link="torso"/><child link="left"/>{0}</joint>
<joint name="r" type="prismatic"><parent link="torso"/><child link="right"/>{0}</joint>
<joint name="f" type="prismatic"><parent link="right"/><child link="finger"/>{0}<axis xyz="0 1 0"/>
<mimic joint="r" multiplier="2" offset="0.1"/></joint>
</robot>""".format('<limit lower="-1" upper="1" effort="1" velocity="1"/>')


@pytest.mark.parametrize("seed", range(6))
def test_every_joint_that_a_state_names_counts(seed):
    rng = np.random.default_rng(seed)
    urdf = random_tree_urdf(rng)
    model = pin.buildModelFromXML(urdf)
    base, tip = ("link0", "link1") if seed % 2 else ("link1", "link0")
    arm, data, names = Chain.from_urdf(urdf, base, tip), model.createData(), list(model.names)[1:]

    def reference(values, link):
        pin.framesForwardKinematics(model, data, values)
        return data.oMf[model.getFrameId(base)].actInv(data.oMf[model.getFrameId(link)])

    rows, step = rng.uniform(-1, 1, (2, model.nq)), 1e-6 * (np.array(names) == arm.joint_names[0])
    states = [dict(zip(names, row, strict=True)) for row in rows]
    for link in arm.link_names:
        expected = [reference(row, link).homogeneous for row in rows]
        assert_close(arm.fk(states[0], link), expected[0])
        assert_close(arm.fk(states, link), expected)
        assert_close(arm.fk(dict(zip(names, rows.T, strict=True)), link), expected)
        moved = reference(rows[0] + step, link) * reference(rows[0] - step, link).inverse()
        assert_close(
            arm.jacobian(states[0], link=link)[:, 0], np.roll(pin.log6(moved).vector, 3) / 2e-6, 1e-6
        )
        assert_close(arm.jacobian(states, "body", link)[1], arm.jacobian(states[1], "body", link), 0)


def test_the_other_hand():
    arm = Chain.from_urdf(TWO_HANDS, "torso", "left")
    assert_close(arm.fk({"l": 0.5, "r": 0.21}, "right")[:3, 3], [0.21, 0, 0])
    for state in {"l": 0.5, "r": 0.2}, {"l": 0.5, "f": 0.5}:
        assert_close(arm.fk(state, "finger")[:3, 3], [0.2, 0.5, 0])
    for unnamed in {"l": 0.5}, [0.5]:
        assert_close(arm.fk(unnamed, "finger")[:3, 3], [0, 0.1, 0])
    with pytest.raises(InputError, match="joint 'r' must be finite"):
        arm.fk({"l": 0.5, "r": np.nan}, "right")
    with pytest.raises(InputError, match="equally many"):
        arm.fk({"l": 0.5, "r": [0.1, 0.2]}, "right")
