"""~/workspace: a saved workspace map, as balls coloured by dexterity."""

import itertools
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
from rclpy.node import Node

from poe_kinematics import InputError
from poe_kinematics.workspace import WorkspaceMap

from .marker_shapes import balls
from .marker_topic import MarkerTopic, Picture

MOST_BALLS = 10_000  # the picture is sent again every second, between requests
BANDS = {  # each a namespace, so that RViz can hide the outer shells
    "dexterity 0-20%": (0.42, 0.16, 0.56),
    "dexterity 20-40%": (0.25, 0.35, 0.65),
    "dexterity 40-60%": (0.15, 0.55, 0.6),
    "dexterity 60-80%": (0.2, 0.72, 0.47),
    "dexterity 80-100%": (0.56, 0.84, 0.27),
    "dextrous": (0.99, 0.91, 0.15),
}
BAND_STARTS = 0.2, 0.4, 0.6, 0.8, 1.0  # from the second on


class WorkspaceMarkers:
    """The file is read at once, so that a bad one stops the node. The markers wait for a subscriber."""

    def __init__(self, node: Node, path: str) -> None:
        whole = WorkspaceMap.load(Path(path).expanduser())
        arrays = whole.x, whole.y, whole.z, whole.dexterity
        if not all(array.dtype.kind in "fiu" and np.isfinite(array).all() for array in arrays):
            raise InputError(f"cannot show {path}: its grid and its dexterity must be finite numbers")
        self._map = _thinned(whole)
        MarkerTopic(node, "~/workspace", str(whole.frame), [lambda: self._picture])
        node.get_logger().info(
            f"showing {self._map.reachable.sum()} of the {whole.reachable.sum()} reachable points "
            f"of {path}, in the frame {whole.frame}"
        )

    @cached_property
    def _picture(self) -> Picture:
        shown = self._map
        points, bands = shown.reachable_points(), np.digitize(shown.dexterity[shown.reachable], BAND_STARTS)
        steps = np.abs(np.concatenate([np.diff(axis) for axis in (shown.x, shown.y, shown.z)]))
        # The deeper the map, the more balls lie before the arm, so the smaller and fainter they are.
        layers = max(1, min(len(np.unique(coordinates)) for coordinates in points.T))
        diameter = 0.6 * float(min(steps[steps > 0], default=0.05)) / layers ** (1 / 3)
        opacity = 0.9 if layers == 1 else 0.6
        return {
            name: [balls(points[bands == band], diameter, (*colour, opacity))]
            for band, (name, colour) in enumerate(BANDS.items())
            if band in bands
        }


def _thinned(whole: WorkspaceMap) -> WorkspaceMap:
    """Every n-th line of the grid along each axis, which keeps the picture even."""
    n = next(n for n in itertools.count(1) if whole.reachable[::n, ::n, ::n].sum() <= MOST_BALLS)
    return replace(
        whole,
        x=whole.x[::n],
        y=whole.y[::n],
        z=whole.z[::n],
        reachable=whole.reachable[::n, ::n, ::n].copy(),  # a view would keep the whole map in memory
        dexterity=whole.dexterity[::n, ::n, ::n].copy(),
    )
