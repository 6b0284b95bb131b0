import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import assert_close, configured, planar
from poe_kinematics import InputError
from poe_kinematics.cli.main import main
from poe_kinematics.workspace import WorkspaceMap, dexterity, is_dextrous, is_reachable, map_workspace, reach
from poe_kinematics.workspace.orientations import spread_orientations

GRID = np.arange(-20, 21) * 0.1037
RADII = np.hypot(*np.meshgrid(GRID, GRID))[..., None]


def assert_same(one, other):
    for name, value in vars(one).items():
        np.testing.assert_array_equal(getattr(other, name), value)


def test_the_2r_reaches_a_ring_and_is_dextrous_nowhere():
    found = map_workspace(planar(1, 0.6), GRID, GRID, 0)
    assert (found.reachable == ((RADII >= 0.4) & (RADII <= 1.6))).all()
    assert not found.dextrous.any()


def test_with_equal_links_a_disc_and_one_dextrous_point():
    arm = planar(1, 1)
    found = map_workspace(arm, GRID, GRID, 0)
    assert (found.reachable == (RADII <= 2)).all()
    assert (found.dextrous == (RADII == 0)).all()
    assert (is_dextrous(arm, [0, 0, 0]), is_dextrous(arm, [0.01, 0, 0])) == (True, False)
    assert (is_reachable(arm, [2, 0, 0]), is_reachable(arm, [1, 0, 0.01])) == (True, False)


def test_the_3r_is_dextrous_on_a_ring():
    """The wrist's circle, of radius 0.3, must lie in the ring from 0.4 to 1.6."""
    found = map_workspace(planar(1, 0.6, 0.3), GRID, GRID, 0, orientations=180)
    assert (found.reachable == ((RADII >= 0.1) & (RADII <= 1.9))).all()
    assert (found.dextrous == ((RADII >= 0.7) & (RADII <= 1.3))).all()


def test_the_share_by_the_law_of_cosines():
    arc = np.arccos((1.5**2 + 0.3**2 - 1.6**2) / (2 * 1.5 * 0.3)) / np.pi
    assert dexterity(planar(1, 0.6, 0.3), [1.5, 0, 0], 1000) == pytest.approx(arc, abs=2e-3)


def test_limits_count():
    arm = planar(1, 1, limits=[[0, np.pi / 2], [-np.pi, np.pi]])
    assert not is_reachable(arm, [-1.9, 0, 0])
    assert dexterity(arm, [0, 0, 0], 360) == 91 / 360


def test_orientations_in_space_are_as_even_as_documented(rng):
    arm, probes = configured("ur5e"), Rotation.random(5000, random_state=0)
    turns = Rotation.from_matrix(spread_orientations(arm)[:, :3, :3])
    assert np.degrees(2 * np.arccos(np.abs(probes.as_quat() @ turns.as_quat().T).max(axis=1).min())) < 42
    directions = spread_orientations(arm, goal="axis")[:, :3, 2]
    assert np.degrees(np.arccos((probes.as_matrix()[:, 2] @ directions.T).max(axis=1).min())) < 16


@pytest.fixture(scope="module")
def volume():
    arguments = configured("ur5e"), *[np.linspace(-1, 1, 7)] * 3, 20
    return arguments, map_workspace(*arguments)


def test_a_process_pool_gives_the_same_map(volume):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert_same(volume[1], map_workspace(*volume[0], executor=pool))


def test_a_dask_cluster_gives_the_same_map(volume):
    from distributed import Client, LocalCluster

    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **on_loopback) as cluster, Client(cluster) as client:
        assert_same(volume[1], map_workspace(*volume[0], executor=client.get_executor()))


def test_a_map_is_saved_loaded_and_plotted(volume, tmp_path):
    volume[1].save(tmp_path / "map")
    assert_same(volume[1], WorkspaceMap.load(tmp_path / "map"))
    assert volume[1].plot().axes[0].name == "3d"
    (tmp_path / "cut").write_bytes((tmp_path / "map").read_bytes()[:300])
    np.savez(tmp_path / "newer.npz", **vars(volume[1]), format=2)
    for name, cause in [("cut", "zip"), ("newer.npz", "format 2"), ("absent", "No such file")]:
        with pytest.raises(InputError, match=cause):
            WorkspaceMap.load(tmp_path / name)


def test_the_command(tmp_path, capsys):
    files = ["-o", str(tmp_path / "map.npz"), "--plot", str(tmp_path / "map.png")]
    assert main(["workspace", "ur5e", "--y", "0", "--x", "-1", "1", "--step", "0.25", "--json", *files]) == 0
    found = WorkspaceMap.load(tmp_path / "map.npz")
    assert json.loads(capsys.readouterr().out)["reachable"] == found.reachable.sum() > 0
    assert_close(found.x, np.linspace(-1, 1, 9))
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert main(["workspace", "ur5e", "--point", "5", "0", "0"]) == 1
    assert main(["workspace", "ur5e", "--step", "1e-6"]) == 2


def test_tasks_that_run_out_of_time_are_continued(volume, monkeypatch):
    monkeypatch.setattr(reach, "TASK_TIME", 0)
    monkeypatch.setattr(reach, "POSES_AT_A_TIME", 500)
    with ThreadPoolExecutor(2) as pool:
        assert_same(volume[1], map_workspace(*volume[0], executor=pool))
