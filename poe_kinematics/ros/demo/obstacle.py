"""A ball for the demo's arm to go round: within its reach, and clear of its sway."""

import warnings

import numpy as np
from geometry_msgs.msg import Pose
from moveit_msgs.msg import CollisionObject
from rclpy.node import Node
from shape_msgs.msg import SolidPrimitive

from poe_kinematics import Chain, KinematicsError, lie
from poe_kinematics.collision import Scene, Shape

from ..conversions import to_pose
from ..display.arm_markers import size_of
from ..runtime.settings import Settings
from ..runtime.timers import steady_timer
from .sway import Sway

NAME = "ball"
RADIUS = 0.06  # of the arm's length
CHECK_PERIOD = 0.2  # seconds between looks for a new listener


def offer_obstacle(node: Node, arm: Chain, sway: Sway, settings: Settings) -> None:
    """Publishes it on `collision_object`, whenever a listener joins."""
    try:
        ball = ball_beside(arm, sway, settings)
    except KinematicsError as error:  # with an obstacle that it cannot check, the node would plan nothing
        node.get_logger().info(f"the demo has no obstacle: {error}")
        return
    publisher, listeners = node.create_publisher(CollisionObject, "collision_object", 1), 0

    def offer() -> None:
        nonlocal listeners
        before, listeners = listeners, publisher.get_subscription_count()
        if listeners > before:
            publisher.publish(ball)

    steady_timer(node, CHECK_PERIOD, offer)


def ball_beside(arm: Chain, sway: Sway, settings: Settings) -> CollisionObject:
    """It lies where the tip would pass if one joint moved, the first if that will do."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the kinematics node logs them
        srdf = settings.robot_description_semantic or None
        scene = Scene(arm, srdf, link_radius=settings.link_radius, margin=settings.collision_margin)
    poses = list(filter(scene.checker(), map(sway.at, range(0, 600, 2))))
    radius = RADIUS * size_of(arm)
    for step in np.eye(arm.dof):
        for distance in 0.7, -0.7, 1.0, -1.0, 1.5, -1.5:
            tip = arm.fk(np.clip(sway.rest + distance * step, arm.lower, arm.upper))[:3, 3]
            T_base_ball = lie.exp([0, 0, 0, *tip])
            scene.add(NAME, [Shape.sphere(1.3 * radius, T_base_ball)])  # with room between the poses
            if all(map(scene.checker(), poses)):
                ball = CollisionObject(id=NAME, pose=to_pose(T_base_ball), primitive_poses=[Pose()])
                ball.primitives = [SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[radius])]
                ball.header.frame_id = arm.base_frame
                return ball
    raise KinematicsError("there is no room for one beside the arm")
