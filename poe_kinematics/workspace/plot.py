"""Pictures of a WorkspaceMap. This module needs matplotlib."""

import numpy as np
from matplotlib.figure import Figure

from poe_kinematics.workspace.maps import WorkspaceMap

MOST_DOTS = 50_000


def plot_map(found: WorkspaceMap) -> Figure:
    figure, grid = Figure(figsize=(6.4, 5.2), layout="constrained"), [found.x, found.y, found.z]
    if 1 in found.reachable.shape:
        flat = 2 - found.reachable.shape[::-1].index(1)
        across, up = (axis for axis in range(3) if axis != flat)
        picture = np.ma.masked_array(found.dexterity, ~found.reachable).squeeze(flat)
        axes = figure.add_subplot(aspect="equal", xlabel=f"{'xyz'[across]} (m)", ylabel=f"{'xyz'[up]} (m)")
        colours = axes.pcolormesh(grid[across], grid[up], picture.T, vmin=0, vmax=1)
        axes.set_title(f"Reachable at {'xyz'[flat]} = {grid[flat][0]:g} m")
    else:
        points, shares = found.reachable_points(), found.dexterity[found.reachable]
        shown = np.flatnonzero((points[:, 0] <= found.x.mean()) | (points[:, 1] >= found.y.mean()))
        shown = shown[:: len(shown) // MOST_DOTS + 1]
        axes = figure.add_subplot(projection="3d", xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
        colours = axes.scatter(*points[shown].T, c=shares[shown], vmin=0, vmax=1, depthshade=False)
        axes.set_aspect("equal")
    figure.colorbar(colours, label=f"share of {found.orientations} orientations")
    return figure
