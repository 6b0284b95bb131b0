"""with_tool and save: what is loaded again is the same arm, with the same shapes."""

import pickle
import shutil

import numpy as np
import pinocchio as pin
import pytest
import scipy.spatial.transform

from arms import X, Z, assert_close, pose, random_tree_urdf, sample
from descriptions import LIMIT, REACHING, arm_of, joint, limb, package, pinocchio_pose, robot, write
from measuring import as_built, positions_of
from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.calibration import calibrate
from poe_kinematics.cli.main import main
from poe_kinematics.model.articulated import model_of

TOOL = pose([0.02, -0.01, 0.2], [0.3, -0.5, 0.1])
FORK = arm_of(4, limb("mount", "l4", "flange", "fixed"), limb("side", "l2", "camera"))
ENDLESS = robot(
    ["base", "one", "two"],
    joint("j1", "continuous", "base", "one", ""),
    joint("j2", "continuous", "one", "two", '<origin xyz="0 1 0"/><limit effort="7" velocity="2"/>'),
)
FOLLOWING = arm_of(2, '<link name="l3"/>', joint("j3", "revolute", "l2", "l3", f'{LIMIT}<mimic joint="j2"/>'))
DRIVEN_FROM_OUTSIDE = """tip_frame: hook
joints: [a, b]
screws: {a: [0, 0, 1, 0, 0, 0], b: [0, 0, 1, 0, -1, 0]}
home: {position: [2, 0, 0]}
mimic: {b: {joint: motor, multiplier: -2, offset: 0.5}}
"""
ARMS = {
    "screws": lambda folder: Chain.load("ur5e"),
    "part of a table": lambda folder: Chain.load("ur5e", tip="elbow_joint_link"),
    "dh": lambda folder: Chain.from_dh([(0.1, np.pi / 2, 0.3, 0), (0.2, 0, 0, 0, "P")], limits=[(-2, 2)] * 2),
    "table with a mimic": lambda folder: Chain.load(write(folder / "given.yaml", DRIVEN_FROM_OUTSIDE)),
    "urdf": lambda folder: Chain.from_urdf(FORK, tip="flange"),
    "upwards": lambda folder: Chain.from_urdf(FORK, "camera", "l3"),
    "continuous": lambda folder: Chain.from_urdf(ENDLESS),
    "urdf with a mimic": lambda folder: Chain.from_urdf(FOLLOWING),
    "xacro": lambda folder: Chain.load(write(folder / "given.xacro", REACHING), arguments={"reach": 0.4}),
}
for_each_format = pytest.mark.parametrize("name", ["saved.yaml", "saved.urdf"])


@pytest.fixture(params=ARMS)
def arm(request, tmp_path):
    return ARMS[request.param](tmp_path)


def assert_loads_again(arm, path, rng):
    arm.save(path)
    again, q = Chain.load(path), sample(arm, rng, 20)
    for what in "joint_names", "base_frame", "tip_frame":
        assert getattr(again, what) == getattr(arm, what)
    for what in "lower", "upper", "speed_limits", "acceleration_limits", "jerk_limits":
        assert np.array_equal(getattr(again, what), getattr(arm, what)), what
    assert_close(again.fk(q), arm.fk(q), 1e-12)
    if path.suffix == ".urdf":
        positions, drivers = dict(zip(arm.joint_names, q[0], strict=True)), model_of(again).tree.drivers
        moved = {n: d.multiplier * positions.get(d.joint, 0) + d.offset for n, d in drivers.items()}
        assert_close(pinocchio_pose(path.read_text(), moved, arm.base_frame, arm.tip_frame), arm.fk(q[0]))
    return again


def test_a_tool_counts_from_the_present_tip(arm, rng):
    q, once = sample(arm, rng), arm.with_tool(TOOL)
    twice = pickle.loads(pickle.dumps(once.with_tool(pose(0.1 * X, 0.4 * Z))))
    assert_close(once.fk(q), arm.fk(q) @ TOOL)
    assert_close(twice.fk(q), arm.fk(q) @ TOOL @ pose(0.1 * X, 0.4 * Z))
    assert twice.ik(twice.fk(q), q + 0.01).success
    assert twice.link_names == once.link_names
    positions = dict(zip(arm.joint_names, q, strict=True))
    for link in twice.link_names:  # the node and the scene go by the tree
        assert_close(model_of(twice).tree.pose(link, positions, arm.base_frame), twice.fk(q, link))
        if link != twice.tip_frame:
            assert_close(twice.fk(q, link), arm.fk(q, link))


def test_the_ways_to_give_a_tool():
    arm = Chain.load("ur5e")
    assert_close(arm.with_tool(TOOL.tolist()).home, arm.home @ TOOL)
    assert_close(arm.with_tool((0, 0, 1)).home, arm.home @ pose(Z))
    R = arm.with_tool(TOOL.round(3)).home[:3, :3]
    assert_close(R @ R.T, np.eye(3), 1e-14)
    if rigid := getattr(scipy.spatial.transform, "RigidTransform", None):
        assert_close(arm.with_tool(rigid.from_matrix(TOOL)).home, arm.home @ TOOL)


@pytest.mark.parametrize(
    "tool", [None, "0 0 1", 0.1, [0, 1], [0, 0, np.nan], np.eye(3), TOOL.T, [TOOL], np.diag([1, 1, -1, 1])]
)
def test_a_tool_that_is_no_pose(tool):
    with pytest.raises(InputError, match="T_tip_tool"):
        Chain.load("ur5e").with_tool(tool)


@for_each_format
def test_an_arm_loads_again_with_its_tool_and_limits(arm, name, tmp_path, rng):
    assert_loads_again(arm, tmp_path / name, rng)
    limits = {"min_position": -0.5, "max_position": 0.75, "max_velocity": 0.25}
    limits |= {"max_acceleration": 3, "max_jerk": 40}
    changed = arm.with_limits({"joint_limits": dict.fromkeys(arm.joint_names, limits)}).with_tool(TOOL)
    assert (changed.lower[0], changed.speed_limits[0], changed.jerk_limits[0]) == (-0.5, 0.25, 40)
    again = assert_loads_again(changed, tmp_path / name, rng)
    assert_loads_again(again.with_tool(TOOL), tmp_path / name, rng)


@pytest.mark.filterwarnings("ignore")
@for_each_format
def test_between_any_two_links_of_random_trees(name, tmp_path, rng):
    tried = 0
    for _ in range(15):
        try:
            arm = Chain.from_urdf(random_tree_urdf(rng), *(f"link{n}" for n in rng.choice(12, 2, False)))
        except ModelError:  # no joint moves between them
            continue
        tried += 1
        assert_loads_again(arm.with_tool(TOOL) if tried % 2 else arm, tmp_path / name, rng)
    assert tried > 10


@for_each_format
@pytest.mark.parametrize("tip", ["flange", "l4", None])
def test_a_calibrated_arm(tip, name, tmp_path, rng):
    arm = Chain.from_urdf(FORK, tip=tip) if tip else Chain.load("ur5e")
    q = sample(arm, rng, 25)
    assert_loads_again(calibrate(arm, q, positions_of(as_built(arm, rng), q)).arm, tmp_path / name, rng)


def test_a_deceleration_does_not_outlast_a_new_acceleration(tmp_path, rng):
    arm = Chain.from_urdf(arm_of(2).replace("<limit", '<limit acceleration="4" deceleration="2"'))
    with pytest.warns(UserWarning, match="raises a limit"):
        arm = arm.with_limits({"joint_limits": {"j1": {"max_acceleration": 3}}})
    assert assert_loads_again(arm, tmp_path / "a.urdf", rng).acceleration_limits.tolist() == [3, 2]


def test_the_saved_ends_yield_only_to_those_that_are_asked_for(tmp_path):
    Chain.from_urdf(FORK, "l1", "flange").with_tool(TOOL).save(path := tmp_path / "a.urdf")
    srdf = '<robot name="r"><group name="arm"><chain base_link="base" tip_link="l3"/></group></robot>'
    for choices, ends in [
        ({"srdf": srdf}, ("l1", "flange_poe")),
        ({"srdf": srdf, "group": "arm"}, ("base", "l3")),
        ({"tip": "l4"}, ("l1", "l4")),
    ]:
        arm = Chain.load(path, **choices)
        assert (arm.base_frame, arm.tip_frame) == ends


@for_each_format
def test_names_stay_text(name, tmp_path, rng):
    text = arm_of(2).replace('"l2"', "\"&quot;/>&lt;é &amp; \\1 ' rpy='0'\"")
    assert_loads_again(Chain.from_urdf(text).with_tool(TOOL), tmp_path / name, rng)


def test_what_cannot_be_saved_leaves_no_file(tmp_path):
    arm = Chain.load("planar_2r")
    with pytest.raises(InputError, match=r"must end in one of \.yaml"):
        arm.save(tmp_path / "arm.json")
    with pytest.raises(OSError, match="nowhere"):
        arm.save(tmp_path / "nowhere/arm.yaml")
    assert not list(tmp_path.iterdir())


@pytest.fixture
def clone(tmp_path):
    """A maker's package, with a mesh at each kind of address."""
    folder = package(tmp_path / "R&D's clone", "maker")
    write(folder / "meshes/a.obj", "v 0 0 0\nv 0.1 0 0\nv 0 0.1 0\nf 1 2 3\n")
    text = arm_of(2)
    for link, address in ("l1", "../meshes/a.obj"), ("l2", "package://maker/meshes/a.obj"):
        body = f"<geometry><mesh filename='{address}'/></geometry>"
        shapes = f"<visual>{body}</visual><collision>{body}</collision>"
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{shapes}</link>')
    write(folder / "urdf/arm.urdf", text)
    shutil.copy(folder / "urdf/arm.urdf", folder / "urdf/arm.xacro")
    return folder


@pytest.mark.parametrize("source", ["arm.urdf", "arm.xacro"])
@pytest.mark.parametrize("how", ["convert", "standard output", "save", "save as YAML"])
def test_meshes_are_found_from_another_folder(how, source, clone, tmp_path_factory, capsys):
    source, output = clone / "urdf" / source, tmp_path_factory.mktemp("elsewhere") / "out.urdf"
    if how.startswith("save"):
        Chain.load(source).save(output := output.with_suffix(".yaml" if "YAML" in how else ".urdf"))
    elif how == "convert":
        assert main(["convert", str(source), "-o", str(output)]) == 0
    else:
        assert main(["convert", str(source), "--to", "urdf"]) == 0
        write(output, capsys.readouterr().out)
    model = model_of(Chain.load(output))
    figures = [*model.bodies.visuals(()), *model.bodies.collisions(model, 0.03, ())]
    assert [read().file for _, read in figures] == [clone / "meshes/a.obj"] * 4
    if output.suffix == ".urdf":
        pytest.importorskip("coal")
        geometry = pin.buildGeomFromUrdf(pin.buildModelFromUrdf(str(output)), str(output), pin.COLLISION)
        assert geometry.ngeoms == 2


def test_an_address_that_still_leads_there_stays(clone):
    source = clone / "urdf/arm.urdf"
    Chain.load(source).save(clone / "urdf/beside.urdf")
    assert (clone / "urdf/beside.urdf").read_text() == source.read_text()
    Chain.load(source).save(clone / "above.urdf")
    assert (clone / "above.urdf").read_text().count("package://maker/meshes/a.obj") == 2


def test_a_screw_table_says_that_it_drops_the_shapes(clone, capsys):
    assert main(["convert", str(clone / "urdf/arm.urdf")]) == 0
    assert "a .urdf output keeps them" in capsys.readouterr().err
