"""check_state_validity: whether a state is within the limits, free, and meets some constraints."""

import numpy as np
from moveit_msgs.msg import ConstraintEvalResult, ContactInformation
from moveit_msgs.srv import GetStateValidity

from poe_kinematics.motion.moves.goals import LIMIT_ROUNDING

from ..state.serial_robot import Robot
from ..world import World
from .filters import filters_for
from .joint_constraints import meets
from .link_constraints import link_checks, refuse_visibility
from .requests import with_robot_state
from .service import Service


class CheckStateValidity(Service):
    kind, name = GetStateValidity, "check_state_validity"

    def group_name(self, world: World, request: GetStateValidity.Request) -> str:
        return request.group_name

    def avoids_collisions(self, request: GetStateValidity.Request) -> bool:
        return True

    def report(self, response: GetStateValidity.Response, code: int, message: str) -> None:
        """The response has room for neither. A refusal leaves `valid` false."""
        self.log_notes(code, message)

    def answer(
        self,
        world: World[Robot],
        request: GetStateValidity.Request,
        response: GetStateValidity.Response,
        notes: list[str],
        budget: float,
    ) -> None:
        refuse_visibility(request.constraints)
        world = with_robot_state(world, request.robot_state, notes)
        robot, q = world.robot, np.array(world.q)
        results = [meets(each, robot, world.positions) for each in request.constraints.joint_constraints]
        results += [bool(check(q)) for check in link_checks(request.constraints, world)]
        response.constraint_result = [ConstraintEvalResult(result=result) for result in results]
        if checker := filters_for(world, notes, avoid_collisions=True).get("accept"):
            pairs = dict.fromkeys(map(checker.bodies_of, checker.too_close(q)))
            response.contacts = [_contact(world, a, b) for a, b in pairs]
        excess = np.abs(q - np.clip(q, robot.articulated.lower, robot.articulated.upper)).max()
        response.valid = bool(excess <= LIMIT_ROUNDING and all(results) and not response.contacts)


def _contact(world: World[Robot], a: str, b: str) -> ContactInformation:
    def body_type(name: str) -> int:
        if name in world.robot.links:
            return ContactInformation.ROBOT_LINK
        return (
            ContactInformation.ROBOT_ATTACHED if world.held_frame(name) else ContactInformation.WORLD_OBJECT
        )

    contact = ContactInformation(contact_body_1=a, contact_body_2=b)
    contact.body_type_1, contact.body_type_2 = body_type(a), body_type(b)
    contact.header.frame_id = world.robot.root
    return contact
