"""One of a motion plan's goal_constraints, as a target for ik or for the joints.

A target is only a guess at where the constraints are best met. They themselves judge where a move ends.
"""

import math
from dataclasses import replace

import numpy as np
from geometry_msgs.msg import Point
from moveit_msgs.msg import Constraints, OrientationConstraint, PositionConstraint

from poe_kinematics import InputError
from poe_kinematics.ik.options import Options
from poe_kinematics.ik.regions import AllOf
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.motion.moves.goals import Goals, joint_goals, pose_goals
from poe_kinematics.motion.moves.rules import MoveRules
from poe_kinematics.types import Array

from ..conversions import to_matrix
from ..scene.distribution import IS_HUMBLE
from ..scene.shape_messages import read_poses, read_primitive, read_vertices
from ..state.mechanism import HeldFrame, Tip
from ..state.serial_robot import Robot
from ..world import World
from .joint_constraints import joint_targets, joint_windows, meets
from .link_constraints import angle_tolerances, link_checks, refuse_visibility
from .requests import joints_to_hold

FREE = (math.inf,) * 3
USABLE, FINEST = 0.9, 1e-9  # of a tolerance, the share that ik may use, and the least that it is given


class Goal:
    """`T_base_target` is the pose of `tip` at which it is best met."""

    def __init__(
        self, constraints: Constraints, world: World[Robot], notes: list[str], link: str = ""
    ) -> None:
        """`link` is the tip of a goal for the joints."""
        self._constraints, self._world, robot = constraints, world, world.robot
        refuse_visibility(constraints)
        self._checks = link_checks(constraints, world, is_goal=True)
        self._windows = joint_windows(constraints, robot, world.positions)
        self._options = Options(position_tolerance=FREE, orientation_tolerance=FREE)
        self.held: dict[str, float] = {}
        if self._checks:
            self._aim_tip(notes)
        elif constraints.joint_constraints:
            self.tip: Tip = world.tip(link) if link else ""
            self.T_base_target = robot.arm_to(self.tip).fk(self._joints())
        else:
            raise InputError("a goal has no constraints")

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
        options = self._options | Options(limits=limits, locked=self.held)
        arm = self._world.robot.arm_to(self.tip)
        return pose_goals(replace(rules, arm=arm, options=options), self.T_base_target)

    def _joints(self) -> Array:
        """Those that are not named stay. A tolerance may bring one within its limits."""
        robot, positions = self._world.robot, self._world.positions
        named = joint_targets(self._constraints, robot, positions)
        q = np.clip(robot.q_of(positions | named), robot.arm.lower, robot.arm.upper)
        for joint, name in enumerate(robot.joint_names):
            q[joint] = np.clip(q[joint], *self._windows.get(name, (-math.inf, math.inf)))
        return q

    def _aim_tip(self, notes: list[str]) -> None:
        """By the first position constraint, and the first orientation constraint on the same link."""
        world, position = self._world, next(iter(self._constraints.position_constraints), None)
        first = position or self._constraints.orientation_constraints[0]
        self.tip = world.tip(first.link_name) if position is None else _tip_at(position, world)
        self.held = joints_to_hold(world, first.header.frame_id, notes)
        self.T_base_target = world.robot.arm_to(self.tip).fk(world.q)
        if position is not None:
            centre, radius = _inner_ball(position)
            self.T_base_target[:, 3] = world.in_base(position.header.frame_id) @ [*centre, 1]
            self._options["position_tolerance"] = max(USABLE * radius, FINEST)
        for each in self._constraints.orientation_constraints:
            if (each.link_name or world.robot.tip_frame) == (first.link_name or world.robot.tip_frame):
                T_frame_target = to_matrix(Point(), each.orientation)
                self.T_base_target[:3, :3] = (world.in_base(each.header.frame_id) @ T_frame_target)[:3, :3]
                self._options["orientation_tolerance"] = _turns_allowed(each, T_frame_target[:3, :3])
                break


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
