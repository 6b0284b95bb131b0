"""Jogging a real arm: one command each period, within all its limits and clear of obstacles."""

import numpy as np
from numpy.typing import ArrayLike

from poe_kinematics.chain import Chain
from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.collision.sweep import first_contact
from poe_kinematics.ik.options import Options
from poe_kinematics.kernels.jogging.jog import Jogger
from poe_kinematics.kernels.jogging.terms import Restraint
from poe_kinematics.motion.aiming import Aim
from poe_kinematics.motion.velocity import limited_arm
from poe_kinematics.types import Array

MARGIN = 0.005  # metres that the arm keeps from obstacles and from itself
REASONS = {
    Restraint.FREE: "",
    Restraint.SPEED_LIMIT: "{joint} is at its speed limit",
    Restraint.JOINT_LIMIT: "{joint} is near its position limit",
    Restraint.SINGULARITY: "the arm is near a singularity or the edge of its reach",
    Restraint.TOO_FEW_JOINTS: "the joints cannot give this twist with the goal '{goal}'",
    Restraint.OUT_OF_REACH: "the pose is out of reach from here",
}


class Jog:
    """Each period, `observe` the joints, and then `follow_twist`, `follow_pose` or `halt`.

    With a `check`, the arm slows to rest at the margin.
    """

    def __init__(
        self,
        arm: Chain,
        speeds: Array,
        accelerations: Array,
        period: float,
        goal: str = "pose",
        tolerances: Options | None = None,
    ) -> None:
        self.arm, self._goal, self._aim = arm, goal, Aim(arm, goal, tolerances or {})
        self._jogger = Jogger(limited_arm(arm), speeds, accelerations, self._aim.goal, period)
        self._q: ArrayLike = np.zeros(arm.dof)
        self._in_the_way = ""

    def observe(self, q: ArrayLike, elapsed: float, age: float = 0.0) -> None:
        """The joints' positions, read `age` seconds ago. The last command is `elapsed` seconds old."""
        self._jogger.observe(q, elapsed, age)
        self._q = q

    def follow_twist(self, twist: ArrayLike, check: Contacts | None = None) -> Array:
        """The next joint velocities, for a twist in the "base" frame."""
        self._jogger.aim_twist(self._aim.twist(twist, self._q))
        return self._advance(check)

    def follow_pose(self, T_base_target: ArrayLike, check: Contacts | None = None) -> Array:
        """The next joint velocities, towards a pose."""
        self._jogger.aim_pose(self._aim.pose(T_base_target, self._q))
        return self._advance(check)

    def halt(self) -> None:
        """The next joint velocities are zero, whatever the acceleration limits."""
        self._jogger.halt()
        self._in_the_way = ""

    @property
    def positions(self) -> Array | None:
        """The commands so far, for a position controller. None while something else has moved the arm."""
        return self._jogger.positions

    @property
    def reason(self) -> str:
        """Why the last command is less than was asked for. Empty if it is not, or is only speeding up."""
        jogger = self._jogger
        restraint, joint = jogger.restraint
        if self._in_the_way:
            return self._in_the_way
        if jogger.is_stuck:
            return "the arm does not follow the commands"
        if jogger.is_slowed_by_bend and restraint <= Restraint.SPEED_LIMIT:
            return "the joints are at their acceleration limits"
        return REASONS[restraint].format(joint=self.arm.joint_names[joint], goal=self._goal)

    def _advance(self, check: Contacts | None) -> Array:
        self._in_the_way = ""
        if check is None:
            return self._jogger.advance()
        free_to_rest = self._free_share(check, self._jogger.way_to_rest())
        return self._jogger.advance(self._free_share(check, self._jogger.way_ahead()), free_to_rest)

    def _free_share(self, check: Contacts, rows: Array | None) -> float:
        if rows is None or (contact := first_contact(check, rows, MARGIN)) is None:
            return 1.0
        place, rejection = contact
        self._in_the_way = rejection.reason.removeprefix("in collision: ").replace(" touches ", " is near ")
        return place / (len(rows) - 1)
