"""A scene's checker as the filter of ik and ik_batch."""

import numpy as np

from arms import assert_close, configured, pose, reaches, sample
from poe_kinematics import Status
from poe_kinematics.collision import Scene, Shape


def test_an_elbow_that_just_touches_a_box_moves_a_few_degrees(rng):
    arm = configured("panda")
    scene, elbow, tried = Scene(arm), arm.link_names[4], 0
    for q in sample(arm, rng, 80):
        target = arm.fk(q)
        free = arm.ik(target, q + 0.1 * np.linalg.svd(arm.jacobian(q))[2][-1]).q
        way = (arm.fk(free, elbow) - arm.fk(q, elbow))[:3, 3]
        if np.linalg.norm(way) < 0.004:
            continue
        centre = arm.fk(q, elbow)[:3, 3] - 0.038 * way / np.linalg.norm(way)
        scene.add("box", Shape.box([0.02] * 3, pose(centre)))
        is_free = scene.checker()
        if is_free(free) and not is_free(q):
            result, tried = arm.ik(target, q, accept=is_free), tried + 1
            assert reaches(arm, result.q, target)
            assert is_free(result.q)
            assert np.linalg.norm(result.q - q) <= np.linalg.norm(free - q) + 1e-3
    assert tried >= 15


def test_a_batch_on_threads_is_its_single_calls_and_needs_no_compiled_filter(rng):
    arm = configured("panda")
    scene = Scene(arm, margin=0.005)
    for number, centre in enumerate(rng.uniform(0.25, 0.6, (12, 3)) * rng.choice([-1, 1], (12, 3))):
        scene.add(f"box{number}", Shape.box([0.25] * 3, pose(centre)))
    is_free, targets, seeds = scene.checker(), arm.fk(sample(arm, rng, 60)), sample(arm, rng, 60)
    batch = arm.ik_batch(targets, seeds, 2, accept=is_free)
    singles = [arm.ik(T, seed, accept=lambda q: is_free(q)) for T, seed in zip(targets, seeds, strict=True)]
    assert set(batch.status) == {Status.SOLVED, Status.IN_COLLISION}
    assert_close(batch.status, [single.status for single in singles], 0)
    assert_close(batch.q, [single.q for single in singles], 0)
    assert [bool(is_free(q)) for q in batch.q] == batch.success.tolist()
