"""Only a file named *.xacro is expanded, and what it includes is read like any other file."""

import json
import subprocess

import pytest

from arms import assert_close
from poe_kinematics import Chain, ModelError
from poe_kinematics.formats.config import model_from_parameters
from poe_kinematics.formats.srdf import Srdf
from poe_kinematics.formats.urdf import parse_urdf

ROBOT = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">\n{}\n</robot>'
JOINT = """<link name="a"/><link name="b"/><joint name="{name}" type="continuous">
<parent link="a"/><child link="b"/><origin xyz="{x} 0 0"/></joint>"""


@pytest.fixture
def including(tmp_path):
    def including(part, attributes=""):
        include = f'<xacro:include filename="part.xacro" {attributes}/>'
        if part is not None:
            (tmp_path / "part.xacro").write_bytes(part)
        text = ROBOT.format(include + JOINT.format(name="épaule", x="${L / 4}" if part else 0))
        (tmp_path / "arm.urdf.XACRO").write_text(text, encoding="utf-8")
        return Chain.from_urdf(tmp_path / "arm.urdf.XACRO")

    return including


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "windows-1252"])
def test_an_included_file_however_it_was_saved(encoding, including):
    part = ROBOT.format("""<xacro:property name="L" value="${len('éé')}"/>""")
    part = f'\n<?xml version="1.0" encoding="{encoding}"?>\n{part}'.replace("\n", "\r\n")
    assert_close(including(part.encode(encoding)).home[:3, 3], [0.5, 0, 0])


def test_yaml_that_xacro_loads(including, tmp_path):
    (tmp_path / "sizes.yaml").write_text("length: 2", encoding="utf-16")
    part = ROBOT.format("""<xacro:property name="L" value="${xacro.load_yaml('sizes.yaml')['length']}"/>""")
    assert_close(including(part.encode()).home[:3, 3], [0.5, 0, 0])


def test_a_missing_include(including):
    assert including(None, 'optional="true"').joint_names == ("épaule",)
    with pytest.raises(ModelError, match=r"No such file.*part\.xacro"):
        including(None)


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ("<link>", r"part\.xacro: line 3: not valid XML"),
        ('<link name="${nothing}"/>', r"in \S*part\.xacro: .*'nothing' is not defined"),
        ('<xacro:include filename="part.xacro"/>', "recursion"),
        ('<xacro:property name="L" value="2"/><link name="a"/>', r"XACRO: 2 links are named 'a'"),
    ],
)
def test_a_fault_in_an_included_file(part, cause, including):
    with pytest.raises(ModelError, match=cause):
        including(ROBOT.format(part).encode())


def test_text_never_reaches_xacro(tmp_path, monkeypatch):
    """A request or a topic can hold xacro, a bare expression, or the path of a xacro file."""
    calls, start = [], subprocess.Popen  # xacro runs in a process of its own, and in no other way
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **more: calls.append(given) or start(*given, **more)
    )
    bare = ROBOT.format(JOINT.format(name="${6 * 7}", x=0))
    with_tag = bare.replace("<origin", '<xacro:if value="1"/><origin')
    (file := tmp_path / "arm.xacro").write_text(with_tag, encoding="utf-8")

    def in_a_file(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    as_text = [
        lambda text: Chain(parse_urdf(text)),
        lambda text: Chain(model_from_parameters({"robot_description": text})),
        lambda text: Chain.from_yaml(in_a_file("arm.yaml", json.dumps({"robot_description": text}))),
        lambda text: Chain.from_urdf(in_a_file("arm.urdf", text)),
    ]
    for load in [*as_text, Chain.from_urdf]:
        assert load(bare).joint_names == ("${6 * 7}",)
        with pytest.raises(ModelError, match=r"line 3: joint .*<xacro:if> is xacro"):
            load(with_tag)
    for load in as_text:
        with pytest.raises(ModelError, match="not valid XML"):
            load(str(file))
    for srdf in with_tag, file:
        with pytest.raises(ModelError, match="is xacro"):
            Srdf(srdf)
    assert calls == []
    assert Chain.from_urdf(file).joint_names == ("42",)
    assert len(calls) == 1
