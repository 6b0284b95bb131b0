"""Each limit in the manual's table: what is at the limit is taken, and what is beyond it is refused."""

import itertools

import numpy as np
import pytest

from arms import CONFIGS, X, planar
from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.formats.srdf import Srdf
from poe_kinematics.motion import follow_path

YAML = (CONFIGS / "planar_2r.yaml").read_text(encoding="utf-8")
XACRO = '<robot xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'
LAUGHS = '<!ENTITY a0 "ha">' + "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(12))
ARM = planar(1, 1)


def urdf(moving=1, fixed=0, more=""):
    joints = [
        f'<link name="{n + 1}"/><joint name="{n}" type="{kind}">'
        f'<parent link="{n}"/><child link="{n + 1}"/></joint>'
        for n, kind in enumerate(["continuous"] * moving + ["fixed"] * fixed)
    ]
    return f'<robot><link name="0"/>{"".join(joints)}{more}</robot>'


def screw_table(count):
    screws = {f"j{n}": [0, 0, 1, 0, 0, 0] for n in range(count)}
    return f"joints: {list(screws)}\nscrews: {screws}\nhome: {{position: [1, 0, 0]}}"


def padded(text, size, comment):
    return text + comment.format(" " * (size - len((text + comment.format("")).encode())))


# The file's name, its text for a given amount, the most that is allowed, and the complaint.
FILES = {
    "URDF size": ("a.urdf", lambda n: padded(urdf(), n, "{}"), 2**25, "larger than 32 MiB"),
    "YAML size": ("a.yaml", lambda n: padded(YAML, n, "#{}"), 2**25, "larger than 32 MiB"),
    "XML nesting": ("a.urdf", lambda n: urdf(more="<a>" * (n - 1) + "</a>" * (n - 1)), 64, "64 levels"),
    "YAML nesting": ("a.yaml", lambda n: f"{YAML}a: {'[' * (n - 1)}{']' * (n - 1)}", 64, "64 levels"),
    "XML elements": ("a.urdf", lambda n: urdf(more="<a/>" * (n - 6)), 200_000, "200000 elements"),
    "links": ("a.urdf", lambda n: urdf(fixed=n - 2), 2000, "2000 links"),
    "URDF joints": ("a.urdf", urdf, 32, "32 joints"),
    "YAML joints": ("a.yaml", screw_table, 32, "32 joints"),
    "DH joints": ("a.csv", lambda n: "a,alpha,d\n" + "0.1,0,0\n" * n, 32, "32 joints"),
}


@pytest.mark.parametrize(("name", "text", "most", "complaint"), FILES.values(), ids=FILES)
def test_the_limits_on_files(name, text, most, complaint, tmp_path, capsys):
    for amount, status in (most, 0), (most + 1, 2):
        (tmp_path / name).write_text(text(amount), encoding="utf-8")
        assert main(["info", str(tmp_path / name)]) == status
    message = capsys.readouterr().err
    assert name in message
    assert complaint in message
    (tmp_path / name).unlink()


def tower(bottom):
    return "\n".join([f"a0: &a0 {bottom}", *(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]" for n in range(12))])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lambda: tower("x"), "200000 values, with aliases"),
        (lambda: tower("x" * 100_000), "aliases written out, is larger than 32 MiB"),
        (lambda: "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(99)), "64 levels"),
        (lambda: "a: &a [*a]", r"line 1: \*a refers to no value"),
        (lambda: "[" * 10**7, "line 1: .*nest"),
        (lambda: "- 0\n" * 5_000_000, "line 200000: more than 200000 values"),
    ],
)
def test_yaml_cannot_expand_without_bound(text, cause, tmp_path):
    (tmp_path / "a.yaml").write_text(text(), encoding="utf-8")
    with pytest.raises(ModelError, match=cause):
        Chain.from_yaml(tmp_path / "a.yaml")


@pytest.mark.parametrize(
    "definitions", [LAUGHS, '<!ENTITY a12 SYSTEM "beside.txt">', '<!ATTLIST link a CDATA "long">']
)
def test_no_reader_of_xml_expands_entities(definitions, tmp_path):
    text = f"<!DOCTYPE robot [{definitions}]>" + urdf(more="<a>&a12;</a>")
    (tmp_path / "a.xacro").write_text(text, encoding="utf-16")
    (tmp_path / "b.xacro").write_text(XACRO.format('<xacro:include filename="a.xacro"/>'), encoding="utf-8")
    for source in text, tmp_path / "a.xacro", tmp_path / "b.xacro":
        with pytest.raises(ModelError, match=r"line 1: .*entities"):
            Chain.from_urdf(source)
    with pytest.raises(ModelError, match=r"SRDF.*entities"):
        Srdf(text)


def test_a_comment_may_speak_of_entities():
    assert Chain.from_urdf("<!DOCTYPE robot>" + urdf(more="<!-- no <!ENTITY here -->")).dof == 1


def test_too_many_joints_from_a_program():
    for make in (
        lambda: Chain.from_dh(itertools.repeat((1, 0, 0, 0))),
        lambda: Chain.from_screws(np.tile([0, 0, 1, 0, 0, 0], (100_000, 1)), np.eye(4)),
    ):
        with pytest.raises(ModelError, match="32 joints"):
            make()


def test_too_long_an_arm():
    with pytest.raises(ModelError, match="the most is 100000"):
        planar(1e5, 1)


def test_too_large_a_batch_is_refused_before_it_is_copied():
    with pytest.raises(InputError, match=r"targets: 100000001 .* the most is 100000000"):
        ARM.ik_batch(np.broadcast_to(np.eye(4), (10**8 + 1, 4, 4)))
    with pytest.raises(InputError, match="the most is 100000000"):
        ARM.fk(np.broadcast_to([0.0, 0], (10**12, 2)))


def test_the_longest_path():
    far = np.broadcast_to(9 * X, (10**6 + 1, 3))
    assert "out of reach" in follow_path(ARM, far[1:], goal="position").reason
    with pytest.raises(InputError, match="between 1 and 1000000 poses"):
        follow_path(ARM, far, goal="position")


@pytest.mark.parametrize("timeout", [3601, np.inf])
def test_the_longest_timeout(timeout):
    assert ARM.ik(ARM.home, timeout=3600).success
    for call in ARM.ik, ARM.ik_all, ARM.ik_batch, lambda *given, **more: follow_path(ARM, *given, **more):
        with pytest.raises(InputError, match="timeout must be at most 3600"):
            call([ARM.home], timeout=timeout)
