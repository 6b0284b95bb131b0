"""The point that Pilz's CIRC passes through or goes round. It is a path constraint, but no region."""

from copy import copy

from moveit_msgs.msg import Constraints

from poe_kinematics import InputError
from poe_kinematics.motion.cartesian.arcs import arc_around, arc_through
from poe_kinematics.types import Array

from ..state.serial_robot import Robot
from ..world import World

ARCS = {"center": arc_around, "interim": arc_through}


class Circle:
    def __init__(self, constraints: Constraints, world: World[Robot]) -> None:
        if constraints.name not in ARCS:
            raise InputError(
                f'CIRC needs path_constraints named "center" or "interim", not {constraints.name!r}'
            )
        poses = [each.constraint_region.primitive_poses for each in constraints.position_constraints]
        if [*map(len, poses)] != [1]:
            raise InputError(
                "CIRC needs one position constraint in path_constraints, with one primitive pose"
            )
        (constraint,), point = constraints.position_constraints, poses[0][0].position
        self._point = (world.in_base(constraint.header.frame_id) @ [point.x, point.y, point.z, 1])[:3]
        self._arc_of, self.link = ARCS[constraints.name], constraint.link_name
        self.other_constraints = copy(constraints)
        self.other_constraints.position_constraints = []

    def waypoints(self, T_start: Array, T_end: Array) -> Array:
        """As in Pilz, the tool always turns the shorter way."""
        arc = self._arc_of(T_start, self._point, T_end)
        return arc.waypoints(arc.shortest_turn)[1:]
