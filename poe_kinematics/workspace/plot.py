"""Pictures of a surveyed grid. This module needs matplotlib."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from poe_kinematics.types import Array

MOST_DOTS = 50_000


def plot_grid(grid: list[Array], reachable: NDArray[np.bool_], dexterity: Array, orientations: int) -> Figure:
    """`grid` holds the values of x, y and z, by which `reachable` and `dexterity` are indexed."""
    figure = Figure(figsize=(6.4, 5.2), layout="constrained")
    if 1 in reachable.shape:
        flat = 2 - reachable.shape[::-1].index(1)
        across, up = (axis for axis in range(3) if axis != flat)
        picture = np.ma.masked_array(dexterity, ~reachable).squeeze(flat)
        axes = figure.add_subplot(aspect="equal", xlabel=f"{'xyz'[across]} (m)", ylabel=f"{'xyz'[up]} (m)")
        colours = axes.pcolormesh(grid[across], grid[up], picture.T, vmin=0, vmax=1)
        axes.set_title(f"Reachable at {'xyz'[flat]} = {grid[flat][0]:g} m")
    else:
        x, y, z = (values[indices] for values, indices in zip(grid, np.nonzero(reachable), strict=True))
        shown = np.flatnonzero((x <= grid[0].mean()) | (y >= grid[1].mean()))
        shown = shown[:: len(shown) // MOST_DOTS + 1]
        axes = figure.add_subplot(projection="3d", xlabel="x (m)", ylabel="y (m)", zlabel="z (m)")
        shares = dexterity[reachable][shown]
        colours = axes.scatter(x[shown], y[shown], z[shown], c=shares, vmin=0, vmax=1, depthshade=False)
        axes.set_aspect("equal")
    figure.colorbar(colours, label=f"share of {orientations} orientations")
    return figure
