"""Fewer triangles and fewer cubes, for a solid that has too many to draw."""

import numpy as np

CELLS = 2**20  # along each axis, so that a cell's three numbers fit in one integer


def fewer_triangles(vertices: np.ndarray, triangles: np.ndarray, most: int) -> np.ndarray:
    """Corners, (m, 3, 3). Vertices in each cell of a grid merge, and the cells grow until few are left."""
    corners, cell = vertices[triangles], float(np.ptp(vertices, axis=0).max()) / most**0.5 or 1.0
    while len(corners) > most:
        _, cluster = np.unique(_cell_numbers(vertices, cell), return_inverse=True)
        sums = np.column_stack([np.bincount(cluster, weights=column) for column in vertices.T])
        centres, merged = sums / np.bincount(cluster)[:, None], cluster[triangles]
        merged = merged[(merged != np.roll(merged, 1, axis=1)).all(axis=1)]  # the others have no area left
        _, distinct = np.unique(np.sort(merged, axis=1), axis=0, return_index=True)
        corners, cell = centres[merged[distinct]], 1.5 * cell
    return corners


def fewer_cubes(cubes: np.ndarray, most: int) -> np.ndarray:
    """Rows of x, y, z and edge. As in an octree, the smallest give way to the cubes that hold them."""
    edge = cubes[:, 3].min(initial=np.inf)
    while len(cubes) > max(most, 8):  # eight meet at the origin, however large they grow
        edge *= 2
        is_small = cubes[:, 3] <= edge
        small = cubes[is_small, :3]
        _, one_of_each = np.unique(_cell_numbers(small, edge), return_index=True)
        centres = (np.floor(small[one_of_each] / edge) + 0.5) * edge
        cubes = np.vstack([cubes[~is_small], np.column_stack([centres, np.full(len(centres), edge)])])
    return cubes


def _cell_numbers(points: np.ndarray, cell: float) -> np.ndarray:
    return (np.floor(points / cell) % CELLS).astype(np.int64) @ [1, CELLS, CELLS**2]
