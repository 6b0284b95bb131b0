"""Frames as tf2 has them, and a base that moves on a planar or a floating joint."""

import itertools
import math

import numpy as np
import pytest
import yaml
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import RobotState
from moveit_msgs.srv import GetPositionFK
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import MultiDOFJointState
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from poe_kinematics.ros.conversions import to_transform
from tools.probe import CONFIGS, Probe

from ..diagnoses import diagnosis
from ..oracle import NEARBY, NOW, URDF, assert_close, fk, matrix, pose
from ..scene.obstacle_client import BALL, WRIST, World, box
from ..services.test_compute_fk import compute_fk, edge
from ..services.test_compute_ik import assert_solved, compute_ik

PLANAR = CONFIGS / "planar_2r.yaml"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Broadcaster:
    def __init__(self, probe, root):
        self._probe, self._root, self._marks = probe, root, itertools.count()
        self.publisher = probe.node.create_publisher(TFMessage, "/tf", 100)
        probe.wait_until(lambda: self.publisher.get_subscription_count() > 1)  # one is the probe

    def send(self, *edges):
        """Returns once the node has read them: a new frame follows them in the same message."""
        mark = f"mark{next(self._marks)}"
        self.publisher.publish(TFMessage(transforms=[*edges, edge(self._root, mark)]))
        self._probe.wait_until(lambda: compute_fk(self._probe, [self._root], mark).error_code.val != -21)


def stamped(transform, seconds):
    transform.header.stamp = Time(sec=seconds)
    return transform


def base_x(probe, frame="map"):
    reply = compute_fk(probe, ["base_link"], frame)
    return reply.pose_stamped[0].pose.position.x if reply.pose_stamped else reply.error_code.val


def test_old_and_bad_transforms_are_dropped_and_a_jump_back_clears_the_rest(probe):
    clock = probe.node.create_publisher(Clock, "/clock", 10)
    static = probe.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    static.publish(TFMessage(transforms=[edge("base_link", "mast", x=1.0)]))
    probe.start_node(config_file=PLANAR, use_sim_time=True)
    tf = Broadcaster(probe, "base_link")

    def set_clock(seconds):
        def is_set():
            clock.publish(Clock(clock=Time(sec=seconds)))
            return compute_fk(probe, ["base_link"]).pose_stamped[0].header.stamp.sec == seconds

        probe.wait_until(is_set)

    probe.wait_until(lambda: base_x(probe, "mast") == -1)  # a latched message may come seconds late
    set_clock(4000)
    tf.send(stamped(edge("map", "base_link", x=2.0), 4000))
    unturnable = edge("map", "base_link", x=7.0)
    unturnable.transform.rotation.w = 0.0
    for bad in (
        stamped(edge("map", "base_link", x=5.0), 400),
        stamped(edge("map", "base_link", x=math.nan), 4001),
        stamped(edge("", "base_link", x=6.0), 4001),
        stamped(edge("base_link", "base_link", x=6.0), 4001),
        stamped(unturnable, 4001),
    ):
        tf.send(bad)
        assert base_x(probe) == 2
    assert "dropped a transform of 'base_link': it is not finite" in probe.log

    tf.publisher.publish(TFMessage(transforms=[stamped(edge("map", "base_link", x=2.5), 4002)]))
    set_clock(10)
    assert (base_x(probe), base_x(probe, "mast")) == (-21, -1)
    tf.send(stamped(edge("map", "base_link", x=3.0), 10))
    assert base_x(probe) == 3


@pytest.mark.parametrize("is_error", [False, True])
def test_a_silent_transform_is_stale_like_a_joint_state(probe, is_error):
    static = probe.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    static.publish(TFMessage(transforms=[edge("odom", "base_link", x=1.0)]))
    probe.start_node(config_file=PLANAR, stale_is_error=is_error, stale_after=0.3)
    tf = Broadcaster(probe, "base_link").publisher

    def x_in(frame):
        reply = compute_fk(probe, ["base_link"], frame, {"shoulder": 0.0, "elbow": 0.0})
        return reply.pose_stamped[0].pose.position.x if reply.pose_stamped else reply.error_code.val

    news = TFMessage(transforms=[edge("map", "odom", x=2.0)])
    probe.wait_until(lambda: tf.publish(news) or x_in("map") == 3)
    status = diagnosis(probe, "frames", "map → odom is stale")
    assert status.level == (DiagnosticStatus.ERROR if is_error else DiagnosticStatus.WARN)
    assert (x_in("map"), x_in("odom")) == (-23 if is_error else 3, 1)
    probe.wait_until(lambda: tf.publish(news) or x_in("map") == 3)


T_ODOM_ORIGIN = np.eye(4)
T_ODOM_ORIGIN[:3, :3], T_ODOM_ORIGIN[2, 3] = Rotation.from_euler("z", 0.4).as_matrix(), 0.1
VEHICLE = """<link name="odom"/>
    <joint name="drive" type="planar">
        <parent link="odom"/><child link="floor"/><origin xyz="0 0 0.1" rpy="0 0 0.4"/><axis xyz="0 0 1"/>
    </joint>
    <link name="pillar"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>
    <joint name="planted" type="fixed">
        <parent link="odom"/><child link="pillar"/><origin xyz="-3 0 0.5"/>
    </joint>
</robot>"""
SRDF = """<robot name="lifted_arm">
    <virtual_joint name="flight" type="floating" parent_frame="sky" child_link="odom"/>
    <group name="arm"><chain base_link="torso" tip_link="tool"/></group>
    <group name="all"><joint name="lift"/><group name="arm"/></group>
    <group name="hand"><joint name="left"/></group>
</robot>"""


@pytest.fixture(scope="module")
def vehicle(tmp_path_factory):
    wrist = f'<link name="link6"><collision><geometry>{BALL}</geometry></collision></link>'
    text = URDF.read_text().replace("</robot>", VEHICLE).replace('<link name="link6"/>', wrist)
    config = tmp_path_factory.mktemp("vehicle") / "config.yaml"
    ends = {"base_frame": "torso", "tip_frame": "tool"}
    config.write_text(yaml.safe_dump({"robot_description": text, "robot_description_semantic": SRDF, **ends}))
    with Probe() as probe:
        probe.start_node(config_file=config)
        probe.move_to(NOW, NOW.values())
        yield probe


def random_motion(rng, is_planar):
    T = np.eye(4)
    turn, shift = rng.normal(size=3), rng.normal(size=3)
    T[:3, :3] = Rotation.from_rotvec(turn * [0, 0, 1] if is_planar else turn).as_matrix()
    T[:3, 3] = shift * [1, 1, 0] if is_planar else shift
    return T


def state_with(frame="", **values):
    transforms = [*map(to_transform, values.values())]
    joints = MultiDOFJointState(header=Header(frame_id=frame), joint_names=[*values], transforms=transforms)
    return RobotState(multi_dof_joint_state=joints)


def fk_of(probe, link, frame, state):
    request = GetPositionFK.Request(header=Header(frame_id=frame), fk_link_names=[link], robot_state=state)
    reply = probe.call(GetPositionFK, "compute_fk", request)
    assert reply.error_code.val == 1, reply.error_code.message
    return matrix(reply.pose_stamped[0].pose)


def test_a_base_that_moves_is_where_the_request_or_else_tf_puts_it(vehicle, rng):
    outcome = compute_fk(vehicle).error_code
    assert outcome.val == -21 and "planar joint 'drive' has no value" in outcome.message
    assert_solved(compute_ik(vehicle, frame="floor"), NEARBY)  # on the vehicle, no value is needed

    tf = Broadcaster(vehicle, "floor")
    for _ in range(10):
        asked, driven, flown = random_motion(rng, True), random_motion(rng, True), random_motion(rng, False)
        state = state_with("sky", drive=asked, flight=flown)
        assert_close(fk_of(vehicle, "tool", "", state), T_ODOM_ORIGIN @ asked @ fk(NOW))
        assert_close(fk_of(vehicle, "tool", "sky", state), flown @ T_ODOM_ORIGIN @ asked @ fk(NOW))

        transform = to_transform(T_ODOM_ORIGIN @ driven)
        tf.send(TransformStamped(header=Header(frame_id="odom"), child_frame_id="floor", transform=transform))
        assert_close(fk_of(vehicle, "tool", "odom", RobotState()), T_ODOM_ORIGIN @ driven @ fk(NOW))
        assert_close(
            fk_of(vehicle, "odom", "tool", RobotState()), np.linalg.inv(T_ODOM_ORIGIN @ driven @ fk(NOW))
        )
        reply = compute_ik(vehicle, pose(T_ODOM_ORIGIN @ driven @ fk(NEARBY)))
        assert_solved(reply, NEARBY)
        assert reply.solution.multi_dof_joint_state.joint_names == ["drive"]
        assert_close(matrix(reply.solution.multi_dof_joint_state.transforms[0]), driven)


def test_obstacles_and_the_roots_own_links_stay_behind_when_the_base_moves(vehicle):
    pytest.importorskip("coal")
    world = World(vehicle)
    world.send(box([3, 0, 0.1 + WRIST[2]], "odom"))

    def with_the_wrist_at(point):
        T_odom_floor = np.eye(4)
        T_odom_floor[:3, 3] = point - WRIST
        state = state_with(drive=np.linalg.inv(T_ODOM_ORIGIN) @ T_odom_floor)
        return world.ask(frame="floor", robot_state=state).error_code

    vehicle.wait_until(lambda: "touches box" in with_the_wrist_at([3, 0, 0.1 + WRIST[2]]).message)
    assert with_the_wrist_at([2, 0, 0.1 + WRIST[2]]).val == 1
    assert "pillar" in with_the_wrist_at([-3, 0, 0.5]).message


@pytest.mark.parametrize(
    ("state", "reason"),
    [
        (state_with(swim=T_ODOM_ORIGIN), "no planar or floating joint 'swim', only drive, flight"),
        (state_with("map", drive=np.eye(4)), "its frame must be 'sky'"),
    ],
)
def test_a_multi_dof_state_that_cannot_be_used_is_refused(vehicle, state, reason):
    outcome = compute_ik(vehicle, frame="floor", robot_state=state).error_code
    assert outcome.val == -17 and reason in outcome.message


@pytest.mark.parametrize(
    ("group", "code", "reason"),
    [
        ("", 1, ""),
        ("arm", 1, ""),
        ("all", 1, ""),
        ("nonsense", -15, "arm, all, hand"),
        ("hand", -31, "out of reach"),
    ],
)
def test_with_an_srdf_the_group_must_be_one_of_its_own(vehicle, group, code, reason):
    outcome = compute_ik(vehicle, frame="floor", group_name=group).error_code
    assert outcome.val == code and reason in outcome.message
