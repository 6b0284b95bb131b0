"""plan_kinematic_path, as MoveIt's callers expect it: a free move, or Pilz's PTP, LIN or CIRC."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from moveit_msgs.msg import MotionPlanRequest
from moveit_msgs.srv import GetMotionPlan

from poe_kinematics import InputError
from poe_kinematics.ik.options import Options
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.motion import Trajectory
from poe_kinematics.motion.moves.goals import merged
from poe_kinematics.motion.moves.planner import check_start, move_to, straight_move_to
from poe_kinematics.motion.moves.rules import Blocked, MoveRules

from ..refusal import ErrorCode, Refusal, TakesLonger
from ..state.answers import PlannedPath
from ..state.serial_robot import Robot
from ..world import World
from .circle import Circle
from .filters import filters_for
from .goal_constraints import Goal, first_link
from .requests import LONGEST_TIMEOUT, with_robot_state
from .service import BRIEF, Service
from .trajectories import path_planner, path_rules, speed_rules, write_start_state, write_trajectory

DEFAULT_TIMEOUT = 5.0  # seconds
MOST_ALTERNATIVES = 1000
PILZ = "pilz_industrial_motion_planner"
CODES = {
    ("start", Status.IN_COLLISION): ErrorCode.START_STATE_IN_COLLISION,
    ("start", Status.REJECTED): ErrorCode.START_STATE_VIOLATES_PATH_CONSTRAINTS,
    ("goal", Status.IN_COLLISION): ErrorCode.GOAL_IN_COLLISION,
    ("goal", Status.REJECTED): ErrorCode.GOAL_VIOLATES_PATH_CONSTRAINTS,
    ("goal", Status.OUTSIDE_LIMITS): ErrorCode.GOAL_STATE_INVALID,
}
OTHER_CODES = {
    "start": ErrorCode.START_STATE_INVALID,
    "goal": ErrorCode.NO_IK_SOLUTION,
    "way": ErrorCode.PLANNING_FAILED,
}

Result = TypeVar("Result")


class PlanKinematicPath(Service):
    kind, name, queue = GetMotionPlan, "plan_kinematic_path", 100

    def group_name(self, world: World, request: GetMotionPlan.Request) -> str:
        return request.motion_plan_request.group_name

    def avoids_collisions(self, request: GetMotionPlan.Request) -> bool:
        return True

    def report(self, response: GetMotionPlan.Response, code: int, message: str) -> None:
        self.write_error_code(response.motion_plan_response.error_code, code, message)

    def answer(
        self,
        world: World[Robot],
        request: GetMotionPlan.Request,
        response: GetMotionPlan.Response,
        notes: list[str],
        budget: float,
    ) -> None:
        query, plan, began = request.motion_plan_request, response.motion_plan_response, time.monotonic()
        on_links = (
            query.path_constraints.position_constraints or query.path_constraints.orientation_constraints
        )
        is_slow = on_links or len(query.goal_constraints) > 10  # they are checked in Python
        if budget < (math.inf if is_slow else BRIEF):
            raise TakesLonger
        kind, timeout = _kind_of_motion(query, notes), _timeout(query, notes)
        world = with_robot_state(world, query.start_state, notes)
        write_start_state(world, query, plan.trajectory_start, notes)
        circle = Circle(query.path_constraints, world) if kind == "CIRC" else None
        if (circle or kind == "LIN") and query.goal_constraints:
            world = world.along_chain_to(first_link(query.goal_constraints[0], circle.link if circle else ""))
        goals = _goals(world, query, notes, circle.link if circle else "")
        filters = filters_for(
            world, notes, circle.other_constraints if circle else query.path_constraints, True
        )
        try:
            if circle or kind == "LIN":
                paths = _each_possible(goals, lambda goal: _path(world, query, goal, circle, filters, notes))
                trajectory = min(paths, key=lambda path: path.times[-1])
            else:
                trajectory = _move(world, query, goals, filters, notes, kind, min(timeout, budget))
        except Blocked as blocked:
            if budget < min(timeout, time.monotonic() - began):  # the search was cut short
                raise TakesLonger from None
            code = CODES.get((blocked.part, blocked.rejection.status), OTHER_CODES[blocked.part])
            raise Refusal(code, str(blocked)) from None

        robot, tip = world.robot, goals[0].tip
        if robot.is_own_arm:
            T_base_end = robot.arm_to(tip).fk(trajectory.q[-1:])
            self._world.last_answers.path = PlannedPath(robot, tip, T_base_end, trajectory)
        write_trajectory(robot, trajectory, plan.trajectory, notes)
        plan.group_name, plan.planning_time = query.group_name, time.monotonic() - began


def _kind_of_motion(query: MotionPlanRequest, notes: list[str]) -> str:
    """One of Pilz's, or nothing for any free way. Their ids name a shape, so no other may stand in."""
    if (kind := query.planner_id.strip().upper()) in ("PTP", "LIN", "CIRC"):
        return kind
    if query.pipeline_id == PILZ:
        raise Refusal(
            ErrorCode.FAILURE, f"of Pilz's planners there are PTP, LIN and CIRC, not {query.planner_id!r}"
        )
    if kind and not kind.startswith("RRTCONNECT"):
        notes.append(f"there is no planner {query.planner_id!r}, so RRT-Connect was used")
    return ""


def _timeout(query: MotionPlanRequest, notes: list[str]) -> float:
    seconds = query.allowed_planning_time
    if not seconds >= 0:
        raise InputError(f"allowed_planning_time must be zero or more, not {seconds:g}")
    if seconds > LONGEST_TIMEOUT:
        notes.append(f"allowed_planning_time was cut to {LONGEST_TIMEOUT:g} s")
    return min(seconds, LONGEST_TIMEOUT) or DEFAULT_TIMEOUT


def _goals(world: World[Robot], query: MotionPlanRequest, notes: list[str], link: str) -> list[Goal]:
    if query.trajectory_constraints.constraints:
        raise InputError("trajectory_constraints are not supported")
    if query.reference_trajectories:
        notes.append("reference_trajectories were not used")
    if not 0 < (count := len(query.goal_constraints)) <= MOST_ALTERNATIVES:
        raise InputError(f"goal_constraints must have from 1 to {MOST_ALTERNATIVES} goals, not {count}")
    return [Goal(constraints, world, notes, link) for constraints in query.goal_constraints]


def _each_possible(goals: Sequence[Goal], attempt: Callable[[Goal], Result]) -> list[Result]:
    """The goals are alternatives. If all are blocked, the first says why."""
    results, failures = [], []
    for goal in goals:
        try:
            results.append(attempt(goal))
        except Blocked as blocked:
            failures.append(blocked)
    if not results:
        raise failures[0]
    return results


def _move(
    world: World[Robot],
    query: MotionPlanRequest,
    goals: Sequence[Goal],
    filters: dict[str, Any],
    notes: list[str],
    kind: str,
    timeout: float,
) -> Trajectory:
    arm, options = goals[0].arm, Options(limits=filters.get("limits"))
    speeds = speed_rules(world, query, arm, notes)
    rules = MoveRules(arm, np.array(world.q), "pose", options, filters.get("accept"), *speeds)
    check_start(rules)
    ends = merged(rules, _each_possible(goals, lambda goal: goal.configurations(rules)))
    return straight_move_to(rules, ends) if kind == "PTP" else move_to(rules, ends, timeout)


def _path(
    world: World[Robot],
    query: MotionPlanRequest,
    goal: Goal,
    circle: Circle | None,
    filters: dict[str, Any],
    notes: list[str],
) -> Trajectory:
    """Along the circle, or else a line. All of it, or nothing."""
    rules = path_rules(world, query, world.robot.arm_to(goal.tip), filters, goal.held, math.inf, notes)
    check_start(rules)
    T_start, T_end = rules.arm.fk(rules.start), goal.T_base_target
    trajectory = path_planner(
        world, rules, circle.waypoints(T_start, T_end) if circle else T_end[None]
    ).plan()
    if trajectory.reason:
        raise Blocked("way", Rejection(Status.NOT_CONVERGED, trajectory.reason))
    if not (verdict := goal.verdict(trajectory.q[-1])):
        raise Blocked("goal", verdict)
    return trajectory
