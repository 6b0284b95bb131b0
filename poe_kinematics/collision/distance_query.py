"""The distance between two solids, and the way out for two that touch."""

import math
from abc import ABC, abstractmethod
from itertools import chain
from typing import NamedTuple

import numpy as np

from poe_kinematics.collision.coal_library import import_coal
from poe_kinematics.collision.solids import Solid
from poe_kinematics.kernels.collision.layout import distance_between, lies_inside
from poe_kinematics.lie import inverse
from poe_kinematics.types import Array

TOUCH = 1e-6  # solids nearer than this touch, as in the check of a single configuration
_MEETING = 1e-9  # the trees tell no distances apart below this
_CONTACTS = 8  # whose normals are tried as the way out
_FARTHEST_WAY_OUT = 2**17  # in steps


class Gap(NamedTuple):
    distance: float  # zero or less where they overlap
    across: Array  # from the still solid's nearest point to the moving one's


class DistanceQuery(ABC):
    """Measures in the frame of the still solid, where the moving one is at T. Each thread needs its own."""

    def __init__(self, still: Solid, moving: Solid, outer: Solid | None) -> None:
        """`outer` is the one of the two, if any, that counts as solid even if it is a mesh."""
        self._still, self._moving, self._outer = still, moving, outer

    @abstractmethod
    def gap(self, T: Array) -> Gap:
        """Between the surfaces: to get inside a mesh, a solid must first cross its surface."""

    @abstractmethod
    def is_within(self, T: Array, distance: float) -> bool:
        """For meshes, this is some ten times as fast as the gap."""

    @abstractmethod
    def _contact_normals(self, T: Array) -> list[Array]:
        """Of the places where they touch, as far as these are known."""

    def is_swallowed(self, T: Array) -> bool:
        if self._outer is self._still:
            return lies_inside(self._moving.tree, self._still.tree, T)
        return self._outer is self._moving and lies_inside(self._still.tree, self._moving.tree, inverse(T))

    def way_out(self, T: Array, step: float) -> Array | None:
        """The shortest shift found that frees the moving solid. It is ½, 1½, 2½, … steps long."""
        best, fewest = None, _FARTHEST_WAY_OUT
        directions = self._likely_directions(T)
        # A needle is free after half a step either way. A much shorter shift tells which side it lies on.
        directions.sort(key=lambda direction: self.is_within(shifted(T, 3 * TOUCH * direction), TOUCH))
        for direction in directions:
            if (steps := self._steps_out(T, step * direction, fewest)) < fewest:
                best, fewest = direction, steps
        if best is None:
            return None
        # A slanting way out ends above some face, whose normal is a shorter way.
        while (across := self.gap(shifted(T, (fewest + 0.5) * step * best)).across).any():
            direction = across / np.linalg.norm(across)
            if (steps := self._steps_out(T, step * direction, fewest + 1)) > fewest:
                break
            best, fewest, saved = direction, steps, fewest - steps
            if not saved:
                break
        return (fewest + 0.5) * step * best

    def _steps_out(self, T: Array, step: Array, limit: int) -> int:
        """The limit itself, if no fewer will do."""

        def is_free(steps: int) -> bool:
            moved = shifted(T, (steps + 0.5) * step)
            return not (self.is_within(moved, TOUCH) or self.is_swallowed(moved))

        if limit == 0 or not is_free(limit - 1):
            return limit
        stuck, free = -1, limit - 1
        while free - stuck > 1:  # short shifts first: a long one may leap a wall
            middle = min(2 * stuck + 2, (stuck + free) // 2)
            stuck, free = (stuck, middle) if is_free(middle) else (middle, free)
        return free

    def _likely_directions(self, T: Array) -> list[Array]:
        """Both ways along the normals where they touch, and along the axes of each solid."""
        if self._still.plane is not None:
            normals = [self._still.plane[:3]]
        else:
            found = chain(self._contact_normals(T), np.eye(3), T[:3, :3].T)
            normals = [n for n in found if abs(n @ n - 1) < 1e-6]
        both_ways = (sign * normal for normal in normals for sign in (1, -1))
        return list({tuple(direction.round(6)): direction for direction in both_ways}.values())


class TreeQuery(DistanceQuery):
    """By our own trees of boxes, without the GIL."""

    def gap(self, T: Array) -> Gap:
        return Gap(*distance_between(self._still.tree, self._moving.tree, T, _MEETING, math.inf))

    def is_within(self, T: Array, distance: float) -> bool:
        far = distance + _MEETING
        return distance_between(self._still.tree, self._moving.tree, T, distance, far)[0] < far

    def _contact_normals(self, T: Array) -> list[Array]:
        return []  # way_out finds a face's normal from above it


class CoalQuery(DistanceQuery):
    def __init__(self, still: Solid, moving: Solid, outer: Solid | None) -> None:
        super().__init__(still, moving, outer)
        self._coal = coal = import_coal()
        self._origin = coal.Transform3s()
        self._collision = coal.CollisionRequest()
        self._distance = coal.DistanceRequest()
        self._collision.gjk_tolerance = self._distance.gjk_tolerance = 1e-9
        # coal's distance from a mesh to a plane is sometimes wrong.
        self._is_mesh_and_plane = still.plane is not None and moving.corners is not None

    def gap(self, T: Array) -> Gap:
        if self._is_mesh_and_plane:
            return self._gap_to_plane(T)
        result = self._coal.DistanceResult()
        distance = self._coal.distance(*self._placed(T), self._distance, result)
        # coal's own normal between two meshes is not always that of the nearest triangles.
        return Gap(distance, result.getNearestPoint2() - result.getNearestPoint1())

    def is_within(self, T: Array, distance: float) -> bool:
        if self._is_mesh_and_plane:
            return self._gap_to_plane(T).distance <= distance
        self._collision.security_margin = distance
        return bool(self._coal.collide(*self._placed(T), self._collision, self._coal.CollisionResult()))

    def _contact_normals(self, T: Array) -> list[Array]:
        request, result = self._coal.CollisionRequest(), self._coal.CollisionResult()
        request.security_margin, request.num_max_contacts = 2 * TOUCH, _CONTACTS
        self._coal.collide(*self._placed(T), request, result)
        return [np.array(contact.normal) for contact in result.getContacts()]

    def _gap_to_plane(self, T: Array) -> Gap:
        plane, corners = self._still.plane, self._moving.corners
        assert plane is not None and corners is not None
        in_mesh = plane @ T
        heights = corners.reshape(-1, 3) @ in_mesh[:3] + in_mesh[3]
        above = (heights > 0).reshape(-1, 3)
        if (above[:, :2] != above[:, 1:]).any():
            return Gap(0.0, np.zeros(3))
        nearest = float(heights[np.abs(heights).argmin()])
        return Gap(abs(nearest), nearest * plane[:3])

    def _placed(self, T: Array) -> tuple[object, ...]:
        placed = self._coal.Transform3s(T[:3, :3].copy(), T[:3, 3].copy())
        return self._still.geometry, self._origin, self._moving.geometry, placed


def shifted(T: Array, shift: Array) -> Array:
    moved = T.copy()
    moved[:3, 3] += shift
    return moved
