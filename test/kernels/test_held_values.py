"""Joints by name and SciPy's RigidTransform give what the arrays give."""

from types import MappingProxyType

import numpy as np
import pytest
from scipy.spatial import transform

from arms import assert_close, configured, sample
from poe_kinematics import InputError, lie
from poe_kinematics.motion import Scene, Tracker, follow_path, joint_velocity, manipulability, plan_cartesian

ARM = configured("ur5e")
Q = np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1])
POSES = ARM.fk([Q, Q + 0.02])


def is_free(q):
    pytest.importorskip("coal")
    return bool(Scene(ARM).checker()(q))


TAKE_JOINTS = {
    "fk": ARM.fk,
    "fk link": lambda q: ARM.fk(q, "elbow_joint_link"),
    "jacobian": lambda q: ARM.jacobian(q, "base", "elbow_joint_link"),
    "ik": lambda q: ARM.ik(POSES[1], q).q,
    "ik with options": lambda q: ARM.ik(POSES[1], q, method="newton").q,
    "ik_all": lambda q: ARM.ik_all(POSES[1], q),
    "ik_batch": lambda q: ARM.ik_batch(POSES, q).q,
    "ik_batch rows": lambda q: ARM.ik_batch(POSES, [q, q]).q,
    "fk rows": lambda q: ARM.fk([q, q]),
    "joint_velocity": lambda q: joint_velocity(ARM, q, Q, null_space="limits", horizon=1),
    "manipulability": lambda q: manipulability(ARM, q),
    "Tracker": lambda q: Tracker(ARM, lambda t: POSES[1]).joint_velocity(q, 0),
    "follow_path": lambda q: follow_path(ARM, POSES, q).q,
    "plan_cartesian": lambda q: plan_cartesian(ARM, q, POSES).q,
    "checker": is_free,
}
TAKE_POSES = {
    "ik": lambda T: ARM.ik(T[1], Q).q,
    "ik position": lambda T: ARM.ik(T[1], Q, "position").q,
    "ik_all": lambda T: ARM.ik_all(T[1], Q),
    "ik_batch": lambda T: ARM.ik_batch(T, Q).q,
    "ik_batch of a list": lambda T: ARM.ik_batch([T[0], T[1]], Q).q,
    "follow_path": lambda T: follow_path(ARM, T, Q).q,
    "plan_cartesian": lambda T: plan_cartesian(ARM, Q, [T[1]]).q[-1],
    "Tracker": lambda T: Tracker(ARM, lambda t: T[1], goal="axis").joint_velocity(Q, 0),
    "log": lambda T: lie.log(T[0]),
    "from_screws": lambda T: ARM.from_screws(ARM.screws, T[0]).home,
}


@pytest.mark.parametrize("call", TAKE_JOINTS.values(), ids=TAKE_JOINTS)
def test_joints_by_name_in_any_order(call, rng):
    pairs = [*zip(ARM.joint_names, Q.tolist(), strict=True), ("finger", 9.0)]
    by_name = dict(pairs[index] for index in rng.permutation(7))
    assert_close(call(by_name), call(Q), 0)
    assert_close(call(MappingProxyType(by_name)), call(Q), 0)
    with pytest.raises(InputError):
        call(by_name | {"elbow_joint": "bent"})
    by_name["elbow"] = by_name.pop("elbow_joint")
    del by_name["finger"]
    with pytest.raises(InputError, match=r"no value for elbow_joint.*'elbow' \(did you mean 'elbow_joint'"):
        call(by_name)


def test_a_column_for_each_joint_is_a_batch(rng):
    rows = sample(ARM, rng, 6)
    assert_close(ARM.fk(dict(zip(ARM.joint_names, rows.T, strict=True))), ARM.fk(rows), 0)


@pytest.mark.skipif(not hasattr(transform, "RigidTransform"), reason="it came with SciPy 1.16")
@pytest.mark.parametrize("call", TAKE_POSES.values(), ids=TAKE_POSES)
def test_rigid_transforms(call):
    assert_close(call(transform.RigidTransform.from_matrix(POSES)), call(POSES), 1e-8)


def test_a_batch_is_no_configuration():
    for call in ARM.configuration, TAKE_JOINTS["joint_velocity"]:
        with pytest.raises(InputError, match="q must hold 6 numbers"):
            call([Q] * 6)
