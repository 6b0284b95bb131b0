"""~/solve_ik: many targets a call, with all solutions and the reason for each failure."""

from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import Pose, Quaternion
from sensor_msgs.msg import JointState

from poe_kinematics import InputError
from poe_kinematics.chain import has_configurations
from poe_kinematics.ik.goals import TOLERANCES
from poe_kinematics.types import Joints
from poe_kinematics_msgs.msg import Configuration, IKResult
from poe_kinematics_msgs.srv import SolveIK

from ..conversions import to_matrix
from ..refusal import TakesLonger
from ..runtime.rclpy_internals import free_in_steps
from ..state.answers import Query
from ..state.joint_states import read_positions
from ..state.mechanism import Mechanism, Tip
from ..state.serial_robot import Robot
from ..world import World
from .filters import filters_for
from .requests import check_timeout, joints_to_hold
from .service import Service

MOST_TARGETS = 100_000
SECONDS_PER_TARGET = 1e-3  # roughly, with all of its solutions
GOALS = {
    SolveIK.Request.GOAL_POSE: "pose",
    SolveIK.Request.GOAL_POSITION: "position",
    SolveIK.Request.GOAL_AXIS: "axis",
    SolveIK.Request.GOAL_POSITION_FIRST: "position_first",
}

free_in_steps(IKResult)


class SolveIKService(Service):
    kind, name, queue = SolveIK, "~/solve_ik", 100

    def group_name(self, world: World, request: SolveIK.Request) -> str:
        return request.group_name or world.settings.group_name

    def avoids_collisions(self, request: SolveIK.Request) -> bool:
        return request.avoid_collisions

    def answer(
        self,
        world: World,
        request: SolveIK.Request,
        response: SolveIK.Response,
        notes: list[str],
        budget: float,
    ) -> None:
        if not request.targets:
            raise InputError("the request has no targets")
        if len(request.targets) > MOST_TARGETS:
            raise InputError(f"the request has {len(request.targets)} targets; the most is {MOST_TARGETS}")
        if SECONDS_PER_TARGET * len(request.targets) > budget:
            raise TakesLonger
        check_timeout(request.timeout)
        options = _solver_options(request)
        link = world.tip(request.link_name)
        world = world.along_chain_to(request.link_name).overlaid_with(request.seed, notes)
        robot: Mechanism = world.robot
        if held := joints_to_hold(world, request.frame_id, link, notes):
            locked = options["locked"] = held | options.get("locked", {})
            world = world.with_changes(requested={**world.requested, **{name: locked[name] for name in held}})
        seed, T_base_frame = world.q, world.in_base(request.frame_id)
        targets = np.empty((len(request.targets), 4, 4))
        for index, pose in enumerate(request.targets):
            targets[index] = T_base_frame @ _target(index, pose, options["goal"])

        options |= filters_for(world, notes, avoid_collisions=request.avoid_collisions)

        name_of = _namer(robot, link, options)
        response.joint_names = list(robot.joint_names)
        robot.check_batch(targets, options, notes)
        for T_base_link in targets:  # one by one, since ik_batch gives no reasons
            result = robot.solve(link, T_base_link, seed, options)
            entry = IKResult(
                status=int(result.status),
                reason=result.reason,
                positions=result.q.tolist(),
                position_error=float(result.position_error),
                orientation_error=float(result.orientation_error),
            )
            if result.success:
                entry.configuration = name_of(result.q)
            if request.all_solutions and result.success:
                rows = robot.solutions(link, T_base_link, seed, options).tolist()
                entry.solutions = [Configuration(positions=row, name=name_of(row)) for row in rows]
            response.results.append(entry)
        self._world.last_answers.query = Query(robot, link, T_base_link.copy(), seed, options, result)

    def report(self, response: SolveIK.Response, code: int, message: str) -> None:
        response.error_code, response.message = code, message


def _namer(robot: Mechanism, link: Tip, options: dict[str, Any]) -> Callable[[Joints], str]:
    """An arm without named configurations has an empty name for each."""
    if isinstance(robot, Robot):
        if has_configurations(arm := robot.arm_to(link)):
            return arm.configuration
    elif "configuration" in options:
        raise InputError(f"a {robot.family} has no named configurations")
    return lambda q: ""


def _positions(message: JointState, what: str) -> dict[str, float]:
    try:
        return read_positions(message)
    except InputError as error:
        raise InputError(f"bad {what}: {error}") from None


def _target(index: int, pose: Pose, goal: str) -> np.ndarray:
    try:
        return to_matrix(pose.position, Quaternion(w=1.0) if goal == "position" else pose.orientation)
    except InputError as error:
        raise InputError(f"target {index}: {error}") from None


def _tolerance(request: SolveIK.Request, name: str) -> float | list[float]:
    single, for_each_axis = getattr(request, name), list(getattr(request, f"{name}s"))
    if single and for_each_axis:
        raise InputError(f"give {name} or {name}s, not both")
    return for_each_axis or single


def _solver_options(request: SolveIK.Request) -> dict[str, Any]:
    """The keywords for the solver. A field left empty or zero keeps the library's default."""
    if request.goal not in GOALS:
        choices = ", ".join(f"{number} ({name})" for number, name in GOALS.items())
        raise InputError(f"goal is {request.goal}; it must be one of {choices}")
    options = {
        "goal": GOALS[request.goal],
        "weights": list(request.weights),
        "locked": _positions(request.locked, "locked joints"),
        **{name: _tolerance(request, name) for name in TOLERANCES},
        "timeout": request.timeout,
        "configuration": request.configuration,
        "rest": _positions(request.rest, "rest posture"),
    }
    return {name: value for name, value in options.items() if value}
