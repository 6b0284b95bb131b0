"""`home` as a matrix, given as a ROS parameter."""

import numpy as np

from ..oracle import assert_close, matrix


def test_sixteen_numbers_row_by_row(probe):
    M = np.array([[0.0, -1, 0, 2], [1, 0, 0, 0], [0, 0, 1, 0.5], [0, 0, 0, 1]])
    probe.start_node(joints=["lift"], home=M.ravel().tolist(), **{"screws.lift": [0.0] * 5 + [1.0]})
    M[2, 3] += 0.25
    assert_close(matrix(probe.move_to(["lift"], [0.25]).transforms[0].transform), M)
