"""Whether a whole motion is free, and not only the configurations along it."""

import math

from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.errors import InputError
from poe_kinematics.ik.result import Rejection
from poe_kinematics.types import Array


def first_contact(check: Contacts, rows: Array, margin: float = 0.0) -> tuple[float, Rejection] | None:
    """None if the polyline `rows` keeps every checked pair farther apart than this margin and its own.

    Otherwise, the place up to which it does, as a row's index plus a share of the next step, and the pair
    that stops it. A pair that starts within the margin, or touching, stops it only by getting closer.
    """
    if not 0 <= margin < math.inf:
        raise InputError(f"the margin must be a finite distance, zero or more, not {margin!r}")
    contact = check.sweep(rows, margin)
    return contact and (contact[0], check.rejection(contact[1]))
