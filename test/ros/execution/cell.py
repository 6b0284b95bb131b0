"""What surrounds the execution node: its clients, a planner, and an arm that does whatever a test says."""

import sys

import numpy as np
import rclpy
from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from moveit_msgs.action import ExecuteTrajectory, MoveGroup
from moveit_msgs.msg import RobotTrajectory
from moveit_msgs.srv import GetMotionPlan
from rclpy.action import ActionClient, ActionServer, CancelResponse, GoalResponse
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from poe_kinematics.ros.refusal import ErrorCode
from tools.probe import ros_arguments

EXECUTION = [sys.executable, "-m", "poe_kinematics.ros.execution.node"]
MAKE_BELIEVE_ARM = [sys.executable, "-m", "poe_kinematics.ros.demo_motion"]
JOINTS = ["lift", "spin"]
START, END = [0.5, 1.0], [0.8, 1.5]


def trajectory(*rows, seconds=60.0, joints=JOINTS):
    """It rests at each row."""
    zeros = [0.0] * len(joints)
    points = [
        JointTrajectoryPoint(
            positions=list(map(float, q)),
            velocities=zeros,
            accelerations=zeros,
            time_from_start=Duration(seconds=t).to_msg(),
        )
        for q, t in zip(rows, np.linspace(0, seconds, len(rows)).tolist(), strict=True)
    ]
    return RobotTrajectory(joint_trajectory=JointTrajectory(joint_names=list(joints), points=points))


class Call:
    """A goal that has been accepted."""

    def __init__(self, probe, client, goal):
        self._probe, answer = probe, client.send_goal_async(goal)
        probe.wait_until(answer.done)
        self.cancel, self.reply = answer.result().cancel_goal_async, answer.result().get_result_async()

    def wait(self):
        self._probe.wait_until(self.reply.done)
        return self.reply.result()

    def expect(self, code, words="", status=None):
        reply = self.wait()
        outcome = reply.result.error_code
        usual = GoalStatus.STATUS_SUCCEEDED if code == ErrorCode.SUCCESS else GoalStatus.STATUS_ABORTED
        assert (outcome.val, reply.status) == (code, status or usual), self._probe.log
        assert words in getattr(outcome, "message", self._probe.log)  # Humble has only the log
        return reply.result


class Clients:
    """They start the node."""

    def __init__(self, probe, **parameters):
        self.probe = probe
        probe.environment["ROS_PYTHON_CHECK_FIELDS"] = "1"  # Humble always checks what a message is given
        self.process = probe.start([*EXECUTION, *ros_arguments(controller="arm", **parameters)])
        self._executes = ActionClient(probe.node, ExecuteTrajectory, "execute_trajectory")
        self._moves = ActionClient(probe.node, MoveGroup, "move_action")
        self._events = probe.connect(String, "trajectory_execution_event", "poe_execution")
        probe.wait_until(lambda: self._executes.server_is_ready() and self._moves.server_is_ready())

    def execute(self, robot_trajectory, **fields):
        return Call(self.probe, self._executes, ExecuteTrajectory.Goal(trajectory=robot_trajectory, **fields))

    def move(self, goal=None):
        return Call(self.probe, self._moves, goal or MoveGroup.Goal())

    def announce(self, event):
        self._events.publish(String(data=event))


class Neighbour:
    """A node that runs while the probe waits, unless it is frozen."""

    def __init__(self, probe, name):
        self.node, self.is_frozen = rclpy.create_node(name, context=probe.node.context), False
        self._executor = SingleThreadedExecutor(context=probe.node.context)
        self._executor.add_node(self.node)
        probe.node.create_timer(0.005, lambda: self.is_frozen or self._executor.spin_once(timeout_sec=0))


class Planner(Neighbour):
    """Serves plan_kinematic_path with `plan`, which gives a request's trajectory, or else an error code."""

    def __init__(self, probe, plan=None):
        super().__init__(probe, "planner")
        self.plan, self.requests = plan, []
        self.node.create_service(GetMotionPlan, "plan_kinematic_path", self._answer)

    def _answer(self, request, response):
        self.requests.append(request.motion_plan_request)
        answer, planned = response.motion_plan_response, self.plan(request.motion_plan_request)
        if isinstance(planned, RobotTrajectory):
            answer.trajectory, planned = planned, ErrorCode.SUCCESS
        answer.error_code.val = int(planned)
        return response


class Driver:
    """Publishes `q`, which `speed` changes."""

    def __init__(self, probe):
        self._probe, self._publisher = probe, probe.node.create_publisher(JointState, "joint_states", 10)
        self.q, self.speed, self.is_silent, self.published = START, 0.0, False, 0
        probe.node.create_timer(0.01, self._publish)

    def go_to(self, q):
        self.q, enough = q, self.published + 5
        self._probe.wait_until(lambda: self.published >= enough)

    def _publish(self):
        self.q = [position + 0.01 * self.speed for position in self.q]
        if not self.is_silent:
            state = JointState(name=[*JOINTS, "wheel"], position=[*self.q, np.nan])
            state.header.stamp = self._probe.node.get_clock().now().to_msg()
            self._publisher.publish(state)
            self.published += 1


class Controller(Neighbour):
    """It keeps each goal until that is cancelled, or the test ends it."""

    def __init__(self, probe):
        super().__init__(probe, "arm")
        self.goals, self.accepts, self.cancels, self._ended = [], lambda: True, True, None
        probe.node.create_timer(0.01, self._end_the_cancelled)
        self.server = ActionServer(
            self.node,
            FollowJointTrajectory,
            "arm/follow_joint_trajectory",
            lambda _goal: None,
            goal_callback=lambda _goal: GoalResponse.ACCEPT if self.accepts() else GoalResponse.REJECT,
            handle_accepted_callback=lambda goal: self.goals.append(goal),
            cancel_callback=lambda _goal: CancelResponse.ACCEPT if self.cancels else CancelResponse.REJECT,
        )

    def end(self, how="succeed", code=0, text=""):
        def finish(goal):
            getattr(goal, how)()
            return FollowJointTrajectory.Result(error_code=code, error_string=text)

        if self._ended is not self.goals[-1]:
            self._ended = self.goals[-1]
            self._ended.execute(finish)

    @property
    def was_cancelled(self):
        return self.goals[-1].status == GoalStatus.STATUS_CANCELED

    def _end_the_cancelled(self):
        if self.goals and self.goals[-1].is_cancel_requested:
            self.end("canceled")


class Cell(Clients):
    def __init__(self, probe, **parameters):
        self.driver, self.controller, self.planner = Driver(probe), Controller(probe), Planner(probe)
        super().__init__(probe, **parameters)

    def reset(self):
        self.controller.goals, self.controller.accepts, self.controller.cancels = [], lambda: True, True
        self.planner.requests, self.planner.plan = [], lambda _request: trajectory(START, END)
        self.controller.is_frozen = self.planner.is_frozen = self.driver.is_silent = False
        self.driver.speed = 0.0
        if self.driver.q != START:
            self.driver.go_to(START)

    def under_way(self, call=None):
        """The call, once the controller has its goal."""
        call = call or self.execute(trajectory(START, END))
        self.probe.wait_until(lambda: self.controller.goals or call.reply.done())
        assert self.controller.goals, self.probe.log
        return call

    def arrive(self, q=END):
        self.driver.q = q
        self.controller.end()

    def stop(self):
        """Then wait, since a stop also holds for a goal that comes just after it."""
        self.announce("stop")
        self.pause(0.1)

    def pause(self, seconds):
        clock = self.probe.node.get_clock()
        end = clock.now() + Duration(seconds=seconds)
        self.probe.wait_until(lambda: clock.now() > end)
