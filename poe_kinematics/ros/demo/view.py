"""config/demo.rviz, fitted to one robot."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from poe_kinematics import Chain, KinematicsError
from poe_kinematics.model.model import Model
from poe_kinematics.workspace import WorkspaceMap

from ..display.arm_markers import size_of
from .sway import Sway, standing

FIELD_OF_VIEW = math.radians(45)  # of RViz's camera, from bottom to top
MARGIN = 0.15  # of the arm's length: room for the handle's arrows
GRID_CELLS = 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0  # metres


def fitted_view(template: str, model: Model, workspace_map: str = "") -> str:
    """Both are the text of an RViz config."""
    config, arm = yaml.safe_load(template), Chain(model)
    manager, size = config["Visualization Manager"], size_of(arm)
    displays = {display["Name"]: display for display in manager["Displays"]}
    manager["Global Options"]["Fixed Frame"] = model.tree.root
    manager["Views"]["Current"] |= _camera(model, arm, size, _reachable(workspace_map))
    displays["Grid"]["Cell Size"] = min(GRID_CELLS, key=lambda cell: abs(math.log(6 * cell / size)))
    displays["Frames"]["Marker Scale"] = round(0.45 * size, 3)
    # Each of these frames would lie on top of the node's own.
    if twins := model.tree.foreign_links - {model.base_frame, *model.tree.tf_names.values()}:
        displays["Frames"]["Filter (blacklist)"] = f"^({'|'.join(map(re.escape, sorted(twins)))})$"
    if _has_looks(model):  # the stick figure would poke through them
        displays["Screws and solutions"]["Namespaces"] = {"arm": False}
    return yaml.safe_dump(config, sort_keys=False)


def _camera(model: Model, arm: Chain, size: float, reachable: np.ndarray) -> dict[str, Any]:
    """It sees the map, the whole robot and the handle, wherever the arm sways, from beside the arm."""
    sway = Sway(arm)
    skeletons = np.array([sway.points(sway.at(seconds)) for seconds in range(60)])
    positions = standing(arm) | dict(zip(arm.joint_names, sway.rest, strict=True))
    links = [model.tree.pose(link, positions)[:3, 3] for link in model.tree.links]
    T_root_base = model.tree.pose(model.base_frame, positions)
    points = np.vstack([*skeletons, links, reachable @ T_root_base[:3, :3].T + T_root_base[:3, 3]])
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    x, y, _ = skeletons[0, -1] - skeletons[0, 0]
    yaw = (math.atan2(y, x) - 1.1) % math.tau
    pitch = 1.0 if np.ptp(points[:, 2]) < 0.05 * size else 0.4  # a flat arm is best seen from above
    backwards = np.array([math.cos(yaw) * math.cos(pitch), math.sin(yaw) * math.cos(pitch), math.sin(pitch)])
    nearness = (points - centre) @ backwards
    aside = np.linalg.norm(np.cross(points - centre, backwards), axis=1) + MARGIN * size
    distance = (nearness + aside / math.tan(FIELD_OF_VIEW / 2)).max()
    return {
        "Focal Point": dict(zip("XYZ", centre.round(3).tolist(), strict=True)),
        "Distance": round(float(distance), 3),
        "Yaw": round(yaw, 3),
        "Pitch": pitch,
    }


def _reachable(workspace_map: str) -> np.ndarray:
    try:
        points = WorkspaceMap.load(Path(workspace_map).expanduser()).reachable_points()
        return points[np.isfinite(points).all(axis=1)]
    except (KinematicsError, TypeError):  # there is no map, or the node will say what is wrong with it
        return np.empty((0, 3))


def _has_looks(model: Model) -> bool:
    """Whether links that move have visuals, and all of those are found."""
    try:
        return bool([read() for link, read in model.bodies.visuals(()) if model.links[link].axes])
    except KinematicsError:
        return False
