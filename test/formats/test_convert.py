"""DH tables in, and YAML and URDF out."""

import numpy as np
import pinocchio as pin
import pytest
import yaml

from arms import SHARED, X, Z, assert_close, needs_shared, pose, random_arm, sample, turning
from poe_kinematics import Chain, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.formats.write_config import config_of
from poe_kinematics.formats.write_urdf import urdf_of
from poe_kinematics.model.articulated import model_of


def convert(*words):
    assert main(["convert", *map(str, words)]) == 0


def assert_same(arm, other, rng):
    assert other.joint_names == arm.joint_names
    assert (other.base_frame, other.tip_frame, other.family) == (arm.base_frame, arm.tip_frame, arm.family)
    assert model_of(other).joints == model_of(arm).joints
    rows = sample(arm, rng, 50)
    assert_close(other.fk(rows), arm.fk(rows), 1e-12)


@pytest.mark.parametrize("convention", ["standard", "modified"])
def test_dh_is_the_product_of_its_link_matrices(convention, rng):
    rows, q, expected = rng.uniform(-1, 1, (5, 4)), rng.uniform(-1, 1, 5), np.eye(4)
    for (a, alpha, d, theta), kind, value in zip(rows, "RRPRR", q, strict=True):
        d, theta = (d + value, theta) if kind == "P" else (d, theta + value)
        factors = [pose(rotation_vector=theta * Z), pose(d * Z), pose(a * X), pose(rotation_vector=alpha * X)]
        expected = np.linalg.multi_dot([expected, *(factors if convention == "standard" else factors[::-1])])
    arm = Chain.from_dh([(*row, kind) for row, kind in zip(rows, "RRPRR", strict=True)], convention)
    assert_close(arm.fk(q), expected, 1e-14)


@pytest.mark.parametrize(
    ("rows", "cause"), [([(1, 90, 0, 0)], "degrees"), ([(1, 0, 0)], "row 1"), ([{"alfa": 1}], "'alpha'")]
)
def test_a_faulty_dh_table(rows, cause):
    with pytest.raises(ModelError, match=cause):
        Chain.from_dh(rows)


def test_a_dh_file(tmp_path, rng):
    text = "My arm\nname;type;θ;d (mm);a;α;min;max\nwaist;R;0;300;0,1;90;-90;90\nreach;P;-90;0;0;0;0;0,5\n"
    (tmp_path / "arm.CSV").write_text(text, encoding="utf-8-sig")
    convert(tmp_path / "arm.CSV", "--degrees", "--convention", "modified", "-o", tmp_path / "arm.yaml")
    rows = [{"a": 0.1, "alpha": np.pi / 2, "d": 0.3}, {"theta": -np.pi / 2, "type": "prismatic"}]
    expected = Chain.from_dh(rows, "modified", [(-np.pi / 2, np.pi / 2), (0, 0.5)], ["waist", "reach"])
    assert_same(expected, Chain.from_yaml(tmp_path / "arm.yaml"), rng)


@pytest.mark.parametrize("pitch", [0.3, np.pi / 2, np.pi / 2 - 1e-9, -np.pi / 2])
def test_pinocchio_reads_our_urdf_the_same_way(pitch, rng):
    random = random_arm("RPRRR", rng)
    home = pose([1, 2, 3], 0.7 * Z) @ pose(rotation_vector=[0, pitch, 0]) @ pose(rotation_vector=0.4 * X)
    arm = Chain.from_screws(random.screws, home, limits=np.c_[random.lower, random.upper])
    model, q = pin.buildModelFromXML(urdf_of(model_of(arm))), sample(arm, rng)
    data = model.createData()
    pin.framesForwardKinematics(model, data, q)
    for link in arm.link_names:
        assert_close(data.oMf[model.getFrameId(link, pin.BODY)].homogeneous, arm.fk(q, link), 1e-12)


def test_awkward_names_stay_text(tmp_path, rng):
    names = ["y", "1e3", 'a"<b>&', "base", "x: [épaule] #", "arm.axis", "<<", "*a", "!!null", " ~ "]
    names += ['"/><link name="x', "${1 + 1}", "<!ENTITY a>", "<xacro:if>", "a\u2028b\x85", "a\\n" * 70]
    arm = Chain.from_screws(random_arm("R" * len(names), rng).screws, np.eye(4), names=names)
    (tmp_path / "arm.yaml").write_text(config_of(model_of(arm)), encoding="utf-8")
    assert yaml.safe_load(config_of(model_of(arm)))["/**"]["ros__parameters"]["joints"] == names
    assert_same(arm, Chain.from_yaml(tmp_path / "arm.yaml"), rng)
    assert list(pin.buildModelFromXML(urdf_of(model_of(arm))).names)[1:] == names
    assert_same(arm, Chain.from_urdf(urdf_of(model_of(arm))), rng)


def test_a_name_with_a_line_break_fits_yaml_but_not_xml(tmp_path, rng):
    arm = Chain.from_dh([(1, 0, 0, 0)], names=["a\nhome: 1"])
    (tmp_path / "arm.yaml").write_text(config_of(model_of(arm)), encoding="utf-8")
    assert_same(arm, Chain.from_yaml(tmp_path / "arm.yaml"), rng)
    with pytest.raises(ModelError, match="a character that XML cannot"):
        urdf_of(model_of(arm))


@pytest.mark.parametrize("source", ["a", "motor"])
def test_mimic_joints_in_a_screw_table(source, tmp_path, rng):
    (tmp_path / "arm.yaml").write_text(
        "joints: [a, b]\nscrews: {a: [0, 0, 1, 0, 0, 0], b: [0, 0, 1, 0, -1, 0]}\n"
        "home: {position: [2, 0, 0]}\n"
        f"mimic: {{b: {{joint: {source}, multiplier: -2, offset: 0.5}}}}\nspeeds: {{a: 1.5}}"
    )
    arm, b = Chain.from_yaml(tmp_path / "arm.yaml"), 0.5 - 2 * 0.3
    expected = pose(rotation_vector=0.3 * Z) @ pose(X, b * Z) @ pose(X)
    assert_close(arm.fk([0.3] * arm.dof), expected)
    convert(tmp_path / "arm.yaml", "-o", tmp_path / "arm.urdf")
    assert_same(arm, Chain.from_urdf(tmp_path / "arm.urdf"), rng)


def test_a_helical_joint_has_no_urdf():
    with pytest.raises(ModelError, match="helical"):
        urdf_of(model_of(Chain.from_screws([turning(Z, pitch=0.01)], np.eye(4))))


@needs_shared
def test_every_published_robot_survives_the_round_trip(tmp_path, rng):
    for entry in yaml.safe_load((SHARED / "robots/index.yaml").read_text(encoding="utf-8")).values():
        urdf, base, tip = SHARED / "robots" / entry["file"], entry["base"], entry["tip"]
        convert(urdf, "--base", base, "--tip", tip, "-o", tmp_path / "arm.yaml")
        convert(tmp_path / "arm.yaml", "-o", tmp_path / "arm.urdf")
        for converted in Chain.from_yaml(tmp_path / "arm.yaml"), Chain.from_urdf(tmp_path / "arm.urdf"):
            assert_same(Chain.from_urdf(urdf, base, tip), converted, rng)
