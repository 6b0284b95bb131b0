"""A picture of the misses. This module needs matplotlib."""

import numpy as np
from matplotlib.figure import Figure

from poe_kinematics.calibration.result import Calibration, details_of


def plot_misses(calibration: Calibration) -> Figure:
    """By row, where drift and bad rows show; and in order of size."""
    details, bad = details_of(calibration), list(calibration.bad_rows)
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    by_row, by_size = figure.subplots(1, 2, sharey=True, gridspec_kw={"width_ratios": (2, 1)})
    rows = np.arange(1, details.after.shape[1] + 1)
    for name, misses, mean in (
        ("before", details.before, calibration.before),
        ("after", details.after, calibration.after),
    ):
        millimetres = np.delete(1e3 * misses[0], bad)
        by_row.plot(
            np.delete(rows, bad), millimetres, ".", markersize=4, label=f"{name}: mean {1e3 * mean:.3g} mm"
        )
        ordered = np.sort(millimetres[~np.isnan(millimetres)])
        by_size.plot(np.linspace(0, 100, len(ordered)), ordered)
    if bad:
        by_row.plot(rows[bad], 1e3 * details.after[0, bad], "x", color="crimson", label="bad rows")
    by_row.set(xlabel="row", ylabel="miss when left out of the fit (mm)", yscale="log")
    by_size.set(xlabel="rows that miss by less (%)")
    for axes in by_row, by_size:
        axes.grid(alpha=0.3)
    by_row.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=3, frameon=False)
    return figure
