"""How the demo's arm stands, and what the camera sees of it."""

import re

import numpy as np
import pytest
import yaml

from poe_kinematics import Chain
from poe_kinematics.model.articulated import model_of
from poe_kinematics.ros.demo.sway import Sway
from poe_kinematics.ros.demo.view import fitted_view
from poe_kinematics.ros.display.arm_markers import size_of
from tools.probe import CONFIGS

from ..display.test_markers import rviz_displays
from ..display.test_workspace_markers import cube
from ..oracle import URDF
from .test_whole_robot import dressed_arm

SECONDS = np.arange(0, 600, 0.7)


def view_of(arm, *workspace_map):
    return fitted_view((CONFIGS / "demo.rviz").read_text(), model_of(arm), *workspace_map)


def on_screen(view, points):
    """Through RViz's orbit camera. A square window runs from -1 to 1."""
    camera = yaml.safe_load(view)["Visualization Manager"]["Views"]["Current"]
    yaw, pitch = camera["Yaw"], camera["Pitch"]
    back = np.array([np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), np.sin(pitch)])
    right = np.array([-np.sin(yaw), np.cos(yaw), 0])
    rays = points - np.array([camera["Focal Point"][axis] for axis in "XYZ"]) - camera["Distance"] * back
    assert (rays @ back < 0).all()
    return (
        rays @ np.column_stack([right, np.cross(back, right)]) / -(rays @ back)[:, None] / np.tan(np.pi / 8)
    )


@pytest.mark.parametrize("name", ["ur5e", "panda", "kuka_kr6_r900", "planar_2r", "planar_3r", "spatial_3r"])
def test_a_bent_arm_above_the_floor_fills_the_screen(name):
    arm = Chain.load(name)
    sway, view = Sway(arm), view_of(arm)
    rows = np.array([sway.at(seconds) for seconds in SECONDS])
    skeletons = np.array([sway.points(q) for q in rows])
    assert np.all((arm.lower <= rows) & (rows <= arm.upper))
    assert skeletons[:, :, 2].min() > -1e-9
    assert np.linalg.norm(skeletons[:, -1], axis=1).max() < 0.8 * size_of(arm)  # far from stretched

    arrows = 0.9 * 0.15 * size_of(arm) * np.vstack([np.eye(3), -np.eye(3)])  # the handle's
    assert np.abs(on_screen(view, np.vstack([*skeletons, *(skeletons[:, -1:] + arrows)]))).max() < 1
    assert np.ptp(on_screen(view, skeletons[0]), axis=0).max() > 0.8
    assert rviz_displays(view)["Frames"]["Enabled"]


def test_the_camera_steps_back_for_a_workspace_map(tmp_path):
    (reach := cube(4, 0.5)).x[:] = -3, -1, 1, 3
    reach.save(tmp_path / "map.npz")
    view = view_of(Chain.load("ur5e"), str(tmp_path / "map.npz"))
    assert 0.5 < np.abs(on_screen(view, reach.reachable_points())).max() < 1


def test_meshes_replace_the_stick_figure_only_if_they_are_found(tmp_path):
    def displays(urdf):
        return rviz_displays(view_of(Chain.load(urdf, "torso", "tool")))

    dressed = displays(urdf := dressed_arm(tmp_path))
    assert dressed["Screws and solutions"]["Namespaces"] == {"arm": False}
    assert dressed["Robot"]["Alpha"] == 1
    frames = ["torso", "link3", "link3_poe", "tool", "tool_poe", "map"]
    drawn = [frame for frame in frames if not re.search(dressed["Frames"]["Filter (blacklist)"], frame)]
    assert drawn == ["torso", "link3_poe", "tool_poe", "map"]
    urdf.with_name("finger.stl").unlink()
    for bare in urdf, URDF:
        assert "Namespaces" not in displays(bare)["Screws and solutions"]


def test_black_and_white_meshes_both_stand_out():
    options = yaml.safe_load((CONFIGS / "demo.rviz").read_text())["Visualization Manager"]["Global Options"]
    assert all(80 < int(level) < 160 for level in options["Background Color"].split(";"))
