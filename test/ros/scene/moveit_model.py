"""A plain model of MoveIt's scene, in which every shape is a ball, and a move_group that is made of it."""

import time
from collections import deque
from copy import deepcopy

import numpy as np
from moveit_msgs.msg import CollisionObject, LinkPadding, PlanningScene, PlanningSceneWorld
from moveit_msgs.srv import GetPlanningScene
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header

from ..oracle import NOW, fk, matrix
from .obstacle_client import at, removal
from .scene_client import allowing, held, scene

RADIUS, WRIST_RADIUS = 0.03, 0.04
FRAMES = {link: fk(NOW, link) for link in ("floor", "torso", "tool", "camera")}


def ball(name, centre, frame="floor"):
    solid = SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[RADIUS])
    return CollisionObject(id=name, header=Header(frame_id=frame), pose=at(centre), primitives=[solid])


def carried(T, point):
    return (T @ [*point, 1])[:3]


class Model:
    """The robot stands at NOW, its only shape is a ball on link6, and only its tool holds things."""

    def __init__(self):
        self.obstacles, self.held = {}, {}  # centres, on the floor and on the tool
        self.allowed, self.padding = set(), 0.0  # the names that may all touch each other; of link6

    def take(self, message):
        if isinstance(message, PlanningScene):
            self._scene(message)
        elif isinstance(message, PlanningSceneWorld):
            self.obstacles = {}
            for each in message.collision_objects:
                self._object(each)
        elif isinstance(message, CollisionObject):
            self._object(message)
        else:
            self._attachment(message)

    def is_free(self, T_floor_tool):
        T_floor_wrist = T_floor_tool @ np.linalg.inv(FRAMES["tool"]) @ fk(NOW, "link6")
        balls = [("link6", T_floor_wrist[:3, 3], WRIST_RADIUS + self.padding)]
        balls += [(name, carried(T_floor_tool, centre), RADIUS) for name, centre in self.held.items()]
        return all(
            np.linalg.norm(centre - place) > radius + RADIUS or ({name, obstacle} <= self.allowed)
            for name, centre, radius in balls
            for obstacle, place in self.obstacles.items()
        )

    def message(self):
        return scene(
            *(ball(name, centre) for name, centre in self.obstacles.items()),
            attached=[held(ball(name, p, "tool"), touch_links=["link6"]) for name, p in self.held.items()],
            is_diff=False,
            allowed_collision_matrix=allowing(*sorted(self.allowed)),
            link_padding=[LinkPadding(link_name="link6", padding=self.padding)],
        )

    def _scene(self, message):
        state, rules = message.robot_state, message.allowed_collision_matrix
        if state.joint_state.name and not state.is_diff:
            self.held = {}
        for each in state.attached_collision_objects:
            if state.is_diff or each.object.operation == CollisionObject.ADD:
                self._attachment(each)
        if rules.entry_names or not message.is_diff:
            self.allowed = set(rules.entry_names)
        for each in message.link_padding:
            self.padding = each.padding
        if not message.is_diff:
            self.obstacles = {}
        for each in message.world.collision_objects:
            self._object(each)

    def _object(self, message):
        name = message.id
        if message.operation == CollisionObject.REMOVE:
            for each in [each for each in self.obstacles if name in ("", each)]:
                del self.obstacles[each]
                self.allowed.discard(each)
        elif message.operation == CollisionObject.ADD or name in self.obstacles:
            self.obstacles[name] = self._on_the_floor(message)

    def _attachment(self, message):
        name, T_floor_tool = message.object.id, FRAMES["tool"]
        if message.object.operation == CollisionObject.REMOVE:
            if name in self.held and message.link_name in ("", "tool"):
                self.obstacles.setdefault(name, carried(T_floor_tool, self.held.pop(name)))
        elif message.object.primitives or name in self.obstacles:
            centre = self._on_the_floor(message.object) if message.object.primitives else self.obstacles[name]
            self.obstacles.pop(name, None)
            self.held[name] = carried(np.linalg.inv(T_floor_tool), centre)

    def _on_the_floor(self, message):
        return (FRAMES[message.header.frame_id] @ matrix(message.pose))[:3, 3]


class MoveGroup:
    """It runs while the probe waits. It takes each message late, and publishes its changes later still."""

    def __init__(self, probe):
        self.model, self.questions = Model(), 0
        self._waiting, self._changed = deque(), set()
        self._publisher = probe.node.create_publisher(PlanningScene, "monitored_planning_scene", 100)
        self.service = probe.node.create_service(GetPlanningScene, "get_planning_scene", self._answer)
        probe.node.create_timer(0.25, self.publish)

    def hear(self, message, delay):
        self._waiting.append((time.monotonic() + delay, message))

    def apply(self, message):
        """As apply_planning_scene, after all that was sent before."""
        self.hear(message, 0)
        self._take_until(np.inf)

    def publish(self):
        self._take_until(time.monotonic())
        if None in self._changed:
            self._publisher.publish(self.model.message())
        elif self._changed:
            there = self.model.obstacles
            objects = (ball(name, there[name]) if name in there else removal(name) for name in self._changed)
            attached = self.model.message().robot_state.attached_collision_objects
            self._publisher.publish(scene(*objects, attached=attached))
        self._changed = set()

    def _take_until(self, now):
        while self._waiting and self._waiting[0][0] <= now:
            before, after = deepcopy(self.model), self.model
            after.take(self._waiting.popleft()[1])
            for old, new in (before.obstacles, after.obstacles), (before.held, after.held):
                self._changed |= {
                    each for each in {*old, *new} if not np.array_equal(old.get(each), new.get(each))
                }
            if (before.allowed, before.padding) != (after.allowed, after.padding):
                self._changed.add(None)

    def _answer(self, _request, response):
        self.questions += 1
        self._take_until(time.monotonic())
        response.scene = self.model.message()
        return response
