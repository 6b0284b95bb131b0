"""The mass matrix and the pull of gravity, from a URDF's inertials."""

import xml.etree.ElementTree as ET
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.chain import Chain, model_of
from poe_kinematics.errors import ModelError
from poe_kinematics.formats.text.numbers import number
from poe_kinematics.formats.text.xml_text import parse_xml
from poe_kinematics.formats.urdf import origin_of
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.model.lines import compile_link
from poe_kinematics.model.model import Link
from poe_kinematics.types import Array

GRAVITY = np.array([0, 0, -9.81])  # in the base frame


class Body(NamedTuple):
    centre: Kinematics  # of the frame at the centre of mass
    mass: float
    inertia: Array  # 3×3, in that frame


_bodies: WeakKeyDictionary[Chain, list[Body]] = WeakKeyDictionary()


def mass_matrix(arm: Chain, q: ArrayLike) -> Array:
    """M, such that the kinetic energy is θ̇ᵀ M θ̇ / 2. Links off the chain count, with their joints at zero."""
    M = np.zeros((arm.dof, arm.dof))
    for body in _bodies_of(arm):
        J = body.centre.jacobian(q, "body")
        M += J[:3].T @ body.inertia @ J[:3] + body.mass * J[3:].T @ J[3:]
    return M


def potential_gradient(arm: Chain, q: ArrayLike) -> Array:
    """∂U/∂q: the torques that hold the arm up."""
    return -np.sum(
        [body.mass * GRAVITY @ body.centre.jacobian(q, "base")[3:] for body in _bodies_of(arm)], axis=0
    )


def _bodies_of(arm: Chain) -> list[Body]:
    if arm not in _bodies:
        model, bodies = model_of(arm), []
        for element in parse_xml(model.urdf.text).findall("link") if model.urdf else []:
            name, inertial = element.attrib["name"], element.find("inertial")
            if inertial is not None and model.links[name].axes:
                bodies.append(_body(inertial, model.links[name], arm.dof, f"link {name!r}: inertial"))
        if not any(body.mass > 0 for body in bodies):
            raise ModelError("no moving link has a mass; that takes a URDF with <inertial> elements")
        _bodies[arm] = bodies
    return _bodies[arm]


def _body(inertial: ET.Element, link: Link, dof: int, what: str) -> Body:
    def read(tag: str, attribute: str) -> float:
        element = inertial.find(tag)
        return number(None if element is None else element.get(attribute), f"{what} {tag} {attribute}")

    inertia = [[read("inertia", "i" + "".join(sorted(row + column))) for column in "xyz"] for row in "xyz"]
    centre = compile_link(Link(link.axes, link.home @ origin_of(inertial, what)), dof)
    return Body(centre, read("mass", "value"), np.array(inertia))
