"""execute_trajectory and move_action, when the arm, its driver, the controller or a client misbehaves."""

import math
import signal
import time

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from moveit_msgs.action import ExecuteTrajectory, MoveGroup
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, LinkPadding
from std_msgs.msg import String

from poe_kinematics.ros.display.description import LATCHED
from poe_kinematics.ros.execution.node import STOP_LINGERS
from poe_kinematics.ros.refusal import ErrorCode as Code
from tools.probe import PATIENCE, Probe, ros_arguments

from .cell import END, EXECUTION, START, Cell, Clients, trajectory

lengthy = pytest.mark.lengthy


@pytest.fixture(scope="module")
def shared_cell():
    with Probe() as probe:
        yield Cell(probe, continuous_joints="[spin]")


@pytest.fixture
def cell(shared_cell):
    shared_cell.reset()
    yield shared_cell
    assert "Traceback" not in shared_cell.probe.log


def test_a_move_succeeds_once_the_arm_rests_at_its_end(cell):
    planned = trajectory(START, END)
    planned.joint_trajectory.header.stamp.sec = 1  # the controller would skip what lies in the past
    call = cell.under_way(cell.execute(planned))
    assert cell.controller.goals[0].request.trajectory == trajectory(START, END).joint_trajectory
    cell.announce("pause")
    cell.controller.end()
    cell.pause(0.2)
    assert not call.reply.done()
    cell.driver.q = END
    call.expect(Code.SUCCESS)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        ("points = []", "no points"),
        ("joint_names = []", "no joints"),
        ("joint_names = ['lift', 'lift']", "names 'lift' twice"),
        ("points[1].positions[0] = nan", "positions are not all finite"),
        ("points[1].accelerations[0] = inf", "accelerations are not all finite"),
        ("points[1].positions = [0.0]", "point 1 has 1 positions for 2 joints"),
        ("points[0].velocities = []", "point 0 has 0 velocities"),
        ("points[1].time_from_start.sec = 0", "times must rise"),
        ("points[0].time_from_start.sec = -1", "times must rise"),
        ("points[0].velocities[0] = 0.5", "start and end at rest"),
        ("points[1].velocities[0] = 0.5", "start and end at rest"),
        ("header.stamp.sec = 2**31 - 1", "in the future"),
    ],
)
def test_a_malformed_trajectory_moves_nothing(cell, spoil, words):
    planned = trajectory(START, END)
    exec(f"message.{spoil}", {"message": planned.joint_trajectory, "nan": math.nan, "inf": math.inf})
    cell.execute(planned).expect(Code.INVALID_MOTION_PLAN, words)
    assert not cell.controller.goals


def test_a_multi_dof_part_moves_nothing(cell):
    planned = trajectory(START, END)
    planned.multi_dof_joint_trajectory.joint_names = ["base"]
    cell.execute(planned).expect(Code.INVALID_MOTION_PLAN, "multi-DOF")
    assert not cell.controller.goals


@pytest.mark.skipif(not hasattr(ExecuteTrajectory.Goal(), "controller_names"), reason="Humble has none")
def test_only_its_own_controller_may_be_named(cell):
    cell.execute(trajectory(START, END), controller_names=["hand"]).expect(Code.CONTROL_FAILED, "not hand")
    call = cell.under_way(cell.execute(trajectory(START, START), controller_names=["arm"]))
    cell.arrive(START)
    call.expect(Code.SUCCESS)


@pytest.mark.parametrize("offset", [[0.011, 0], [0, -0.011], [math.tau, 0]])
def test_a_trajectory_must_start_where_the_arm_is(cell, offset):
    cell.execute(trajectory(np.add(START, offset), END)).expect(Code.START_STATE_INVALID, "does not start")
    assert not cell.controller.goals


def test_a_continuous_joint_may_be_reported_wrapped(cell):
    call = cell.under_way(cell.execute(trajectory([0.509, 1 + math.tau], [0.5, 3.5 + math.tau])))
    sent = [point.positions for point in cell.controller.goals[0].request.trajectory.points]
    np.testing.assert_allclose(sent, [[0.509, 1], [0.5, 3.5]])
    cell.arrive([0.5, 3.5 - math.tau])
    call.expect(Code.SUCCESS)


def test_an_arm_that_passes_the_start_is_not_there(cell):
    cell.driver.speed = 0.1
    cell.pause(0.1)
    cell.execute(trajectory(cell.driver.q, END)).expect(Code.START_STATE_INVALID, "not at rest")
    assert not cell.controller.goals


@lengthy
@pytest.mark.parametrize("joint", ["unknown", "wheel"])
def test_a_joint_without_a_position_moves_nothing(cell, joint):
    cell.execute(trajectory(START, END, joints=["lift", joint])).expect(Code.ROBOT_STATE_STALE, joint)
    assert not cell.controller.goals


def test_a_driver_that_falls_silent_ends_the_move(cell):
    call = cell.under_way()
    cell.driver.is_silent = True
    call.expect(Code.ROBOT_STATE_STALE, "lift, spin")
    assert cell.controller.was_cancelled


@lengthy
def test_the_last_state_of_a_silent_driver_starts_nothing(cell):
    cell.driver.is_silent = True
    cell.execute(trajectory(START, END)).expect(Code.ROBOT_STATE_STALE, "lift, spin")
    assert not cell.controller.goals


def test_a_second_move_is_refused_and_the_first_goes_on(cell):
    first, plan_only = cell.under_way(), MoveGroup.Goal()
    plan_only.planning_options.plan_only = True
    cell.execute(trajectory(START, END)).expect(Code.CONTROL_FAILED, "another move")
    cell.move().expect(Code.CONTROL_FAILED, "another move")
    cell.move(plan_only).expect(Code.SUCCESS)
    cell.arrive()
    first.expect(Code.SUCCESS)
    assert len(cell.controller.goals) == 1


def test_a_cancel_reaches_the_controller(cell):
    (call := cell.under_way()).cancel()
    call.expect(Code.PREEMPTED, "cancelled", GoalStatus.STATUS_CANCELED)
    assert cell.controller.was_cancelled


def test_a_stop_reaches_the_controller(cell):
    call = cell.under_way()
    cell.stop()
    call.expect(Code.PREEMPTED, "stopped")
    assert cell.controller.was_cancelled


def test_a_stop_before_the_controller_has_accepted(cell):
    def accept_late():
        cell.announce("stop")
        time.sleep(0.1)
        return True

    cell.controller.accepts = accept_late
    cell.execute(trajectory(START, END)).expect(Code.PREEMPTED, "stopped")
    assert cell.controller.was_cancelled


def test_a_stop_that_overtakes_its_goal(cell):
    """On a busy machine the goal may come too late to count as overtaken, and then it is tried again."""
    for _ in range(20):
        stopped_at = time.monotonic()
        cell.announce("stop")
        time.sleep(0.01)
        call = cell.execute(trajectory(START, END, seconds=0.01))
        if time.monotonic() - stopped_at < STOP_LINGERS:
            break
        call.wait()
    call.expect(Code.PREEMPTED, "stopped")
    cell.pause(STOP_LINGERS)


def test_a_stop_that_the_controller_ignores_is_a_failure(cell):
    cell.controller.cancels = False
    (call := cell.under_way()).cancel()
    call.expect(Code.CONTROL_FAILED, "may still be moving")


@lengthy
def test_a_stop_that_the_arm_ignores_is_a_failure(cell):
    call, cell.driver.speed = cell.under_way(), 0.5
    cell.stop()
    call.expect(Code.CONTROL_FAILED, "may still be moving")


def test_a_controller_that_rejects(cell):
    cell.controller.accepts = lambda: False
    cell.execute(trajectory(START, END)).expect(Code.CONTROL_FAILED, "rejected")


@pytest.mark.parametrize(
    ("how", "code", "text", "words"),
    [
        ("abort", -4, "", "path tolerance"),
        ("abort", -5, "", "goal tolerance"),
        ("abort", -1, "another goal came", "another goal came"),
        ("abort", 0, "", "aborted"),
        ("succeed", -5, "", "goal tolerance"),
    ],
)
def test_a_controllers_failure_counts_though_the_arm_is_at_the_end(cell, how, code, text, words):
    call = cell.under_way(cell.execute(trajectory(START, START)))
    cell.controller.end(how, code, text)
    call.expect(Code.CONTROL_FAILED, words)


@pytest.mark.parametrize(
    ("rows", "reached", "words"),
    [
        ([START, END], [0.789, 1.5], "lift is 0.011 away"),
        pytest.param([START, END, START], START, "did not follow", marks=lengthy),
        pytest.param([START, [0.5, 1 + math.tau]], START, "spin is 6.28 away", marks=lengthy),
    ],
)
def test_a_success_that_the_arm_belies(cell, rows, reached, words):
    call = cell.under_way(cell.execute(trajectory(*rows)))
    cell.arrive(reached)
    call.expect(Code.CONTROL_FAILED, words)


def test_a_controller_that_never_finishes(cell):
    cell.execute(trajectory(START, END, seconds=0.01)).expect(Code.TIMED_OUT, "did not finish")
    assert cell.controller.was_cancelled


@lengthy
def test_a_controller_that_is_unloaded_in_mid_move(probe):
    call = (cell := Cell(probe)).under_way()
    cell.pause(0.2)
    cell.controller.is_frozen = True
    cell.controller.server.destroy()
    call.expect(Code.CONTROL_FAILED, "the controller has gone")


@lengthy
def test_a_controller_that_accepts_after_the_node_gave_up(cell):
    cell.controller.is_frozen = True
    cell.execute(trajectory(START, END)).expect(Code.CONTROL_FAILED, "did not answer")
    cell.controller.is_frozen = False
    cell.probe.wait_until(lambda: cell.controller.goals and cell.controller.was_cancelled)


@pytest.mark.parametrize("plan_only", [False, True])
def test_move_action_plans_from_the_arm_unless_it_only_plans(cell, plan_only):
    goal = MoveGroup.Goal()
    goal.planning_options.plan_only = plan_only
    diff, start = goal.planning_options.planning_scene_diff, goal.request.start_state
    diff.is_diff = diff.robot_state.is_diff = True  # as MoveGroupInterface sends it
    start.joint_state.name, start.joint_state.position = ["lift"], [2.0]
    start.attached_collision_objects = [AttachedCollisionObject(link_name="hand")]
    goal.request.planner_id = "PTP"
    call = cell.move(goal)
    if not plan_only:
        cell.under_way(call)
        cell.arrive()
    assert call.expect(Code.SUCCESS).planned_trajectory == trajectory(START, END)
    (asked,) = cell.planner.requests
    assert asked.planner_id == "PTP"
    assert asked.start_state.attached_collision_objects == start.attached_collision_objects
    assert asked.start_state.joint_state.name == (["lift"] if plan_only else [])
    assert len(cell.controller.goals) == (not plan_only)


@pytest.mark.parametrize(
    ("planned", "code"),
    [
        (Code.GOAL_IN_COLLISION, Code.GOAL_IN_COLLISION),
        (-29, -29),
        (0, Code.FAILURE),
        (Code.SUCCESS, Code.INVALID_MOTION_PLAN),
        (trajectory(END, START), Code.START_STATE_INVALID),
    ],
)
def test_a_bad_plan_moves_nothing(cell, planned, code):
    cell.planner.plan = lambda _request: planned
    cell.move().expect(code)
    assert not cell.controller.goals


def test_options_that_would_be_ignored_are_refused(cell):
    goals = obstacle, padding, replan, look_around = [MoveGroup.Goal() for _ in range(4)]
    obstacle.planning_options.planning_scene_diff.world.collision_objects = [CollisionObject(id="box")]
    padding.planning_options.planning_scene_diff.link_padding = [LinkPadding(padding=0.1)]
    replan.planning_options.replan = look_around.planning_options.look_around = True
    for goal, words in zip(goals, ["scene_diff", "scene_diff", "replan", "look_around"], strict=True):
        cell.move(goal).expect(Code.FAILURE, words)
    assert not cell.planner.requests and not cell.controller.goals


def test_a_stop_while_planning(cell):
    cell.planner.is_frozen = True
    call = cell.move()
    cell.stop()
    call.expect(Code.PREEMPTED, "stopped")
    cell.planner.is_frozen = False
    cell.pause(0.2)
    assert not cell.controller.goals


def test_sigterm_cancels_the_move(cell):
    """The last to use the shared node."""
    assert_signal_cancels(cell, signal.SIGTERM)


@lengthy
def test_sigint_cancels_the_move(probe):
    assert_signal_cancels(Cell(probe), signal.SIGINT)


def assert_signal_cancels(cell, number):
    call = cell.under_way()
    cell.process.popen.send_signal(number)
    call.expect(Code.PREEMPTED, "shutting down")
    assert cell.controller.was_cancelled
    assert cell.process.popen.wait(PATIENCE) == 0


@lengthy
def test_continuous_joints_are_read_from_robot_description(probe):
    urdf = (
        '<robot name="r"><joint name="spin" type="continuous"/><joint name="lift" type="revolute"/></robot>'
    )
    publisher = probe.node.create_publisher(String, "robot_description", LATCHED)
    publisher.publish(String(data=urdf))
    cell = Cell(probe)
    cell.execute(trajectory([0.5 + math.tau, 1], END)).expect(Code.START_STATE_INVALID, "lift")
    call = cell.under_way(cell.execute(trajectory([0.5, 1 + math.tau], [0.8, 1.5 + math.tau])))
    cell.arrive()
    call.expect(Code.SUCCESS)


@lengthy
def test_with_no_controller_and_no_planner(probe):
    clients = Clients(probe)
    clients.execute(trajectory(START, END)).expect(Code.CONTROL_FAILED, "nobody serves arm/follow_joint")
    clients.move().expect(Code.COMMUNICATION_FAILURE, "serve_planning")


@lengthy
@pytest.mark.parametrize(
    ("parameters", "name"),
    [
        ({}, "controller"),
        ({"controller": "'a b'"}, "controller"),
        ({"controller": "arm", "allowed_start_tolerance": ".nan"}, "allowed_start_tolerance"),
    ],
)
def test_a_bad_parameter_ends_the_node(probe, parameters, name):
    process = probe.start([*EXECUTION, *ros_arguments(**parameters)])
    assert process.popen.wait(PATIENCE) == 1
    assert f"parameter '{name}' must" in process.log
