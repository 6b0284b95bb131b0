"""compute_fk, and the frames in which all the services can be asked."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from moveit_msgs.msg import MoveItErrorCodes, RobotState
from moveit_msgs.srv import GetPositionFK
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from tools.probe import CONFIGS

from ..oracle import NEARBY, NOW, assert_close, fk, joint_state, matrix


def compute_fk(probe, links=("tool",), frame="", state=None):
    request = GetPositionFK.Request(
        header=Header(frame_id=frame),
        fk_link_names=list(links),
        robot_state=RobotState(joint_state=joint_state(state or {})),
    )
    return probe.call(GetPositionFK, "compute_fk", request)


def edge(parent, child, x=0.0, y=0.0, yaw=0.0):
    turn = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    transform = Transform(translation=Vector3(x=x, y=y), rotation=turn)
    return TransformStamped(header=Header(frame_id=parent), child_frame_id=child, transform=transform)


def test_every_link_at_the_requests_state(lifted_arm):
    links = ["floor_turned", "torso", "link3", "tool", "camera", "left_finger", "right_finger"]
    state = NEARBY | {"lift": 0.4, "left": 0.02}
    reply = compute_fk(lifted_arm, links, state=state)
    assert (reply.error_code.val, reply.fk_link_names) == (MoveItErrorCodes.SUCCESS, links)
    for link, answer in zip(links, reply.pose_stamped, strict=True):
        assert answer.header.frame_id == "floor"
        assert_close(matrix(answer.pose), fk(state | {"right": -0.02}, link))


@pytest.mark.parametrize(("frame", "link"), [("torso", "torso"), ("link2", "link2"), ("tool_poe", "tool")])
def test_the_current_state_in_the_frame_of_the_header(lifted_arm, frame, link):
    (answer,) = compute_fk(lifted_arm, ["camera"], frame).pose_stamped
    assert answer.header.frame_id == frame
    assert_close(matrix(answer.pose), fk(NOW, "camera", link))


@pytest.mark.parametrize(
    ("fields", "code", "reason"),
    [
        ({"links": ["tool", "hand"]}, -18, "left_finger"),
        ({"links": []}, -18, "empty"),
        ({"frame": "moon"}, -21, "'moon'"),
        ({"state": {"j1": math.inf}}, -17, "'j1'"),
    ],
)
def test_a_failure_has_a_code_a_reason_and_no_poses(lifted_arm, fields, code, reason):
    reply = compute_fk(lifted_arm, **fields)
    assert (reply.error_code.val, reply.pose_stamped) == (code, [])
    assert reason in reply.error_code.message


def test_other_frames_come_from_the_latest_tf(probe):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    static = [
        edge("map", "table", y=2.0),
        edge("tool0", "lens", x=0.1, yaw=math.pi / 2),
        edge("hen", "egg"),
        edge("egg", "hen"),
        edge("map", "broken", x=math.nan),
    ]
    probe.node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=static))
    moving = probe.node.create_publisher(TFMessage, "/tf", 100)
    probe.start_node(config_file=CONFIGS / "planar_2r.yaml")

    def comes_to_be_at(link, frame, position):
        def is_there():
            answers = compute_fk(probe, [link], frame).pose_stamped
            return answers and np.allclose(matrix(answers[0].pose)[:3, 3], position, rtol=0, atol=1e-12)

        probe.wait_until(is_there)

    comes_to_be_at("base_link", "lens", [0, 1.9, 0])
    assert compute_fk(probe, ["tool0"], "map").error_code.val == MoveItErrorCodes.FRAME_TRANSFORM_FAILURE

    moving.publish(TFMessage(transforms=[edge("map", "base_link", x=1.0, y=0.5, yaw=math.pi / 6)]))
    comes_to_be_at("tool0", "map", [1 + 0.9 * math.sqrt(3), 1.4, 0])
    moving.publish(TFMessage(transforms=[edge("map", "base_link", x=5.0)]))
    comes_to_be_at("tool0", "table", [6.8, -2, 0])

    for frame, reason in ("egg", "does not connect"), ("broken", "not finite"):
        outcome = compute_fk(probe, ["tool0"], frame).error_code
        assert outcome.val == MoveItErrorCodes.FRAME_TRANSFORM_FAILURE
        assert reason in outcome.message
