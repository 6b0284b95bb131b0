"""MoveIt's joint_limits.yaml, laid over an arm."""

import math
import pickle

import numpy as np
import pytest
import yaml

from arms import assert_close, sample
from poe_kinematics import Chain, ModelError
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.branch import model_between

pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
URDF = """<robot name="arm">
  <link name="base"/> <link name="a"/> <link name="b"/> <link name="c"/> <link name="d"/> <link name="jaw"/>
  <joint name="waist" type="continuous"><parent link="base"/><child link="a"/><axis xyz="0 0 1"/></joint>
  <joint name="elbow" type="revolute"><parent link="a"/><child link="b"/><origin xyz="1 0 0"/>
    <limit lower="-2" upper="2" velocity="3" effort="1"/></joint>
  <joint name="follower" type="revolute"><parent link="b"/><child link="c"/><origin xyz="0 1 0"/>
    <limit lower="-9" upper="9" velocity="9" effort="1"/>
    <mimic joint="elbow" multiplier="-2" offset="0.5"/></joint>
  <joint name="arm.lift" type="prismatic"><parent link="c"/><child link="d"/><axis xyz="0 0 1"/>
    <limit lower="0" upper="0.5" velocity="1" acceleration="4" effort="1"/></joint>
  <joint name="finger" type="prismatic"><parent link="d"/><child link="jaw"/>
    <limit lower="0" upper="0.04" velocity="0.1" effort="1"/></joint>
</robot>"""
ARM = Chain.from_urdf(URDF, tip="d")
FILE = """\
default_velocity_scaling_factor: 0.1
cartesian_limits: {max_trans_vel: 1, max_trans_dec: -5}
joint_limits:
  waist:
    has_velocity_limits: true
    max_velocity: 2
    has_acceleration_limits: false
    max_acceleration: 0
  elbow:
    has_position_limits: true
    min_position: -1.5
    max_position: 1.0
    has_acceleration_limits: true
    max_acceleration: 5.0
    has_jerk: true
    max_jerk: 100
    max_effort: 20
  finger:
    has_velocity_limits: true
    max_velocity: 0.5
"""
# Rows: lower, upper, speed and acceleration.
OWN = [[-INF, -2, 0], [INF, 2, 0.5], [INF, 3, 1], [INF, INF, 4]]
FROM_FILE = [[-INF, -1.5, 0], [INF, 1, 0.5], [2, 3, 1], [INF, 5, 4]]


def limits_of(arm):
    return np.array([arm.lower, arm.upper, arm.speed_limits, arm.acceleration_limits]).tolist()


def limited(joint, **entry):
    return ARM.with_limits({"joint_limits": {joint: entry}})


def under(*keys):
    return "".join(f"{'  ' * depth}{key}:\n" for depth, key in enumerate(keys)) + "".join(
        f"{'  ' * len(keys)}{line}\n" for line in FILE.splitlines()
    )


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "limits.yaml").write_bytes(text.encode(encoding))
        return ARM.with_limits(tmp_path / "limits.yaml")

    return load


def test_a_file_or_a_mapping_gives_a_new_arm(load, rng):
    arm = load(FILE)
    assert limits_of(arm) == limits_of(ARM.with_limits(yaml.safe_load(FILE))) == FROM_FILE
    assert limits_of(ARM) == OWN
    rows = sample(arm, rng, 5)
    assert_close(arm.fk(rows), ARM.fk(rows), 1e-15)


def test_the_limits_are_in_a_pickle_and_in_the_tree(load):
    model = model_of(arm := load(FILE))
    assert limits_of(pickle.loads(pickle.dumps(arm))) == FROM_FILE
    assert limits_of(Chain(model_between(model.tree, "base", "d", model.bodies))) == FROM_FILE


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (FILE.replace("\n", "\r\n"), "utf-8-sig"),
        (FILE.replace("true", "True").replace("false", "no"), "utf-16"),
        (FILE.replace("5.0", "'5e0'  # rad/s²"), "utf-8"),
        (FILE.replace("  ", "\xa0\xa0"), "utf-8"),
        (FILE.replace("    has_velocity_limits: true\n", ""), "utf-8"),
        (FILE + "  follower:\n", "utf-8"),
        (under("/**", "ros__parameters", "robot_description_planning"), "utf-8"),
        (under("controller_manager", "ros__parameters"), "utf-8"),
        (FILE.replace("joint_limits:", "robot_description_planning.joint_limits:"), "utf-8"),
    ],
)
def test_as_people_save_it(text, encoding, load):
    assert limits_of(load(text, encoding)) == FROM_FILE


def test_units_as_tags(load):
    elbow = "elbow: {min_position: !degrees -90, max_position: !radians 1, max_velocity: !degrees 45}"
    arm = load(f"joint_limits:\n  {elbow}\n  arm.lift: {{max_position: !millimeters 250}}")
    assert_close([arm.lower[1], *arm.upper[1:], arm.speed_limits[1]], [-math.pi / 2, 1, 0.25, math.pi / 4])


@pytest.mark.parametrize(
    "entry",
    [
        {"has_velocity_limits": False, "max_velocity": 0},
        {"has_velocity_limits": True},
        {"has_position_limits": False},
        {"max_velocity": INF, "max_position": INF},
        {"max_position": 2.001},
    ],
)
def test_nothing_takes_a_limit_away(entry):
    assert limits_of(limited("elbow", **entry)) == OWN


def test_a_range_only_shrinks_but_a_speed_is_replaced():
    with pytest.warns(UserWarning, match=r"cannot widen .* 'elbow' stays within \[-2, 2\]"):
        arm = limited("elbow", min_position=-1, max_position=90)
    assert (arm.lower[1], arm.upper[1]) == (-1, 2)
    with pytest.warns(UserWarning, match="raises a limit: the speed of 'elbow' from 3 to 180"):
        assert limited("elbow", max_velocity=180).speed_limits[1] == 180


def test_a_range_that_is_switched_off_gets_a_warning():
    with pytest.warns(UserWarning, match="has_position_limits is false, so max_position"):
        assert limits_of(limited("elbow", has_position_limits=False, max_position=1)) == OWN


def test_the_gentler_of_acceleration_and_deceleration_holds():
    assert limited("elbow", max_acceleration=5, max_deceleration=-3).acceleration_limits[1] == 3
    assert limited("elbow", max_acceleration=2, max_deceleration=3).acceleration_limits[1] == 2
    assert limited("arm.lift", max_deceleration=-9).acceleration_limits[2] == 4


def test_a_continuous_joint_can_be_given_ends():
    arm = limited("waist", min_position=1, max_position=7)
    assert not model_of(arm).tree.is_continuous("waist")
    assert model_of(arm).tree.home["waist"] == 1
    assert_close(arm.ik(arm.fk([0.5, 1, 0.2]), seed=[1, 1, 0.2]).q, [0.5 + math.tau, 1, 0.2], 1e-6)


def test_the_limits_of_a_mimic_joint_bind_the_one_that_it_follows():
    arm = limited("follower", min_position=-1.5, max_position=1.5, max_velocity=4, max_acceleration=1)
    assert [row[1] for row in limits_of(arm)] == [-0.5, 1, 2, 0.5]  # it is at 0.5 - 2 · elbow
    assert limits_of(limited("follower", max_velocity=8)) == OWN


def test_answers_keep_to_random_limits(rng):
    whole = Chain.load("ur5e")
    for _ in range(10):
        q = rng.uniform(-2, 2, 6)
        lower, upper = q - rng.uniform(0.01, 1, 6), q + rng.uniform(0.01, 1, 6)
        ends = [{"min_position": low, "max_position": high} for low, high in zip(lower, upper, strict=True)]
        arm = whole.with_limits({"joint_limits": dict(zip(whole.joint_names, ends, strict=True))})
        rows = arm.ik_all(whole.fk(q))
        assert ((lower <= rows) & (rows <= upper)).all()
        assert np.abs(rows - q).max(axis=1).min() < 1e-6


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("  elbow:", "  elbo:", r"line 10: unknown joint 'elbo' \(did you mean 'elbow'"),
        ("max_velocity: 2", "max_velocity: -2", "line 6: joint 'waist': max_velocity must be above zero"),
        ("max_velocity: 2", "max_velocity: 0", "line 6: joint 'waist': max_velocity must be above zero"),
        ("max_velocity: 0.5", "max_velocity: -1", "line 20: joint 'finger': max_velocity must be above"),
        ("5.0", ".nan", "line 14: joint 'elbow': max_acceleration must be a number"),
        ("5.0", "5,5", "line 14: .* write decimals with a point"),
        ("1.0", "nan", "line 12: joint 'elbow': max_position must be a number"),
        ("max_velocity: 2", "max_velocty: 2", "line 6: .*'max_velocty' .did you mean 'max_velocity'"),
        ("    max_velocity: 2\n", "", "line 5: .*has_velocity_limits is true, but max_velocity is missing"),
        ("limits: false", "limits: maybe", "line 7: .*has_acceleration_limits must be true or false"),
        ("-1.5", "1.5", r"line 10: joint 'elbow': the limits \[1.5, 1\] hold no value"),
        ("-1.5\n    max_position: 1.0", "-4\n    max_position: -3", "line 10: .* lie outside its range"),
        ("joint_limits:", "joint_limit:", "line 5: .* is not under joint_limits"),
        ("  finger:", "finger:", "line 19: 'finger.has_velocity_limits' is not under joint_limits"),
        ("  finger:", "  follower: 3\n  finger:", "line 18: 'joint_limits.follower' must be a mapping"),
        ("  finger:", "  waist.max_velocity: 1\n  finger:", "line 18: .*max_velocity is given twice"),
        (FILE, "", "there is no joint_limits"),
        (FILE, "[1, 2]", "there is no joint_limits"),
    ],
)
def test_a_fault_names_its_file_line_and_joint(old, new, cause, load):
    with pytest.raises(ModelError, match=f"limits.yaml: {cause}"):
        load(FILE.replace(old, new))


@pytest.mark.parametrize("value", [-1, math.nan, True, None, [1], {}, np.ones(2)], ids=repr)
def test_a_bad_value_from_a_program(value):
    with pytest.raises(ModelError, match="joint 'elbow': max_velocity must be"):
        limited("elbow", max_velocity=value)


@pytest.mark.parametrize("source", ["nowhere.yaml", None, 3])
def test_no_such_file(source):
    with pytest.raises(ModelError, match=f"cannot read {source}"):
        ARM.with_limits(source)
