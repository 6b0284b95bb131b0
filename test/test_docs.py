"""The manual's examples run, its links lead somewhere, and it names the whole interface."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

from arms import sample
from descriptions import arm_of, joint, write, xacro
from measuring import as_built, positions_of, rests, write_csv
from poe_kinematics import Chain
from poe_kinematics.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name)
def test_the_python_examples(page, tmp_path, monkeypatch):
    if ">>> import mujoco" in page.read_text("utf-8"):
        pytest.importorskip("mujoco")
    monkeypatch.chdir(tmp_path)  # they must work outside the checkout
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    assert doctest.testfile(str(page), module_relative=False, optionflags=flags, encoding="utf-8").failed == 0


def test_the_examples_of_a_whole_robot(monkeypatch):
    monkeypatch.chdir(ROOT)  # the page names a file of the clone
    blocks, names = (
        re.findall(r"```python\n(.*?)```", (ROOT / "docs/trees.md").read_text("utf-8"), re.DOTALL),
        {},
    )
    exec("".join(blocks), names)
    assert names["result"].success and names["trajectory"].fraction == 1 and names["step"].velocities.any()


def test_the_yaml_example(tmp_path):
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/robots.md").read_text("utf-8"), re.DOTALL)[1]
    (tmp_path / "arm.yaml").write_text(example, encoding="utf-8")
    assert Chain.from_yaml(tmp_path / "arm.yaml").fk([0, 0, 0.2])[:3, 3] == pytest.approx([1.8, 0, -0.2])


def write_a_makers_file(text):
    """A small arm of our own stands in for the clone that the text names."""
    arm = arm_of(6).replace('"l6"', '"tool0"').splitlines()[1:-1]
    needs_its_type = '<link name="$(arg ur_type)"/>' + joint("label", "fixed", "base", "$(arg ur_type)", "")
    write(Path(re.search(r"\S+/ur\.urdf\.xacro", text)[0]), xacro(*arm, needs_its_type))


def write_measurements(rng):
    """The files that calibration.md names."""
    arm = Chain.load(write(Path("arm.urdf"), arm_of(6).replace('"l6"', '"tool0"')))
    real = as_built(arm, rng)
    for name in "front.csv", "side.csv":
        q, labels, _ = rests(real, rng, points=2, apart=0.05)
        write_csv(Path(name), ["point", *arm.joint_names], [["left", "right"][int(n)] for n in labels], q)
    q = sample(ur5e := Chain.load("ur5e"), rng, 20)
    write_csv(Path("tracker.csv"), [*ur5e.joint_names, *"xyz"], q, 1e3 * positions_of(as_built(ur5e, rng), q))


def test_the_config_that_names_a_makers_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs/opening.md").read_text("utf-8"), re.DOTALL)[1]
    write_a_makers_file(example)
    arm = Chain.load(write(tmp_path / "arm.yaml", example))
    assert (arm.dof, arm.tip_frame) == (6, "tool0")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", PAGES[0].read_text("utf-8"), re.MULTILINE)
    assert sorted(ROOT / name for name in listed) == PAGES[1:]


def test_the_command_line_examples(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    text = "".join(page.read_text("utf-8") for page in PAGES)
    (tmp_path / "dh.csv").write_text(re.search(r"```csv\n(.*?)```", text, re.DOTALL)[1], encoding="utf-8")
    write_a_makers_file(text)
    write_measurements(rng)
    lines = re.findall(r"^poe-kinematics ((?!view|workspace.*--plot)[^#\n]*)", text, re.MULTILINE)
    assert len(lines) > 4
    for line in [*lines, "info dh.csv"]:
        assert main(line.split()) == 0, line


def missing_from_the_manual(names):
    words = set(re.findall(r"[\w-]+", "".join(page.read_text("utf-8") for page in PAGES)))
    return sorted(set(names) - words)


@pytest.mark.parametrize(
    "module", ["", ".lie", ".motion", ".workspace", ".calibration", ".parallel", ".view"]
)
def test_every_exported_name_is_in_the_manual(module):
    assert missing_from_the_manual(importlib.import_module(f"poe_kinematics{module}").__all__) == []


@pytest.mark.parametrize("command", ["info", "fk", "ik", "convert", "view", "workspace", "calibrate"])
def test_every_flag_is_in_the_manual(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = re.findall(r"^  (?:-\w.*?, )?(--[\w-]+)", capsys.readouterr().out, re.MULTILINE)
    assert "--tip" in flags
    assert missing_from_the_manual(set(flags) - {"--help"}) == []
