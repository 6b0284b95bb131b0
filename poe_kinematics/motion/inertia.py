"""The mass matrix and the pull of gravity, from the links' inertials."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from poe_kinematics.chain import Chain
from poe_kinematics.errors import ModelError
from poe_kinematics.kernels.forward import Kinematics, one_configuration
from poe_kinematics.model.articulated import model_of
from poe_kinematics.model.lines import compile_link
from poe_kinematics.model.model import Link
from poe_kinematics.types import Array, Joints

GRAVITY = np.array([0, 0, -9.81])  # in the base frame


class Body(NamedTuple):
    centre: Kinematics  # of the frame at the centre of mass
    mass: float
    inertia: Array  # 3×3, in that frame


_bodies: WeakKeyDictionary[Chain, list[Body]] = WeakKeyDictionary()


def mass_matrix(arm: Chain, q: Joints) -> Array:
    """M, such that the kinetic energy is θ̇ᵀ M θ̇ / 2. Links off the chain count, with their joints at zero."""
    q, M = one_configuration(arm, q, "q"), np.zeros((arm.dof, arm.dof))
    for body in _bodies_of(arm):
        J = body.centre.jacobian(q, "body")
        M += J[:3].T @ body.inertia @ J[:3] + body.mass * J[3:].T @ J[3:]
    return M


def potential_gradient(arm: Chain, q: Array) -> Array:
    """∂U/∂q: the torques that hold the arm up."""
    return -np.sum(
        [body.mass * GRAVITY @ body.centre.jacobian(q, "base")[3:] for body in _bodies_of(arm)], axis=0
    )


def _bodies_of(arm: Chain) -> list[Body]:
    if arm not in _bodies:
        model, bodies = model_of(arm), []
        moving = {name: link for name, link in model.links.items() if link.axes}
        for name, (inertia, centre, mass) in model.bodies.inertials(moving).items():
            frame = Link(moving[name].axes, moving[name].home @ centre)
            bodies.append(Body(compile_link(frame, arm.dof), mass, inertia))
        if not any(body.mass > 0 for body in bodies):
            raise ModelError("no moving link has a mass; that takes a URDF with <inertial> elements")
        _bodies[arm] = bodies
    return _bodies[arm]
