"""What the node reads and writes as bytes, against rclpy's own serializer."""

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Transform, TransformStamped, Vector3
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from poe_kinematics.kernels.wire.messages import Edges, read_joint_state
from poe_kinematics.kernels.wire.writing import pose_message, tf_message


def name(rng, ending=""):
    """Of any length, so that what follows it is padded in every way."""
    return "".join(rng.choice(list("ab_9é関"), rng.integers(0, 12))) + ending


def header(rng, frame):
    stamp = Time(sec=int(rng.integers(-(2**31), 2**31)), nanosec=int(rng.integers(10**9)))
    return Header(stamp=stamp, frame_id=frame), stamp.sec * 10**9 + stamp.nanosec


def test_joint_states_are_read(rng):
    for _ in range(500):
        head, stamp = header(rng, name(rng))
        names, positions = (
            [name(rng) for _ in range(rng.integers(9))],
            rng.normal(size=rng.integers(9)).tolist(),
        )
        state = JointState(header=head, name=names, position=positions, velocity=[1.0] * rng.integers(3))
        assert read_joint_state(serialize_message(state)) == (stamp, names, positions)


def test_transforms_are_read_and_written(rng):
    for _ in range(500):
        head, stamp = header(rng, name(rng, "parent"))
        message, numbers = TFMessage(), {}
        for index in range(rng.integers(6)):
            position, turn = rng.normal(size=3).tolist(), rng.normal(size=4)
            xyzw, child = (turn / np.linalg.norm(turn)).tolist(), name(rng, str(index))
            transform = Transform(
                translation=Vector3(**dict(zip("xyz", position, strict=True))),
                rotation=Quaternion(**dict(zip("xyzw", xyzw, strict=True))),
            )
            message.transforms.append(
                TransformStamped(header=head, child_frame_id=child, transform=transform)
            )
            numbers[child] = position + xyzw
        assert deserialize_message(tf_message(stamp, head.frame_id, numbers), TFMessage) == message

        edges = Edges()
        edges.add(serialize_message(message), 0.0)
        assert {child: [*edge.translation, *edge.xyzw] for child, edge in edges.by_child.items()} == numbers
        assert all((edge.parent, edge.stamp) == (head.frame_id, stamp) for edge in edges.by_child.values())


def test_poses_are_written(rng):
    for _ in range(200):
        (head, stamp), (a, b, c, x, y, z, w) = header(rng, name(rng)), rng.normal(size=7).tolist()
        pose = Pose(position=Point(x=a, y=b, z=c), orientation=Quaternion(x=x, y=y, z=z, w=w))
        data = pose_message(stamp, head.frame_id, (a, b, c, x, y, z, w))
        assert deserialize_message(data, PoseStamped) == PoseStamped(header=head, pose=pose)
