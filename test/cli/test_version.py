"""The version is written in package.xml, and found there however the package was installed."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from poe_kinematics.cli.main import main
from poe_kinematics.formats import shipped

ROOT = Path(__file__).parents[2]
VERSION = ElementTree.parse(ROOT / "package.xml").findtext("version")


def output(*arguments):
    return subprocess.check_output([sys.executable, *arguments], cwd=ROOT, text=True)


def test_the_command_prints_it():
    assert output("-m", "poe_kinematics", "--version") == f"poe-kinematics {VERSION}\n"


def test_setup_py_reads_it():
    pytest.importorskip("setuptools")
    assert output("setup.py", "--version").split()[-1] == VERSION


def test_the_messages_package_agrees():
    assert ElementTree.parse(ROOT / "poe_kinematics_msgs/package.xml").findtext("version") == VERSION


@pytest.mark.parametrize("site", ["lib/python3.12/site-packages", "local/lib/python3.12/dist-packages"])
def test_an_installation_reports_its_own(site, tmp_path, monkeypatch):
    manifest = tmp_path / "share/poe_kinematics/package.xml"
    manifest.parent.mkdir(parents=True)
    manifest.write_text("<package><version>7.8.9</version></package>")
    monkeypatch.setattr(shipped, "__file__", str(tmp_path / site / "poe_kinematics/formats/shipped.py"))
    assert shipped.version() == "7.8.9"


def test_a_missing_package_xml_is_named(monkeypatch, capsys):
    monkeypatch.setattr(shipped, "shares", list)
    assert main(["--version"]) == 2
    assert "package.xml" in capsys.readouterr().err
