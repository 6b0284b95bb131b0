"""Measurements as instruments, scripts and people save them."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import assert_close, pose
from measuring import write_csv
from poe_kinematics import InputError, ModelError
from poe_kinematics.formats.measurements.layout import Layout, Units
from poe_kinematics.formats.measurements.points import Point, known_distances
from poe_kinematics.formats.measurements.rows import read_rows

JOINTS = {"waist": True, "Elbow": True, "rail": False}
Q, P = np.array([[0.5, -1.25, 0.1], [1.5, 0.25, 0.2]]), np.array([[1.5, -2.0, 0.25], [0.75, 1.0, -0.5]])
ROWS = "0.5,-1.25,0.1,1.5,-2,0.25\n1.5,0.25,0.2,0.75,1,-0.5\n"
HEADER = "waist,elbow,rail,x,y,z\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **layout):
        (tmp_path / "rows.csv").write_bytes(text.encode(encoding))
        return read_rows(tmp_path / "rows.csv", JOINTS, Layout(**layout), Units())

    return read


def with_cells(before="", after=""):
    return "".join(f"{before}{row}{after}\n" for row in ROWS.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS,
        ROWS,
        ROWS.replace(",", "   "),
        ROWS.replace(",", ", ").replace("\n", "\r\n"),
        "# " + (HEADER + ROWS).replace(",", " "),
        (HEADER + ROWS).replace(",", ";").replace(".", ","),
        (HEADER + ROWS).replace(",", "\t").replace(".", ","),
        "sep=;\n" + (HEADER + ROWS).replace(",", ";"),
        "Tracker report, 2026\nSerial, 4711\n\n" + HEADER + ROWS,
        "Measured on the third of May\n" + ROWS,
        HEADER + ROWS.replace("\n", "\n\n# moved the ladder\n" + HEADER, 1),
        HEADER + "rad,rad,m,m,m,m\n" + ROWS,
        "0,1,2,3,4,5\n" + ROWS,
        ",0,1,2,3,4,5\n" + with_cells("7,"),
        'W aist,ELBOW,rail,x (mm),y,z\n0.5,-1.25,0.1,"1,500.0",-2,0.25\n1.5,0.25,0.2,750,1,-0.5',
        "Axis 1,Axis 2,Axis 3,PosX,PosY,PosZ\n" + ROWS,
        HEADER + "# warm, 21 degrees\n" + ROWS,
        "J1,J2,J3,X,Y,Z\n" + ROWS,
        "q[0],q[1],q[2],p_x,p_y,p_z\n" + ROWS,
        "joint_1,joint_2,joint_3,tx,ty,tz,\n" + with_cells(after=","),
        "target_q_0,target_q_1,target_q_2,actual_q_0,actual_q_1,actual_q_2,x,y,z\n" + with_cells("9,9,9,"),
        "time,Goal x,Goal y,Goal z,waist,elbow,rail,m_x,m_y,m_z,m_std_x,m_std_y,m_std_z\n"
        + with_cells("10:31:07,9,9,9,", ",1,1,1"),
        "x [mm],y (cm),z_m,rail (mm),elbow,waist,finger\n"
        "1500,-200,.25,100,-1.25,.5,0\n750,100,-.5,200,.25,1.5,0",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_same_rows_in_many_dresses(text, encoding, read):
    rows = read(text, encoding)
    assert_close(rows.q, Q)
    assert_close(rows.measured, P)


def test_columns_that_are_given(read):
    rows = read("a,b,c,d,e,f\n" + ROWS, joints=["D", "5", "f"], position=["a", "b", "c"])
    assert_close(np.c_[rows.q, rows.measured], np.c_[P, Q])
    assert_close(read(ROWS, position=["1", "2", "3"]).q, P)


TURNS = Rotation.from_rotvec([[0.3, -0.8, 1.1], [-2.0, 0.4, 0.9]])


@pytest.mark.parametrize(
    ("headings", "values", "layout"),
    [
        ("x y z qx qy qz qw", TURNS.as_quat(), {}),
        ("x y z qw qx qy qz", np.roll(TURNS.as_quat(), 1, axis=1), {}),
        ("x y z roll pitch yaw", TURNS.as_euler("xyz"), {}),
        ("x y z yaw[deg] pitch[deg] roll[deg]", TURNS.as_euler("ZYX", degrees=True), {}),
        (
            " ".join([*(f"pose.position.{c}" for c in "xyz"), *(f"pose.orientation.{c}" for c in "xyzw")]),
            TURNS.as_quat(),
            {},
        ),
        ("m_x m_y m_z m_rx m_ry m_rz", TURNS.as_euler("XYZ"), {"rotation": "XYZ"}),
        ("x y z rx ry rz", TURNS.as_euler("ZYX")[:, ::-1], {"rotation": "ZYX"}),
        ("x y z rx ry rz", TURNS.as_rotvec(), {"rotation": "rotvec"}),
        ("x y z a b c", TURNS.as_euler("ZYX"), {"rotation": "ZYX", "orientation": ["a", "b", "c"]}),
    ],
)
def test_orientations(headings, values, layout, tmp_path):
    path = write_csv(tmp_path / "poses.csv", [*JOINTS, *headings.split()], Q, P, values)
    expected = [pose(*parts) for parts in zip(P, TURNS.as_rotvec(), strict=True)]
    assert_close(read_rows(path, JOINTS, Layout(**layout), Units()).measured, expected)
    assert_close(read_rows(path, JOINTS, Layout(**layout, positions_only=True), Units()).measured, P)


def test_angles_that_do_not_say_how_they_are_meant_are_not_guessed(read):
    rows = read(HEADER.strip() + ",Rx,Ry,Rz\n" + with_cells(after=",1,2,3"))
    assert rows.measured.shape == (2, 3) and rows.unexplained == ["Rx", "Ry", "Rz"]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("point,rail,wheel,Elbow,waist\n'=a,0.1,7,-1.25,0.5\n#2,0.2,8,0.25,1.5\n", ["=a", "#2"]),
        ("label,waist,elbow,rail\n01,0.5,-1.25,0.1\n1,1.5,0.25,0.2\n", ["01", "1"]),
        ("Left,0.5,-1.25,0.1\nright,1.5,0.25,0.2\n", ["left", "right"]),
        ("0.5,-1.25,0.1\n1.5,0.25,0.2\n", ["", ""]),
    ],
)
def test_rests_at_points(text, labels, read):
    rows = read(text)
    assert_close(rows.q, Q)
    assert rows.measured is None and rows.labels == labels


def test_joints_that_are_named_by_numbers(tmp_path):
    path = write_csv(tmp_path / "rows.csv", ["point", *"4321"], ["a", "b"], [9, 9], Q[:, ::-1])
    assert_close(read_rows(path, dict.fromkeys("123", True), Layout(), Units()).q, Q)


def test_a_lost_target_costs_only_its_row(read):
    with pytest.warns(UserWarning, match="line 2: the row has no measurement.*1 more"):
        rows = read(HEADER + "1,1,1,,,\n" + ROWS + "2,2,2,NaN,NaN,NaN\n")
    assert rows.lines == [3, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows of numbers"),
        (HEADER, "no rows of numbers"),
        (with_cells("1,"), "no header names its 7 columns.*--joint-columns"),
        (HEADER.replace("rail", "reil") + ROWS, "line 1: no column is named rail"),
        (HEADER.replace("z", "height") + ROWS, "no 'z'"),
        (
            "waist,elbow,rail,a_x,a_y,a_z,b_x,b_y,b_z\n" + with_cells(after=",1,2,3"),
            "choose with --position-columns",
        ),
        (HEADER + ROWS.replace("0.2,", "oops,"), "line 3: rail must be a number"),
        (HEADER + ROWS + "1,2,3,4,5,6,7\n", "line 4: it has 7 cells"),
        (HEADER.replace("x", "x (deg)") + ROWS, "cannot be in 'deg'"),
        ("point,waist,elbow,rail\na,1,2,3\n,1,2,3\n", "line 3: the row has no label"),
        (HEADER.strip() + ",qx,qy,qz,qw\n" + with_cells(after=",1,1,1,1"), "line 2: .*unit quaternion"),
    ],
)
def test_faults(text, cause, read):
    with pytest.raises(ModelError, match=f"rows.csv: .*{cause}"):
        read(text)


def test_a_distance_holds_within_a_file_or_else_a_folder():
    files = [Point(Path(folder, f"hole_{n}.csv"), "") for folder in ("front", "back") for n in (0, 1)]
    labelled = [Point(Path(name), label) for name in ("monday.csv", "friday.csv") for label in "ab"]
    for points, names in (files, ("hole_0", "hole_1.csv")), (labelled, ("A", "B")):
        assert known_distances(points, [(*names, 0.05)]) == {tuple(points[:2]): 0.05, tuple(points[2:]): 0.05}
    assert known_distances(files, [("./front/hole_0.csv", "back/hole_1", 1)]) == {(files[0], files[3]): 1}
    assert known_distances(labelled, [("monday.csv:A", "friday.csv:A", 1)]) == {(labelled[0], labelled[2]): 1}
    with pytest.raises(InputError, match="unknown point 'hole_2'"):
        known_distances(files, [("hole_0", "hole_2", 0.05)])
