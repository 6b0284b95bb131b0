"""The recorder's file, as it writes it and as spreadsheets save it."""

import os
import resource

import pytest

from poe_kinematics import KinematicsError
from poe_kinematics.formats.measurements.layout import Layout, Units
from poe_kinematics.formats.measurements.rows import read_rows
from poe_kinematics.ros.recorder.joint_file import JointFile, Row

ROW = Row("p", {"a": 0.1 + 0.2, "b": -1e-7})
LINE = b"p,-1e-07,0.30000000000000004"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rows.csv"


def test_a_new_file_begins_with_its_first_row(path):
    file, row = JointFile(path), Row('=Süd, "2"', {"@a": 0.1 + 0.2, "b": -2.0})
    assert not path.exists()
    file.append(row)
    assert path.read_bytes().decode() == 'point,\'@a,b\n"\'=Süd, ""2""",0.30000000000000004,-2.0\n'
    assert JointFile(path).rows == [row]
    read = read_rows(path, {"b": True, "@a": False}, Layout(), Units())  # as calibrate does
    assert read.q.tolist() == [[-2.0, 0.1 + 0.2]] and read.labels == ['=süd, "2"']


@pytest.mark.parametrize(
    ("before", "added"),
    [
        (b"point,b,a\n1,2,3\n", LINE + b"\n"),
        (b"point,b,a", b"\n" + LINE + b"\n"),
        (b"\xef\xbb\xbfpoint,b,a\r\n1,2,3", b"\r\n" + LINE + b"\r\n"),
        (b"point,b,a\r1,2,3\r", LINE + b"\r"),
        (b'"Point", "b",a,,\n1,2,3E-05,,\n,,,,\n', LINE + b"\n"),
        (b"\xef\xbb\xbf\r\n", b"point,a,b\r\np,0.30000000000000004,-1e-07\r\n"),
    ],
)
def test_it_appends_in_the_files_own_way_and_takes_back_only_that(path, before, added):
    path.write_bytes(before)
    file = JointFile(path)
    file.append(ROW)
    assert path.read_bytes() == before + added
    assert file.take_back() == ROW
    with pytest.raises(KinematicsError, match="no row to take back"):
        file.take_back()
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("before", "words"),
    [
        (b"point;a;b\r\n1;0,5;0,25\r\n", "not separated by commas"),
        (b"point\ta\tb\n", "not separated by commas"),
        (b'point,a,b\n1,"0,5","0,25"\n', "line 2: .* decimal points"),
        ("point,a,b\n".encode("utf-16"), "not UTF-8"),
        ("point,a,b\n".encode("utf-16-le"), "not UTF-8"),
        ("point,a,b\nSüd,1,2\n".encode("cp1252"), "not UTF-8"),
        (b"x,y,z\n1,2,3\n", "line 1: the header"),
        (b"point\n", "the header"),
        (b"point,a,a\n", "the header"),
        (b"point,,a\n", "the header"),
        (b"point,a,b\n1,2,3\n1,2", "line 3"),
        (b'point,a,b\n1,2,"3', "quotation mark"),
    ],
)
def test_what_it_cannot_continue_is_left_alone(path, before, words):
    path.write_bytes(before)
    with pytest.raises(KinematicsError, match=words):
        JointFile(path)
    assert path.read_bytes() == before


def test_a_path_that_cannot_be_written(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    for path in tmp_path, tmp_path / "fifo", tmp_path / "no/folder.csv", tmp_path / ("x" * 300):
        with pytest.raises(KinematicsError, match="cannot write"):
            JointFile(path)


def test_a_file_that_is_saved_during_the_run(path):
    file = JointFile(path)
    file.append(ROW)
    path.unlink()
    path.write_bytes(b"point,b,a\r\nq,1,2")
    with pytest.raises(KinematicsError, match="has changed it"):
        file.take_back()
    file.append(ROW)
    assert path.read_bytes() == b"point,b,a\r\nq,1,2\r\n" + LINE + b"\r\n"
    path.write_bytes(b"point,c\n")
    with pytest.raises(KinematicsError, match="header has changed"):
        file.append(ROW)


@pytest.mark.parametrize("before", [b"point,b,a\n", b""])
def test_a_full_disk_leaves_no_part_of_a_row(path, before):
    if before:
        path.write_bytes(before)
    file, usual = JointFile(path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 15, usual[1]))
    try:
        with pytest.raises(KinematicsError, match="cannot write"):
            file.append(ROW)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert [each.read_bytes() for each in path.parent.iterdir()] == [before] * bool(before)
    file.append(ROW)
    assert JointFile(path).rows == [ROW]


def test_a_formula_inside_a_name_stays_text_and_is_read_back(path):
    JointFile(path).append(row := Row("a;=1+1", {"j;@2": 1.5, "k": 0.5}))
    assert path.read_text() == "point,j;'@2,k\na;'=1+1,1.5,0.5\n"
    assert JointFile(path).rows == [row]
    read = read_rows(path, {"j;@2": True, "k": True}, Layout(), Units())
    assert (read.labels, read.q.tolist()) == (["a;=1+1"], [[1.5, 0.5]])
