"""Tables and numbers as books, data sheets and spreadsheets have them."""

import json
import warnings

import numpy as np
import pytest

from arms import assert_close, configured, pose, random_arm
from descriptions import write
from poe_kinematics import Chain, ModelError
from poe_kinematics.cli.main import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = [(0.1, np.pi / 2, 0.3, 0), (0.5, 0, 0.05, -np.pi / 2), (0.2, -np.pi / 2, 0.1, 0.25)]
BODY = "\n".join(",".join(map(repr, row)) for row in ROWS)


def assert_table(tmp_path, text, convention="standard", rows=ROWS, **keywords):
    arm, expected = Chain.load(write(tmp_path / "dh.csv", text), **keywords), Chain.from_dh(rows, convention)
    assert_close(arm.screws, expected.screws)
    assert_close(arm.home, expected.home)


def test_screws_in_columns(rng, tmp_path):
    for arm in [
        configured("ur5e"),
        *(random_arm(kinds, rng) for kinds in ["RRRRRR", "RRPRRR", "RRR", "R" * 7] * 5),
    ]:
        with pytest.raises(ModelError, match="transpose"):
            Chain.from_screws(arm.screws.T, arm.home)
    screws = dict(zip("abcdef", configured("ur5e").screws.T.tolist(), strict=True))
    text = json.dumps({"joints": list(screws), "screws": screws, "home": {"position": [1, 0, 0]}})
    with pytest.raises(ModelError, match="transpose"):
        Chain.load(write(tmp_path / "arm.yaml", text))


def with_home(tmp_path, home):
    text = f"joints: [a]\nscrews: {{a: [0, 0, 1, 0, 0, 0]}}\nhome: {home}"
    return Chain.load(write(tmp_path / "arm.yaml", text))


@pytest.mark.parametrize("shape", [(4, 4), (16,)])
@pytest.mark.parametrize("decimals", [2, 3, 15])
def test_home_as_a_matrix_that_may_be_rounded(shape, decimals, tmp_path, rng):
    for _ in range(20):
        M = pose(rng.normal(size=3), rng.normal(size=3))
        home = with_home(tmp_path, M.round(decimals).reshape(shape).tolist()).home
        assert_close(home, M, 2 * 10.0**-decimals + 1e-12)
        assert_close(home[:3, :3] @ home[:3, :3].T, np.eye(3))


@pytest.mark.parametrize(
    ("home", "cause"),
    [
        (np.diag([1, 1, -1, 1]).tolist(), "not a rigid motion"),
        (np.diag([1, 1.1, 1, 1]).tolist(), "not a rigid motion"),
        ([[1, 0.1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]], "not a rigid motion"),
        ([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [2, 0, 0, 1]], "is it transposed"),
        (np.eye(4)[:, :3].tolist(), "a row of home must be a list of 4 numbers"),
        (np.eye(4)[:3].tolist(), "4×4 matrix.*or else a mapping with a position"),
        ([1, 0, 0], "4×4 matrix.*or else a mapping with a position"),
        ("here", "4×4 matrix"),
    ],
)
def test_a_matrix_that_is_no_pose(home, cause, tmp_path):
    with pytest.raises(ModelError, match=f"arm.yaml: line 3: .*{cause}"):
        with_home(tmp_path, home)


def test_screws_with_v_first():
    arm = configured("ur5e")
    with pytest.raises(ModelError, match=r"\(v, ω\); swap"):
        Chain.from_screws(np.roll(arm.screws, 3, axis=1), arm.home)


@pytest.mark.parametrize(
    ("header", "convention"),
    [
        ("a_i,alpha_i,d_i,theta_i", "standard"),
        ("a,α,d,θ", "standard"),
        ("aᵢ (m),αᵢ [rad],dᵢ,θᵢ", "standard"),
        ("Link length,Link twist,Link offset,Joint angle", "standard"),
        ("a_(i-1),alpha_(i-1),d_i,θ", "modified"),
        ("a(i-1) (m),α(i - 1),d(i),θ(i)", "modified"),
        (r"$a_{i-1}$,$\alpha_{i-1}$,$d_i$,$\theta_i$", "modified"),
        ("aᵢ₋₁,αᵢ₋₁,dᵢ,θᵢ", "modified"),
    ],
)
def test_dh_headings_also_tell_the_convention(header, convention, tmp_path):
    assert_table(tmp_path, f"{header}\n{BODY}", convention)


def test_headings_that_leave_the_convention_in_doubt(tmp_path):
    text = f"a_i,alpha_(i-1),d,θ\n{BODY}"
    with pytest.warns(UserWarning, match="read as modified"):
        assert_table(tmp_path, text, "modified")
    with pytest.warns(UserWarning, match="the standard one was asked for"):
        arm = Chain.load(tmp_path / "dh.csv", convention="standard")
    assert_close(arm.home, Chain.from_dh(ROWS).home)
    with pytest.raises(ModelError, match="no header"):
        assert_table(tmp_path, f"d_j,alpha_j,r_j,theta_j\n{BODY}")


def test_the_joints_variables_may_stand_in_the_cells(tmp_path):
    text = "i,a,α,d,θ\n1,100 mm,90°,0.3,θ1\n2,0.5,0,0.05,q2 − 90°\n3,0.2,-90 deg,d3* + 0.1,0.25"
    assert_table(tmp_path, text, rows=[*ROWS[:2], (*ROWS[2], "P")])
    for wrong, cause in [("d3", "must be a number"), ("q3", "variable belongs in d alone")]:
        with pytest.raises(ModelError, match=cause):
            assert_table(tmp_path, f"a,α,d,θ\n0,0,{wrong},θ3")


@pytest.mark.parametrize("units", ["mm,deg,mm,deg", "[mm],[°],(mm),(deg)", "millimetres,Degrees,mm,degrees"])
def test_a_row_of_units(units, tmp_path):
    scaled = np.array(ROWS) * [1000, 180 / np.pi, 1000, 180 / np.pi]
    body = "\n".join(",".join(map(repr, row)) for row in scaled.tolist())
    assert_table(tmp_path, f"a,alpha,d,theta\n{units}\n{body}")
    with pytest.raises(ModelError, match="'a' is in cm above, and in mm here"):
        assert_table(tmp_path, f"a (cm),alpha,d,theta\n{units}\n{body}")


def test_poses_with_a_row_of_units_and_a_total(tmp_path, capsys):
    warnings.simplefilter("always")
    text = "name,x,y,z\n,mm,mm,mm\nmean,200,100,100\nb,100,200,200\nTotal,300,300,300\nAverage,150,150,150"
    assert main(["ik", "ur5e", "--poses", str(write(tmp_path / "poses.csv", text)), "--json"]) == 0
    printed = capsys.readouterr()
    reached = configured("ur5e").fk([entry["q"] for entry in json.loads(printed.out)])[:, :3, 3]
    assert_close(reached, [[0.2, 0.1, 0.1], [0.1, 0.2, 0.2]])
    assert "line 5: the row 'Total' looks like a summary" in printed.err


@pytest.mark.parametrize(
    ("line", "warns"),
    [
        ("ik ur5e --position 0.4 0 0.3 --rpy 180 0 0", True),
        ("ik ur5e --position 0.4 0 0.3 --rpy pi 0 0 --degrees", True),
        ("ik ur5e --position 0.4 0 0.3 --seed 0 -90 90 0 0 0", True),
        ("fk planar_2r --joints 90 0", True),
        ("ik ur5e --poses poses.csv", True),
        ("ik ur5e --poses poses.csv --degrees", False),
        ("ik ur5e --position 0.4 0 0.3 --rpy 180 0 0 --degrees", False),
        ("ik ur5e --position 0.4 0 0.3 --rpy pi 0 6.28", False),
    ],
)
def test_degrees_for_radians(line, warns, capsys, tmp_path, monkeypatch):
    warnings.simplefilter("always")
    monkeypatch.chdir(write(tmp_path / "poses.csv", "x,y,z,roll,pitch,yaw\n0.4,0,0.3,180,0,0").parent)
    assert main(line.split()) == 0
    assert ("--degrees" in capsys.readouterr().err) == warns


@pytest.mark.parametrize(
    "more",
    [
        "home: {position: [1, 0, 0], rpy: [180, 0, 0]}",
        "home: {position: [1, 0, 0]}\ntool_offset: [0, 0, 0, 90, 0, 0]",
    ],
)
def test_degrees_in_a_config(more, tmp_path):
    with pytest.warns(UserWarning, match="like degrees"):
        Chain.load(write(tmp_path / "arm.yaml", f"joints: [a]\nscrews: {{a: [0, 0, 1, 0, 0, 0]}}\n{more}"))
