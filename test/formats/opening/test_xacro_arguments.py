"""A xacro file's arguments, alike in the library, a config file and the command."""

import json
from pathlib import Path

import numpy as np
import pytest

from arms import assert_close
from descriptions import REACHING, arm_of, limb, write, xacro
from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.formats.xacro import expand

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def file(tmp_path):
    return write(tmp_path / "arm.urdf.xacro", REACHING)


def with_parts(*parts):
    return REACHING.replace("</robot>", "".join(parts) + "</robot>")


@pytest.mark.parametrize(
    "arguments",
    [{"reach": "0.7"}, {"reach": 0.7}, {"reach": np.float64(0.7)}, "reach:=0.7", ["reach:=9", "reach:=0.7"]],
)
def test_the_library(arguments, file):
    for load in Chain.load, Chain.from_urdf:
        assert_close(load(file, arguments=arguments).home[:3, 3], [0.7, 0, 0.1])


def test_the_command_takes_them_anywhere(file, capsys):
    assert main(["fk", "height:=-1", str(file), "--joints", "pi/2", "reach:=0.7", "--json"]) == 0
    assert_close(json.loads(capsys.readouterr().out)["position"], [0, 0.7, -1])
    assert main(["info", str(file), "reach=0.7"]) == 2
    assert "is written reach:=VALUE" in capsys.readouterr().err


@pytest.mark.parametrize(
    "written", ["reach:=0.7 height:=2", "{reach: 0.7, height: 2}", "[reach:=0.7, height:=2]"]
)
def test_a_config_file(written, file):
    config = write(file.parent / "config/arm.yaml", f"urdf: ../arm.urdf.xacro\nxacro_arguments: {written}")
    assert_close(Chain.from_yaml(config).home[:3, 3], [0.7, 0, 2])
    assert_close(Chain.load(config, arguments={"height": 3}).home[:3, 3], [0.7, 0, 3])


def test_values_reach_the_file_as_they_were_given(file):
    write(file, with_parts(limb("j", "base", "$(arg word)", "fixed")))
    for value, text in [(True, "true"), ([0, 0.5], "0 0.5"), (Path("a b"), "a b"), ("é<&\"':=", "é<&\"':=")]:
        assert text in Chain.load(file, arguments={"reach": 1, "word": value}).link_names


def test_a_missing_argument_says_how_to_give_it_and_lists_the_others(file):
    with pytest.raises(
        ModelError, match=r"needs the argument 'reach': give reach:=VALUE.*declares height \(0.1\)"
    ):
        Chain.load(file)


def test_a_default_that_names_no_file_gets_the_values_that_do(file):
    for model in "toy3", "toy5":
        write(file.parent / model / "sizes.yaml", "a: 1")
    load = '<xacro:property name="f" value="$(arg model)/sizes.yaml"/><gazebo a="${xacro.load_yaml(f)}"/>'
    write(file, with_parts('<xacro:arg name="model" default="none"/>', load))
    with pytest.raises(ModelError, match="no file for model:=none, only for toy3, toy5: give model:=toy3"):
        Chain.load(file, arguments="reach:=1")


def test_the_robots_name_may_use_an_argument_that_is_declared_below_it(file):
    write(
        file, with_parts('<xacro:arg name="name" default="toy"/>').replace('name="r"', 'name="$(arg name)"')
    )
    assert (
        Chain.load(file, arguments="reach:=1").dof == Chain.load(file, arguments="reach:=1 name:=x").dof == 1
    )


def test_an_argument_that_has_no_effect_is_not_passed_over(file, tmp_path):
    with pytest.raises(ModelError, match="no argument 'heigth'; did you mean 'height'"):
        Chain.load(file, arguments="reach:=1 heigth:=2")
    with pytest.warns(UserWarning, match="'colour' has no effect; there are height, reach"):
        Chain.load(file, arguments="reach:=1 colour:=red")
    for source in write(tmp_path / "arm.urdf", arm_of(2)), "ur5e":
        with pytest.raises(InputError, match=r"only a file named \*.xacro"):
            Chain.load(source, arguments="reach:=1")


@pytest.mark.parametrize("arguments", ["reach=1", "reach:=0 0 1", "reach:='1", 7, {"reach": None}])
def test_bad_arguments(arguments, file):
    with pytest.raises(InputError, match="xacro argument"):
        Chain.load(file, arguments=arguments)


@pytest.mark.parametrize(
    ("expression", "cause"),
    [("9**9**9", "did not finish within its limits: 3 s"), ("'a' * 2**32", "xacro failed")],
)
def test_xacro_is_stopped_at_its_limits(expression, cause, file, monkeypatch):
    monkeypatch.setattr(expand, "LONGEST_RUN", 3)
    with pytest.raises(ModelError, match=cause):
        Chain.load(write(file, xacro(f'<link name="${{{expression}}}"/>')))


def test_what_xacro_says_becomes_a_warning(file):
    write(file, with_parts('<xacro:include filename="nothing*.xacro"/>'))
    with pytest.warns(UserWarning, match=r"xacro says: .*nothing\*.xacro.* matched no files"):
        Chain.load(file, arguments="reach:=1")


def test_a_file_of_macros_alone(file):
    with pytest.raises(ModelError, match="open the file that calls it"):
        Chain.load(write(file, xacro('<xacro:macro name="arm"><link name="a"/></xacro:macro>')))
