"""Messages and requests that several of the node's benchmarks send, with the checks of the replies."""

from collections.abc import Callable
from typing import Any

import numpy as np
from moveit_msgs.msg import CollisionObject
from moveit_msgs.srv import GetPositionIK
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive

from poe_kinematics import Chain
from poe_kinematics.ros.conversions import to_pose
from tools.probe import CONFIGS

CONFIG = CONFIGS / "ur5e.yaml"
ARM = Chain.from_yaml(CONFIG)
BENT = np.array([0.0, -1.2, 1.4, -1.7, -1.5, 0.0])  # far from any singularity, so that paths get through
OTHER_FRAMES = [f"frame{n}" for n in range(20)]  # on /tf, each where the base is

Question = tuple[Any, Callable[[Any], bool]]  # a request, and the check of its reply


def state_of(q: np.ndarray) -> JointState:
    return JointState(name=list(ARM.joint_names), position=q.tolist())


def reaches(q: Any, T_base_tip: np.ndarray) -> bool:
    return len(q) == ARM.dof and np.allclose(ARM.fk(q), T_base_tip, rtol=0, atol=1e-6)


def ask_ik(q: np.ndarray, avoid_collisions: bool = True) -> Question:
    request = GetPositionIK.Request()
    request.ik_request.avoid_collisions = avoid_collisions
    request.ik_request.pose_stamped.pose = to_pose(ARM.fk(q))
    return request, lambda reply: reaches(reply.solution.joint_state.position, ARM.fk(q))


def box(name: str, x: float, size: float) -> CollisionObject:
    solid = SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[size] * 3)
    cube = CollisionObject(id=name, primitives=[solid])
    cube.pose.position.x = x
    return cube
