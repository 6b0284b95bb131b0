"""The execution node with the demo's arm: as a controller, under pymoveit2, and behind the dragged target."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from moveit_msgs.msg import CollisionObject
from rclpy.action import ActionClient
from sensor_msgs.msg import JointState
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback

from poe_kinematics import Chain, KinematicsError
from poe_kinematics.collision import Scene, Shape
from poe_kinematics.ros.demo.obstacle import ball_beside
from poe_kinematics.ros.demo.sway import Sway
from poe_kinematics.ros.refusal import ErrorCode as Code
from poe_kinematics.ros.runtime.settings import Settings
from tools.probe import CONFIGS, Probe, ros_arguments

from ..display.test_dragged_target import Client
from ..oracle import URDF, matrix
from .cell import MAKE_BELIEVE_ARM, Call, Clients, Planner, trajectory

CONFIG = CONFIGS / "planar_2r.yaml"
JOINTS = ["shoulder", "elbow"]
HOME = [0.25, 1.0]


class Demo(Clients):
    def __init__(self, probe, **parameters):
        arguments = ros_arguments(config_file=CONFIG, controller="arm", **parameters)
        self.arm, self.planner = probe.start([*MAKE_BELIEVE_ARM, *arguments]), Planner(probe)
        self.states = probe.listen(JointState, "joint_states")
        self.controller = ActionClient(probe.node, FollowJointTrajectory, "arm/follow_joint_trajectory")
        super().__init__(probe)
        probe.wait_until(lambda: self.states and self.controller.server_is_ready())

    @property
    def q(self):
        return np.array(self.states[-1].position)

    def way(self, *rows, seconds=0.2):
        return trajectory(self.q, *rows, seconds=seconds, joints=JOINTS)

    def follow(self, planned):
        return Call(
            self.probe, self.controller, FollowJointTrajectory.Goal(trajectory=planned.joint_trajectory)
        )

    def wait_for_states(self, count):
        enough = len(self.states) + count
        self.probe.wait_until(lambda: len(self.states) >= enough)

    def set_off(self):
        start, call = self.q, self.execute(self.way(self.q + 9, seconds=10))
        self.probe.wait_until(lambda: np.any(self.q != start))
        return call


@pytest.fixture(scope="module")
def demo():
    with Probe() as probe:
        yield Demo(probe, initial_positions=HOME, plan_to_target=True)
        assert "Traceback" not in probe.log


def test_it_runs_the_quintic_and_then_holds_still(demo):
    assert demo.q.tolist() == HOME
    demo.states[:-1] = []
    demo.execute(trajectory([1.0, 0.25], [2.0, 0.25], seconds=0.4, joints=JOINTS[::-1])).expect(Code.SUCCESS)
    np.testing.assert_allclose([state.position for state in demo.states[-2:]], [[0.25, 2.0]] * 2)
    times = np.array([state.header.stamp.sec + state.header.stamp.nanosec / 1e9 for state in demo.states])
    shares = np.array([state.position[1] - 1 for state in demo.states])
    s = np.linspace(0, 1, 1001)
    starts = times - 0.4 * np.interp(shares, 10 * s**3 - 15 * s**4 + 6 * s**5, s)
    starts = starts[(shares > 1e-6) & (shares < 1 - 1e-6)]
    assert np.median(np.abs(starts - np.median(starts))) < 0.002  # each state is on the same quintic


def test_it_rejects_what_the_real_controller_rejects(demo):
    partial, unfinished, late = trajectory([0], [1], joints=["elbow"]), demo.way(HOME), demo.way(HOME)
    unfinished.joint_trajectory.points[-1].velocities = [0.0, 1e-3]
    late.joint_trajectory.header.stamp.sec = 1
    for planned in partial, unfinished, late, trajectory(joints=JOINTS):
        answer = demo.controller.send_goal_async(
            FollowJointTrajectory.Goal(trajectory=planned.joint_trajectory)
        )
        demo.probe.wait_until(answer.done)
        assert not answer.result().accepted


@pytest.mark.parametrize("dropped", [["accelerations"], ["accelerations", "velocities"]])
def test_another_client_takes_the_controller_with_a_single_point(demo, dropped):
    call, other = demo.set_off(), demo.way(HOME, seconds=0.1)
    del other.joint_trajectory.points[0]
    for field in dropped:
        setattr(other.joint_trajectory.points[0], field, [])
    assert demo.follow(other).wait().status == GoalStatus.STATUS_SUCCEEDED
    call.expect(Code.CONTROL_FAILED, "a newer goal")
    demo.wait_for_states(2)
    np.testing.assert_allclose(demo.q, HOME)


def test_a_cancel_leaves_it_where_it_is(demo):
    (call := demo.set_off()).cancel()
    call.expect(Code.PREEMPTED, status=GoalStatus.STATUS_CANCELED)
    stopped = demo.q
    demo.wait_for_states(3)
    assert np.array_equal(demo.q, stopped)


@pytest.mark.parametrize("use_move_group_action", [False, True])
def test_pymoveit2_moves_it_and_hears_of_a_failure(demo, use_move_group_action):
    pymoveit2 = pytest.importorskip("pymoveit2")
    ends = "base_link", "tool0"
    moveit = pymoveit2.MoveIt2(demo.probe.node, JOINTS, *ends, use_move_group_action=use_move_group_action)

    def move(q):
        moveit.move_to_configuration(q)
        return moveit.wait_until_executed()

    def run(q):
        with ThreadPoolExecutor() as pool:
            outcome = pool.submit(move, q)
            demo.probe.wait_until(outcome.done)
        return outcome.result()

    goal = (demo.q + 0.1).tolist()
    demo.planner.plan = lambda asked: demo.way(
        [c.position for c in asked.goal_constraints[0].joint_constraints]
    )
    assert run(goal)
    np.testing.assert_allclose(demo.q, goal)
    demo.planner.plan = lambda _asked: trajectory([3, 3], HOME, joints=JOINTS)
    assert not run(HOME)
    np.testing.assert_allclose(demo.q, goal)


def test_a_target_that_is_let_go_is_reached_by_the_planned_way(demo):
    probe, arm, target, via = demo.probe, Chain.from_yaml(CONFIG), [1.0, 0.5], [-1.0, 2.0]
    obstacles = probe.listen(CollisionObject, "collision_object")
    previews = probe.connect(JointState, "poe_kinematics/target/preview", "demo_motion")
    mouse = probe.connect(Feedback, "poe_kinematics/target/feedback", "demo_motion")
    demo.planner.requests, demo.planner.plan = [], lambda _asked: demo.way(via, target, seconds=0.6)
    mouse.publish(Feedback(event_type=Feedback.MOUSE_DOWN))
    demo.wait_for_states(2)
    start = demo.q
    previews.publish(JointState(name=JOINTS, position=target))
    demo.wait_for_states(7)
    assert np.array_equal(demo.q, start) and not demo.planner.requests

    mouse.publish(Feedback(event_type=Feedback.MOUSE_UP))
    probe.wait_until(lambda: np.allclose(demo.q, target) and obstacles)
    assert min(state.position[0] for state in demo.states) < -0.5
    ((wanted,),) = (asked.goal_constraints for asked in demo.planner.requests)
    (position,), (orientation,) = wanted.position_constraints, wanted.orientation_constraints
    assert (position.header.frame_id, position.link_name) == ("base_link", "tool0")
    np.testing.assert_allclose(
        matrix(position.constraint_region.primitive_poses[0]), arm.fk(target), atol=1e-9
    )
    assert orientation.orientation == position.constraint_region.primitive_poses[0].orientation
    assert [each.id for each in obstacles] == ["ball"]


@pytest.mark.parametrize(
    "config",
    ["ur5e"]
    + [
        pytest.param(name, marks=pytest.mark.lengthy)
        for name in ("panda", "kuka_kr6_r900", "planar_2r", "planar_3r", "spatial_3r")
    ],
)
def test_the_obstacle_is_within_reach_and_clear_of_the_sway(config):
    arm = Chain.load(config)
    sway, scene = Sway(arm), Scene(arm)
    ball = ball_beside(arm, sway, Settings())
    scene.add("ball", [Shape.sphere(ball.primitives[0].dimensions[0], matrix(ball.pose))])
    assert all(map(scene.checker(), map(sway.at, np.arange(0, 900, 0.7))))
    assert arm.ik(matrix(ball.pose)[:3, 3], sway.rest, goal="position")


def test_a_robot_without_collision_geometry_gets_no_obstacle():
    arm = Chain.load(URDF, base="torso", tip="tool")
    with pytest.raises(KinematicsError, match="collision"):
        ball_beside(arm, Sway(arm), Settings())


@pytest.mark.lengthy
def test_the_demo_sways_until_a_drag_and_a_newer_target_wins(probe):
    demo, arm = Demo(probe, plan_to_target=True), Chain.from_yaml(CONFIG)
    probe.start_node(config_file=CONFIG)
    probe.wait_until(lambda: probe.poses)  # or the node has not found the arm, which would miss the preview
    client, far, near = Client(probe), [2.0, 1.0], [-0.5, 1.0]
    assert np.any(demo.q != demo.states[0].position)
    demo.planner.plan = lambda _asked: demo.way(far, seconds=20)
    client.drag(arm.fk(far), "base_link")
    probe.wait_until(lambda: demo.planner.requests)
    demo.wait_for_states(10)
    demo.planner.plan = lambda _asked: demo.way(near)
    client.drag(arm.fk(near), "base_link")
    probe.wait_until(lambda: np.allclose(demo.q, near))
    assert len(demo.planner.requests) == 2
    assert "cancelled" in probe.log and "no effect" not in probe.log


@pytest.mark.lengthy
def test_a_controller_that_is_killed_in_mid_move(probe):
    call = (demo := Demo(probe)).set_off()
    demo.arm.popen.kill()
    call.expect(Code.ROBOT_STATE_STALE, "may still be moving")
