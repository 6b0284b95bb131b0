import numpy as np
import pytest

from arms import X, Z, assert_close, pose, sliding, turning
from poe_kinematics import Chain, ModelError

CONFIG = """\
/**:
  ros__parameters:
    joints: [y, 1, lift]
    screws:
      y: [0, 0, 1, 0, -0.5, 0]
      1: {axis: [0, 0, 2], point: [1, 0, 0], pitch: 1e-3}
      lift: {direction: [0, 0, -1]}
    home:
      position: [1.8, 0, 0]
      orientation: [0, 0, 0.707, 0.707]
    limits:
      y: [-pi/2, 2.5]
      lift: [0, .inf]
    publish_links: true
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "arm.yaml").write_text(text, encoding=encoding)
        return Chain.from_yaml(tmp_path / "arm.yaml")

    return load


@pytest.mark.parametrize(
    "text",
    [
        CONFIG,
        CONFIG.replace("orientation: [0, 0, 0.707, 0.707]", "rpy: [0, 0, pi/2]"),
        CONFIG.replace("/**:\n  ros__parameters:\n", ""),
        CONFIG.replace("    home:\n      position", "    home.position").replace("  orient", "home.orient"),
        CONFIG + "another_node:\n  ros__parameters: {rate: 5}\n",
        CONFIG + "---\n",
        "rail: &rail {direction: [0, 0, -1]}\n" + CONFIG.replace("{direction: [0, 0, -1]}", "{<<: *rail}"),
        "a: &rail 1\nb: &rail {direction: [0, 0, -1]}\n" + CONFIG.replace("{direction: [0, 0, -1]}", "*rail"),
    ],
)
def test_every_spelling_gives_the_same_arm(text, load):
    arm = load(text)
    assert arm.joint_names == ("y", "1", "lift")
    assert_close(arm.screws, [turning(Z, 0.5 * X), turning(Z, X, 1e-3), sliding(-Z)])
    assert_close(arm.home, pose(1.8 * X, np.pi / 2 * Z))
    assert_close([arm.lower, arm.upper], [[-np.pi / 2, -np.inf, 0], [2.5, np.inf, np.inf]])


def test_a_windows_code_page_is_read_with_a_warning(load):
    with pytest.warns(UserWarning, match="line 3.*Windows-1252"):
        assert load(CONFIG.replace("lift", "élévateur"), "cp1252").joint_names[2] == "élévateur"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("limits:", "limts:", "line 11: .*did you mean 'limits'"),
        ("      lift: [0,", "      lft: [0,", "line 13: .*did you mean 'lift'"),
        ("      lift: {direction: [0, 0, -1]}\n", "", "line 4: .*'lift'.*no entry"),
        ("-0.5, 0]", "-0.5]", "line 5: .*'y'.*6 numbers"),
        ("[0, 0, 2]", "[0, 0, 0]", "line 6: .*'1'.*zero"),
        ("point: [1, 0, 0], ", "", "line 6: .*'1'.*axis and point"),
        ("0.707, 0.707", "0, 0", "line 10: .*unit quaternion"),
        ("1.8", "far", "line 9: .*home position.*'far'"),
        ("    publish", "    joints: []\n    publish", "line 14.*twice"),
        ("[y, 1, lift]", "[y, 1, lift", "line 4: .*from line 3"),
        ("[y, 1, lift]", "[y, 1, y]", "line 3: 2 joints are named 'y'"),
        ("[0, 0, 1, 0, -0.5", "[0, 0, 0, 0, -0.5", "line 5: joint 'y'.*no unit axis"),
        ("[-pi/2, 2.5]", "[2.5, -pi/2]", "line 12: joint 'y'.*lower one first"),
        ("      lift: [0,", "    lift: [0,", "line 13: joint 'lift' stands by itself"),
        ("    publish_links: true", "speeds: {y: 1}", "line 14: 'speeds' is outside ros__parameters"),
        ("    home:", "\thome:", "line 8: .*a tab cannot indent"),
        ("1.8", "1\0", "line 9: .*characters"),
        ("1.8", "0." + "0" * 300 + "1e301", "line 9: .*must be a number"),
        ("true\n", "true\n---\njoints: []", "line 16: a second YAML document"),
    ],
)
def test_a_faulty_config_is_refused_with_the_file_and_the_cause(old, new, cause, load):
    with pytest.raises(ModelError, match=f"arm.yaml: .*{cause}"):
        load(CONFIG.replace(old, new))
