import coal
import numpy as np

from arms import planar, pose
from poe_kinematics.chain import model_of
from poe_kinematics.collision.contacts import Contacts, Part
from poe_kinematics.collision.solids import Solid
from poe_kinematics.model.model import Link
from poe_kinematics.motion import Shape


def test_it_drops_no_pair_that_coal_finds_touching(rng):
    arm, makers = planar(0.3), [Shape.capsule, Shape.cylinder, Shape.cone]
    makers += [lambda a, b, T: Shape.box([a, b, 0.1], T), lambda a, _, T: Shape.sphere(a, T)]
    turns = [rng.normal(size=3) if n % 3 else np.zeros(3) for n in range(120)]  # some are parallel
    solids = [
        Solid(makers[n % 5](*rng.uniform(0.02, [0.2, 0.9]), pose(rng.uniform(-0.4, 0.4, 3), turn)))
        for n, turn in enumerate(turns)
    ]
    parts = [Part("", solid, model_of(arm).tip) for solid in solids[:60]]
    parts += [Part("", solid, Link((), np.eye(4))) for solid in solids[60:]]
    pairs = [(i, j) for i in range(60) for j in range(60, 120)]
    poses = [arm.fk([0.7]) @ solid.pose if n < 60 else solid.pose for n, solid in enumerate(solids)]

    def touch(*pair):
        placed = [
            (solids[n].geometry, coal.Transform3s(poses[n][:3, :3], poses[n][:3, 3].copy())) for n in pair
        ]
        return coal.collide(*placed[0], *placed[1], coal.CollisionRequest(), coal.CollisionResult())

    expected = [pair for pair in pairs if touch(*pair)]
    assert 100 < len(expected) < 3000
    assert list(Contacts(1, parts, pairs).touching([0.7])) == expected
