"""One of a motion plan's goal_constraints, as a target for ik or for the joints.

A target is only a guess at where the constraints are best met. They themselves judge where a move ends.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from geometry_msgs.msg import Point
from moveit_msgs.msg import Constraints, JointConstraint, OrientationConstraint, PositionConstraint

from poe_kinematics import Chain, InputError, Tree
from poe_kinematics.formats.srdf import joints_of_state, with_keyframes
from poe_kinematics.ik.options import Options
from poe_kinematics.ik.regions import AllOf
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion.moves.goals import LIMIT_ROUNDING, Goals, joint_goals, pose_goals
from poe_kinematics.motion.moves.rules import MoveRules
from poe_kinematics.types import Array

from ..conversions import to_matrix
from ..refusal import Refusal
from ..scene.distribution import IS_HUMBLE
from ..scene.shape_messages import read_poses, read_primitive, read_vertices
from ..state.groups import Group
from ..state.mechanism import HeldFrame, Tip
from ..state.serial_robot import Robot
from ..world import World
from .joint_constraints import joint_targets, joint_windows, meets
from .link_constraints import angle_tolerances, link_checks, refuse_visibility
from .requests import joints_to_hold

FREE = (math.inf,) * 3
USABLE, FINEST = 0.9, 1e-9  # of a tolerance, the share that ik may use, and the least that it is given


@dataclass
class Aim:
    """The pose of a tip at which its constraints are best met, and how far ik may stray from that."""

    T_base_target: Array
    position_tolerance: float | tuple[float, ...] = FREE
    orientation_tolerance: float | tuple[float, ...] = FREE


class Goal:
    """`arm` is what moves there, ending at `tip` if it is a chain."""

    def __init__(
        self, constraints: Constraints, world: World[Robot], notes: list[str], link: str = ""
    ) -> None:
        """`link` is the tip of a goal for the joints."""
        self._world, robot = world, world.robot
        self._constraints = constraints = _or_named_state(constraints, robot)
        refuse_visibility(constraints)
        self._checks = link_checks(constraints, world, is_goal=True)
        self._windows = joint_windows(constraints, robot, world.positions)
        self._aims: dict[Tip, Aim] = {}
        self.held: dict[str, float] = {}
        self.arm: Chain | Tree
        if self._checks:
            self._aim_tips(notes)
        elif constraints.joint_constraints:
            self.tip: Tip = world.tip(link) if link else ""
            self.arm = robot.arm_to(self.tip) if link else robot.articulated
        else:
            raise InputError("a goal has no constraints")

    @property
    def T_base_target(self) -> Array:
        """The pose of `tip` at which it is best met."""
        if self._aims:
            return self._aims[self.tip].T_base_target
        return self._world.robot.arm_to(self.tip).fk(self._joints())

    def verdict(self, q: Array) -> object:
        robot = self._world.robot
        positions = robot.with_q(self._world.positions, q)
        for each in self._constraints.joint_constraints:
            if not meets(each, robot, positions):
                return Rejection(Status.NOT_CONVERGED, f"'{each.joint_name}' would miss its constraint")
        return AllOf(self._checks)(q)

    def configurations(self, rules: MoveRules) -> Goals:
        """Raises Blocked if there are none."""
        rules = replace(rules, accept=AllOf([self.verdict, *rules.checks]))
        if not self._checks:
            return joint_goals(rules, self._joints())
        limits = self._windows | dict(rules.options.get("limits") or {})
        robot, options = self._world.robot, Options(limits=limits, locked=self.held)
        wanted: dict[str, Any] = {**vars(self._aims[self.tip])}
        if isinstance(robot, Group) and isinstance(self.arm, Tree):  # which takes each of those by tip
            wanted = {
                key: {robot.name_of(tip): vars(aim)[key] for tip, aim in self._aims.items()} for key in wanted
            }
        target = wanted.pop("T_base_target")
        return pose_goals(replace(rules, arm=self.arm, options=options | cast(Options, wanted)), target)

    def _joints(self) -> Array:
        """Those that are not named stay. A tolerance may bring one within its limits."""
        robot, positions = self._world.robot, self._world.positions
        named = joint_targets(self._constraints, robot, positions)
        q = np.clip(robot.q_of(positions | named), self.arm.lower, self.arm.upper)
        for joint, name in enumerate(robot.joint_names):
            q[joint] = np.clip(q[joint], *self._windows.get(name, (-math.inf, math.inf)))
        return q

    def _aim_tips(self, notes: list[str]) -> None:
        """A chain is aimed by its tip alone, and a tree by each constrained link that it can place."""
        robot, constraints = self._world.robot, self._constraints
        first, *others = dict.fromkeys(map(self._link_name, _on_links(constraints)))
        self.tip = self._aim(first, notes)
        if not isinstance(robot, Group) or robot.ends_at(self.tip):
            self.arm = robot.arm_to(self.tip)
            return
        for name in others:
            with suppress(Refusal):  # it is still judged
                self._aim(name, notes)
        self.arm = robot.tree_to(self._aims)

    def _aim(self, name: str, notes: list[str]) -> Tip:
        """By the link's first position constraint, and its first orientation constraint."""
        world, constraints = self._world, self._constraints
        position, orientation = (
            next((each for each in kind if self._link_name(each) == name), None)
            for kind in (constraints.position_constraints, constraints.orientation_constraints)
        )
        tip = world.tip(name) if position is None else _tip_at(position, world)
        world.robot.check_tip(tip)
        for each in filter(None, (position, orientation)):
            self.held |= joints_to_hold(world, each.header.frame_id, tip, notes)
        T_link_tip = np.reshape(tip.T_link_frame, (4, 4)) if isinstance(tip, HeldFrame) else np.eye(4)
        aim = self._aims[tip] = Aim(world.robot.pose(world.robot.link_of(tip), world.positions) @ T_link_tip)
        if position is not None:
            centre, radius = _inner_ball(position)
            aim.T_base_target[:, 3] = world.in_base(position.header.frame_id) @ [*centre, 1]
            aim.position_tolerance = max(USABLE * radius, FINEST)
        if orientation is not None:
            T_frame_target = to_matrix(Point(), orientation.orientation)
            aim.T_base_target[:3, :3] = (world.in_base(orientation.header.frame_id) @ T_frame_target)[:3, :3]
            aim.orientation_tolerance = _turns_allowed(orientation, T_frame_target[:3, :3])
        return tip

    def _link_name(self, constraint: PositionConstraint | OrientationConstraint) -> str:
        """An alias in TF is the same link."""
        robot = self._world.robot
        return robot.links.get(name := constraint.link_name or robot.tip_frame, name)


def first_link(constraints: Constraints, default: str) -> str:
    return next((each.link_name for each in _on_links(constraints)), default)


def _on_links(constraints: Constraints) -> list[PositionConstraint | OrientationConstraint]:
    return [*constraints.position_constraints, *constraints.orientation_constraints]


def _or_named_state(constraints: Constraints, robot: Robot) -> Constraints:
    """A goal that has nothing but a name is the SRDF's state of that name, or the MJCF's keyframe."""
    if not constraints.name or constraints != Constraints(name=constraints.name):
        return constraints
    keyframes = model_of(robot.articulated).bodies.keyframes
    states = with_keyframes(robot.srdf.named_states() if robot.srdf else [], keyframes)
    own = [state for state in states if robot.groups.get(state.group) == {*robot.joint_names}]
    is_own = any(state.name == constraints.name for state in own)
    positions = joints_of_state(own if is_own else states, constraints.name, robot.joint_names)
    spread = {"tolerance_above": LIMIT_ROUNDING, "tolerance_below": LIMIT_ROUNDING}
    return Constraints(
        joint_constraints=[
            JointConstraint(joint_name=name, position=position, **spread)
            for name, position in positions.items()
        ]
    )


def _tip_at(constraint: PositionConstraint, world: World[Robot]) -> Tip:
    """The link, with its origin moved to the point that is constrained."""
    name, offset = constraint.link_name or world.robot.tip_frame, constraint.target_point_offset
    if not (offset.x or offset.y or offset.z):
        return world.tip(name)
    link, T_link_frame = world.link_or_held_frame(name)
    T_link_point = T_link_frame.copy()
    T_link_point[:, 3] = T_link_frame @ [offset.x, offset.y, offset.z, 1]
    return HeldFrame(f"a point of {name}", link, tuple(T_link_point.ravel().tolist()))


def _inner_ball(constraint: PositionConstraint) -> tuple[Array, float]:
    """The centre and the radius of one in the region's first solid."""
    region = constraint.constraint_region
    if not region.primitives:
        T_frame_mesh = read_poses(region.mesh_poses, len(region.meshes), "mesh")[0]
        return (T_frame_mesh @ [*read_vertices(region.meshes[0]).mean(axis=0), 1])[:3], 0.0
    kind, sizes = read_primitive(region.primitives[0])
    T_frame_solid = read_poses(region.primitive_poses, len(region.primitives), "primitive")[0]
    return T_frame_solid[:3, 3], sizes[0] if kind == "sphere" else min(sizes) / 2


def _turns_allowed(constraint: OrientationConstraint, R_frame_target: Array) -> tuple[float, ...]:
    """About the target's own axes. Half a turn, as people type it, frees an axis."""
    turns = angle_tolerances(constraint)
    if constraint.parameterization == constraint.ROTATION_VECTOR and not IS_HUMBLE:
        turns = (turns[:, None] / np.maximum(np.abs(R_frame_target), 1e-12)).min(axis=0)
    return tuple(np.where(turns < 3.14, np.maximum(USABLE * turns, FINEST), math.inf).tolist())
