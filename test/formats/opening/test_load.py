import numpy as np
import pytest

from arms import assert_close, configured
from poe_kinematics import Chain, InputError, ModelError

URDF = """<robot name="arm"><link name="a"/><link name="b"/><link name="c"/>
<joint name="ab" type="continuous"><parent link="a"/><child link="b"/></joint>
<joint name="bc" type="continuous"><parent link="b"/><child link="c"/></joint></robot>"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_shipped_name_is_found_from_any_folder():
    assert_close(Chain.load("ur5e").screws, configured("ur5e").screws, 0)
    with pytest.raises(InputError, match="did you mean 'ur5e'"):
        Chain.load("ur5ee")


@pytest.mark.parametrize("text", ["", " \n"])
def test_an_empty_xml_file_is_said_to_be_empty(tmp_path, text):
    (tmp_path / "arm.xml").write_text(text)
    with pytest.raises(ModelError, match=r"arm\.xml: it is empty"):
        Chain.load("arm.xml")


@pytest.mark.parametrize("name", ["arm.urdf", "arm.xacro", "arm.xml", "ur5e"])
def test_a_urdf_is_known_by_its_name_or_its_text(tmp_path, name):
    (tmp_path / name).write_text(URDF)
    assert Chain.load(name).joint_names == ("ab", "bc")
    assert Chain.load(tmp_path / name, "b", "c").joint_names == ("bc",)


@pytest.mark.parametrize("convention", [None, "standard", "modified"])
def test_a_dh_table_takes_a_convention_and_degrees(tmp_path, convention):
    (tmp_path / "arm.csv").write_text("a,alpha,d\n1,90,0.2\n0.5,0,0\n")
    expected = Chain.from_dh([(1, np.pi / 2, 0.2, 0), (0.5, 0, 0, 0)], convention or "standard")
    assert_close(Chain.load("arm.csv", convention=convention, degrees=True).fk([1, 2]), expected.fk([1, 2]))


def test_a_screw_table_may_end_early_but_not_start_late():
    whole = Chain.load("ur5e")
    link = whole.link_names[3]
    assert_close(Chain.load("ur5e", tip=link).fk([1, 2, 3]), whole.fk([1, 2, 3, 0, 0, 0], link))
    with pytest.raises(InputError, match="starts at its own base"):
        Chain.load("ur5e", base=link)
    with pytest.raises(InputError, match="is for a DH table"):
        Chain.load("ur5e", convention="modified")
