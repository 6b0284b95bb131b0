"""`$(find …)` and package:// go through one search, which needs no ROS."""

import os
import pickle

import pytest

from descriptions import REACHING, package, write, xacro
from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.cli.main import main
from poe_kinematics.formats import packages
from poe_kinematics.formats.packages import Packages
from poe_kinematics.model.articulated import model_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def no_ros(monkeypatch, tmp_path):
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    monkeypatch.delenv("ROS_PACKAGE_PATH", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))


def parts(folder, reach=0.7):
    """The package `toy_parts`, whatever its folder is called."""
    write(package(folder, "toy_parts") / "urdf/arm.xacro", REACHING.replace("$(arg reach)", str(reach)))
    write(folder / "meshes/hand.stl", "")
    return folder


def cell(folder):
    """A file that needs `toy_parts`."""
    mesh = '<visual><geometry><mesh filename="package://toy_parts/meshes/hand.stl"/></geometry></visual>'
    mount = '<joint name="m" type="fixed"><parent link="floor"/><child link="base"/></joint>'
    include = '<xacro:include filename="$(find toy_parts)/urdf/arm.xacro"/>'
    return write(folder / "urdf/cell.urdf.xacro", xacro(include, f'<link name="floor">{mesh}</link>', mount))


def assert_found(arm, folder, reach=0.7):
    ((_, visual),) = model_of(arm).bodies.visuals(())
    assert visual().file.samefile(folder / "meshes/hand.stl")
    assert arm.home[0, 3] == reach


@pytest.mark.parametrize(
    ("own", "other", "mark"),
    [
        ("Toy_Robot_Description", "Toy_Robot_Description", None),
        ("clone/cell", "clone/Parts", None),
        ("clone/configs/cell", "clone/hardware/arms/Parts", "clone/.git/HEAD"),
        ("clone/configs/cell", "clone/hardware/Parts", "clone/README.md"),
        ("home/ws/src/clone/cell", "home/ws/src/another/Parts", "home/ws/src/clone/.git/HEAD"),
        ("a clone (1)/cell", "a clone (1)/pièces", "a clone (1)/.git"),
    ],
)
def test_a_package_is_found_above_the_file_or_in_its_clone_or_workspace(own, other, mark, tmp_path):
    file = cell(package(tmp_path / own, "toy_cell"))
    parts(tmp_path / other)
    if mark:
        write(tmp_path / mark, "")
    assert_found(Chain.load(file), tmp_path / other)


def test_random_layouts_of_a_clone(tmp_path, rng):
    for trial in range(50):
        clone = write(tmp_path / f"{trial}/.git/HEAD", "").parents[1]
        own, wanted, *others = (
            clone.joinpath(*rng.choice(list("abc"), rng.integers(0, 5)), f"folder{index}")
            for index in range(6)
        )
        for index, folder in enumerate(others):
            package(folder, f"toy_parts{index}")
        package(clone / "toy_parts", "an_impostor")
        write(parts(clone / "install/toy_parts").parent / "COLCON_IGNORE", "")
        assert Packages(package(own, "toy_cell") / "urdf").root("toy_cell") == own
        with pytest.raises(ModelError, match="'toy_parts' is not found"):
            Packages(own).root("toy_parts")
        assert Packages(own).root(packages.name_of(parts(wanted))) == wanted


def test_package_paths_in_every_form(tmp_path, monkeypatch, capsys):
    file, folder = cell(package(tmp_path / "one/cell", "toy_cell")), parts(tmp_path / "home/far/away/Parts")
    with pytest.raises(
        ModelError, match=r"'toy_parts' is not found.*--package-path.*package_paths.*no folder /x"
    ):
        Chain.load(file, package_paths=["/x"])
    monkeypatch.chdir(tmp_path)
    for paths in [folder], folder.parent, ["~/far"], "home/far", f"/x{os.pathsep}{folder}":
        assert_found(arm := Chain.from_urdf(file, package_paths=paths), folder)
    config = write(tmp_path / "one/arm.yaml", "urdf: cell/urdf/cell.urdf.xacro\npackage_paths: [../home/far]")
    assert_found(Chain.load(config), folder)
    assert main(["fk", str(file), "--package-path", "/x", "--package-path", "home/far", "--joints", "0"]) == 0
    assert "0.700000" in capsys.readouterr().out
    monkeypatch.chdir("/")
    assert_found(pickle.loads(pickle.dumps(arm)), folder)
    with pytest.raises(InputError, match="list of folders"):
        Chain.load(file, package_paths=[1])


def test_the_order_of_the_search(tmp_path, monkeypatch):
    file = cell(package(tmp_path / "clone/cell", "toy_cell"))
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path / "old"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ros"))
    paths = [tmp_path / "given", tmp_path / "itself"]
    for reach, place in enumerate(
        ["old/a", "ros/share/toy_parts", "given/a", "clone/a", "clone/cell", "itself"]
    ):
        parts(tmp_path / place, reach)
        assert_found(Chain.load(file, package_paths=paths), tmp_path / place, reach)


def test_two_copies_are_not_chosen_between_in_silence(tmp_path):
    far, near = parts(tmp_path / "src/a"), parts(tmp_path / "src/b/c/d/e")
    with pytest.warns(UserWarning, match=f"taken from {near}, not {far}"):
        assert Packages(tmp_path / "src/b/c/urdf").root("toy_parts") == near


def test_a_clone_that_is_linked_into_a_workspace(tmp_path):
    cell(package(tmp_path / "repositories/cell", "toy_cell"))
    (source := tmp_path / "ws/src").mkdir(parents=True)
    for name, target in [("cell", "repositories/cell"), ("parts", parts(tmp_path / "x/y")), ("loop", "ws")]:
        (source / name).symlink_to(tmp_path / target)
    assert_found(Chain.load(source / "cell/urdf/cell.urdf.xacro"), tmp_path / "x/y")


def test_a_home_folder_is_never_walked(tmp_path, monkeypatch):
    home, listed, scandir = tmp_path / "home", [], os.scandir
    file = cell(package(home / "cell", "toy_cell"))
    parts(home / "Documents/robots/Parts")
    write(home / ".git/HEAD", "")  # as for dotfiles
    (home / "cell/README.md").touch()
    (home / "cell/shortcut").symlink_to(home)
    monkeypatch.setattr(os, "scandir", lambda folder: listed.append(folder) or scandir(folder))
    for paths in (), ["~"]:
        with pytest.raises(ModelError, match="not found"):
            Chain.load(file, package_paths=paths)
    assert listed and not [folder for folder in listed if "Documents" in str(folder)]


def test_nothing_is_included_from_a_folder_that_anybody_can_write_to(tmp_path):
    file = cell(package(tmp_path / "public/cell", "toy_cell"))
    parts(tmp_path / "public/toy_parts")
    (tmp_path / "public").chmod(0o1777)
    with pytest.raises(ModelError, match="not found"):
        Chain.load(file)
    assert_found(Chain.load(file, package_paths=tmp_path / "public"), tmp_path / "public/toy_parts")


def test_the_search_is_bounded(tmp_path, monkeypatch):
    parts(tmp_path / "deep/1/2/3/4/5/6/7")
    for index in range(30):
        (tmp_path / f"wide/{index}").mkdir(parents=True)
    assert Packages(None, parts(tmp_path / "wide/z").parent).root("toy_parts").name == "z"
    monkeypatch.setattr(packages, "MOST_FOLDERS", 20)
    for folder in "deep", "wide":
        with pytest.raises(ModelError, match="not found"):
            Packages(None, tmp_path / folder).root("toy_parts")


def test_meshes_in_a_folder_with_no_package_xml(tmp_path, monkeypatch):
    cube, address = write(tmp_path / "share/parts/a cube.obj", ""), "package://parts/a%20cube.obj"
    assert Packages(tmp_path / "share/other/urdf").file(address) == cube
    assert Packages(None, [tmp_path / "share/parts"]).file(address) == cube
    for variable, folder in [("AMENT_PREFIX_PATH", tmp_path), ("ROS_PACKAGE_PATH", tmp_path / "share")]:
        with monkeypatch.context() as patch:
            patch.setenv(variable, str(folder))
            assert Packages().file(address) == cube
    with pytest.raises(ModelError, match="package_paths"):
        Packages().file(address)
    with pytest.raises(ModelError, match="only package://"):
        Packages().file("https://example.invalid/cube.obj")


def test_addresses_that_xacro_left_and_meshes_that_stand_in(tmp_path):
    own, hand = Packages(parts(tmp_path / "own") / "urdf"), tmp_path / "own/meshes/hand.stl"
    for start in "file://$(find toy_parts)", "file:///elsewhere/install/toy_parts/share/toy_parts":
        assert own.file(f"{start}/meshes/hand.stl") == hand
    with pytest.raises(ModelError, match=r"'toy_parts', at \S*own, has no such file"):
        own.file("package://toy_parts/meshes/foot.stl")
    simpler = write(tmp_path / "simple/toy_parts/meshes/hand.stl", "")
    assert own.with_paths(tmp_path / "simple").file("package://toy_parts/meshes/hand.stl") == simpler
