"""Poses from Pinocchio and SciPy, which share no code with the node."""

from pathlib import Path

import numpy as np
import pinocchio
from geometry_msgs.msg import Point, Pose, Quaternion
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import JointState

URDF = Path(__file__).with_name("lifted_arm.urdf")
ARM = ["j1", "j2", "j3", "j4", "j5", "j6"]
# Where the robot of the `lifted_arm` fixture stands, and somewhere close by.
NOW = dict(zip(ARM, [0.3, -0.7, 1.4, 0.5, 0.8, -0.4], strict=True)) | {"lift": 0.2, "left": 0.03}
NEARBY = NOW | {name: NOW[name] + 0.1 for name in ARM}


def fk(positions, link="tool", frame="floor", urdf=URDF):
    model = pinocchio.buildModelFromUrdf(str(urdf))
    steps = np.array([positions.get(name, 0.0) for name in list(model.names)[1:]])
    data = model.createData()
    pinocchio.framesForwardKinematics(
        model, data, pinocchio.integrate(model, pinocchio.neutral(model), steps)
    )
    T_root_frame, T_root_link = (data.oMf[model.getFrameId(name, pinocchio.BODY)] for name in (frame, link))
    return (T_root_frame.inverse() * T_root_link).homogeneous


def matrix(message):
    """The matrix of a Pose or a Transform."""
    is_pose = isinstance(message, Pose)
    p, q = (message.position, message.orientation) if is_pose else (message.translation, message.rotation)
    assert abs(np.linalg.norm([q.x, q.y, q.z, q.w]) - 1) < 1e-12, "tf2 takes only unit quaternions"
    T = np.eye(4)
    T[:3, :3], T[:3, 3] = Rotation.from_quat([q.x, q.y, q.z, q.w]).as_matrix(), [p.x, p.y, p.z]
    return T


def pose(T):
    x, y, z, w = Rotation.from_matrix(T[:3, :3]).as_quat()
    return Pose(position=Point(x=T[0, 3], y=T[1, 3], z=T[2, 3]), orientation=Quaternion(x=x, y=y, z=z, w=w))


def joint_state(positions):
    return JointState(name=list(positions), position=list(positions.values()))


def by_name(state):
    return dict(zip(state.name, state.position, strict=True))


def assert_close(actual, expected, tolerance=1e-9):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)
