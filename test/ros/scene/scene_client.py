"""MoveIt's scene messages, and a client that sends them."""

import struct

import numpy as np
from moveit_msgs.msg import (
    AllowedCollisionEntry,
    AllowedCollisionMatrix,
    AttachedCollisionObject,
    PlanningScene,
    PlanningSceneComponents,
    PlanningSceneWorld,
    RobotState,
)
from moveit_msgs.srv import ApplyPlanningScene, GetPlanningScene
from octomap_msgs.msg import Octomap, OctomapWithPose

from ..oracle import NOW, fk, joint_state
from .obstacle_client import World, at

AHEAD = [0, 0, 0.3]  # in the tool's frame
TOPICS = {
    "planning_scene": PlanningScene,
    "monitored_planning_scene": PlanningScene,
    "planning_scene_world": PlanningSceneWorld,
    "attached_collision_object": AttachedCollisionObject,
}


def ahead(positions):
    return (fk(positions) @ [*AHEAD, 1])[:3]


def scene(*objects, attached=(), is_diff=True, octomap=None, **fields):
    world = PlanningSceneWorld(collision_objects=list(objects), octomap=octomap or OctomapWithPose())
    state = RobotState(attached_collision_objects=list(attached), is_diff=is_diff)
    if not is_diff:  # or it would leave what is held
        state.joint_state = joint_state(NOW)
    return PlanningScene(world=world, robot_state=state, is_diff=is_diff, **fields)


def held(body, link="tool", **fields):
    return AttachedCollisionObject(link_name=link, object=body, **fields)


def allowing(*names, **fields):
    rows = [AllowedCollisionEntry(enabled=[True] * len(names))] * len(names)
    return AllowedCollisionMatrix(entry_names=list(names), entry_values=rows, **fields)


def one_voxel(centre, **fields):
    """A cube of 0.1 m, as MoveIt writes it: each node's log-odds, then a bit for each of its children."""
    data = b"".join(struct.pack("<fB", 2.0, children) for children in [1 << 7, *[1] * 15, 0])
    fields = {"id": "OcTree", "resolution": 0.1, "data": np.frombuffer(data, np.int8).tolist()} | fields
    return OctomapWithPose(origin=at(np.subtract(centre, 0.05)), octomap=Octomap(**fields))


class Cell(World):
    """A request that follows a message through the same participant is checked against it."""

    def __init__(self, probe):
        super().__init__(probe)
        self._publishers = {topic: probe.connect(kind, topic) for topic, kind in TOPICS.items()}

    def publish(self, topic, message):
        (self.send if topic == "collision_object" else self._publishers[topic].publish)(message)

    def apply(self, message):
        request = ApplyPlanningScene.Request(scene=message)
        return self.probe.call(ApplyPlanningScene, "apply_planning_scene", request).success

    def get(self, components=0):
        request = GetPlanningScene.Request(components=PlanningSceneComponents(components=components))
        return self.probe.call(GetPlanningScene, "get_planning_scene", request).scene

    def names(self):
        got = self.get()
        return (
            {each.id for each in got.world.collision_objects},
            {each.object.id for each in got.robot_state.attached_collision_objects},
        )

    def comes_to_have(self, obstacles, attached=()):
        self.probe.wait_until(lambda: self.names() == ({*obstacles}, {*attached}))

    def refusal(self):
        outcome = self.ask().error_code
        return outcome.val, outcome.message
