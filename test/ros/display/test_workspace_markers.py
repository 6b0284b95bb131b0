"""~/workspace, as RViz receives it."""

import numpy as np
import pytest
from visualization_msgs.msg import MarkerArray

from poe_kinematics import Chain
from poe_kinematics.ros.display.workspace_markers import MOST_BALLS
from poe_kinematics.workspace import WorkspaceMap, map_workspace
from tools.probe import CONFIGS, NODE, ros_arguments

from ..oracle import assert_close
from ..runtime.test_startup import last_words
from .test_markers import points, rviz_displays

PLANAR = CONFIGS / "planar_3r.yaml"


def watch(probe, path):
    probe.start_node(config_file=PLANAR, workspace_map=path)
    messages = probe.listen(MarkerArray, rviz_displays()["Workspace"]["Topic"]["Value"])
    probe.wait_until(lambda: messages)
    return {marker.ns: marker for marker in messages[0].markers}


def cube(size, dexterity):
    line, shape = np.arange(size) / 100, (size,) * 3
    return WorkspaceMap(line, line, line, np.ones(shape, bool), np.full(shape, dexterity), 8, "pose", "table")


def test_the_planar_3rs_rings_are_coloured_by_dexterity(probe, tmp_path):
    x = np.arange(0.025, 2.5, 0.05)
    map_workspace(Chain.from_yaml(PLANAR), x, 0, 0).save(tmp_path / "map.npz")
    markers = watch(probe, tmp_path / "map.npz")
    # The wrist's circle of 0.3 m must lie in the ring from 0.2 to 1.8 m: around its hole, or beside it.
    is_dextrous = (np.abs(x - 0.3) > 0.2) & (x + 0.3 < 1.8)
    assert_close(points(markers["dextrous"])[:, 0], x[is_dextrous])
    assert_close(np.sort(np.vstack([*map(points, markers.values())])[:, 0]), x[x < 1.8 + 0.3])
    assert len({str(marker.color) for marker in markers.values()}) == len(markers) > 2
    assert {marker.header.frame_id for marker in markers.values()} == {"base_link"}


def test_a_large_map_is_thinned_evenly_and_lets_the_arm_show_through(probe, tmp_path):
    cube(60, 0.5).save(tmp_path / "map.npz")
    marker = watch(probe, tmp_path / "map.npz")["dexterity 40-60%"]
    assert len(marker.points) == 20**3 <= MOST_BALLS
    assert_close(np.unique(points(marker)), np.arange(0, 60, 3) / 100)
    assert marker.header.frame_id == "table"
    assert "showing 8000 of the 216000" in probe.log
    hidden_by_a_layer = marker.color.a * np.pi / 4 * (marker.scale.x / 0.03) ** 2
    assert (1 - hidden_by_a_layer) ** 10 > 2 / 3  # what is seen of an arm in the middle of the 20 layers


@pytest.mark.parametrize("name", ["missing.npz", "text.npz", "nan.npz"])
def test_a_bad_file_stops_the_node_with_one_line(probe, tmp_path, name):
    (tmp_path / "text.npz").write_text("not a map")
    cube(2, np.nan).save(tmp_path / "nan.npz")
    node = probe.start([*NODE, *ros_arguments(config_file=PLANAR, workspace_map=tmp_path / name)])
    assert name in last_words(node)
