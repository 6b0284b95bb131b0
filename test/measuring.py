"""Made-up arms that are not as drawn, and measurements of them by Pinocchio."""

import numpy as np
from scipy.spatial.transform import Rotation

from arms import bent, pose, reference_fk, sample
from poe_kinematics import Chain

TOOL = pose([0.04, -0.03, 0.11], [0.4, -1.1, 2.0])
WORLD = pose([2.0, -3.0, 0.7], [1.9, -0.8, 1.2])


def with_tool(arm, tool=TOOL, screws=None):
    screws = arm.screws if screws is None else screws
    return Chain.from_screws(
        screws, arm.home @ tool, limits=np.c_[arm.lower, arm.upper], names=arm.joint_names
    )


def as_built(arm, rng, deviation=2e-3, tool=TOOL):
    return with_tool(bent(arm, deviation, rng), tool)


def poses_of(arm, q, world=WORLD):
    return np.array([world @ reference_fk(arm, row) for row in q])


def positions_of(arm, q, world=WORLD):
    return poses_of(arm, q, world)[:, :3, 3]


def rests(arm, rng, points=3, rows=15, apart=None):
    """Joint values, their labels, and the distance from "0" to "1". Pinocchio confirms each rest."""
    places, q = positions_of(arm, 0.5 * sample(arm, rng, points), np.eye(4)), []
    if apart:
        places[1] = places[0] - apart * places[0] / np.linalg.norm(places[0])
    for place in places:
        tried = (arm.ik(place, seed, goal="position") for seed in sample(arm, rng, 3 * rows))
        q += [result.q for result in tried if result.position_error < 1e-11][:rows]
    assert np.abs(positions_of(arm, q, np.eye(4)) - np.repeat(places, rows, axis=0)).max() < 1e-10
    labels = [str(number) for number in range(points) for _ in range(rows)]
    return np.array(q), labels, {("0", "1"): np.linalg.norm(places[0] - places[1])} if points > 1 else {}


def worst_miss(found, real, rng):
    """All over the workspace, wherever the two bases are."""
    q = sample(real, rng, 40)
    ours, theirs = (positions_of(arm, q) for arm in (found, real))
    ours, theirs = ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)
    return np.linalg.norm(Rotation.align_vectors(theirs, ours)[0].apply(ours) - theirs, axis=1).max()


def write_csv(path, headings, *columns, delimiter=","):
    rows = [delimiter.join(map(str, row)) for row in np.column_stack(columns).tolist()]
    path.parent.mkdir(exist_ok=True)
    path.write_text(
        "\n".join([*([delimiter.join(headings)] if headings else []), *rows, ""]), encoding="utf-8"
    )
    return path
