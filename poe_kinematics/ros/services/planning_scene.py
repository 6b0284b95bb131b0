"""apply_planning_scene and get_planning_scene, for a cell that has no move_group."""

from contextlib import suppress

from moveit_msgs.msg import (
    AllowedCollisionEntry,
    AllowedCollisionMatrix,
    AttachedCollisionObject,
    CollisionObject,
    LinkPadding,
    LinkScale,
    PlanningScene,
    RobotState,
)
from moveit_msgs.msg import PlanningSceneComponents as Part
from moveit_msgs.srv import ApplyPlanningScene, GetPlanningScene

from poe_kinematics import KinematicsError
from poe_kinematics.formats.srdf import CollisionRules

from ..conversions import to_pose
from ..runtime.callback_thread import CallbackThread, Reply
from ..runtime.inbox import QUEUE
from ..runtime.memory import memory
from ..scene.move_group import EVERY_COMPONENT, SERVICE
from ..scene.obstacles import OCTOMAP, Obstacle
from ..scene.rules import SceneRules
from ..scene.scene_state import SceneState, added_by, attachments_in
from ..scene.shape_messages import write_object
from ..state.multi_dof import write_multi_dof
from ..world import LONGEST_WAIT, LiveWorld, World


class PlanningSceneServices:
    names = "apply_planning_scene", SERVICE

    def __init__(self, thread: CallbackThread, world: LiveWorld) -> None:
        self._world = world
        world.feed.inbox.serve(ApplyPlanningScene, self.names[0], self._apply, QUEUE)
        thread.serve(GetPlanningScene, self.names[1], self._get, queue=10)

    def _apply(self, request: ApplyPlanningScene.Request, reply: Reply) -> None:
        """It takes its turn among the scene's messages, and is confirmed once the scene holds it."""

        def confirm(before: SceneState, after: SceneState) -> None:
            success = _took_effect(request.scene, before, self._world.now.with_changes(scene=after))
            reply(ApplyPlanningScene.Response(success=success))

        if not self._world.feed.apply(SceneState.after_scene, request.scene, confirm):
            reply(ApplyPlanningScene.Response(success=False))

    def _get(self, request: GetPlanningScene.Request, reply: Reply) -> None:
        self._world.feed.catch_up(LONGEST_WAIT)
        with memory.at_work():
            response = GetPlanningScene.Response()
            _write_scene(self._world.now, request.components.components or EVERY_COMPONENT, response.scene)
        reply(response)


def _took_effect(message: PlanningScene, before: SceneState, world: World) -> bool:
    scene, located = world.scene, world.obstacles.locate(world)[0]
    held = [each.object for each in attachments_in(message.robot_state)]
    detached = {each.id for each in held if each.operation == CollisionObject.REMOVE} - added_by(held)
    if len(held) < len(message.robot_state.attached_collision_objects) or detached & scene.attachments.names:
        return False
    objects = [*held, *message.world.collision_objects]
    named = {each.id for each in objects}
    if named - {""} - before.names - added_by(objects):
        return False  # there was nothing to move or remove
    if message.world.octomap.octomap.data:
        named.add(OCTOMAP)
    unusable = {
        *scene.obstacles.unreadable,
        *scene.attachments.unreadable,
        *scene.obstacles.known.keys() - located,
    }
    is_new_fault = scene.loss != before.loss and scene.loss
    return not (named & unusable or is_new_fault or SceneRules().after(message).faults)


def _write_scene(world: World, parts: int, message: PlanningScene) -> None:
    """Applied as it is, it changes nothing. So an object that could not be read is listed, with no shapes."""
    scene, root = world.scene, world.robot.root
    if parts & Part.SCENE_SETTINGS:
        message.name = scene.name
    if parts & (Part.ROBOT_STATE | Part.ROBOT_STATE_ATTACHED_OBJECTS):
        _write_state(world, bool(parts & Part.ROBOT_STATE_ATTACHED_OBJECTS), message.robot_state)
    if parts & (Part.WORLD_OBJECT_NAMES | Part.WORLD_OBJECT_GEOMETRY):
        message.world.collision_objects = [
            _object(name, scene.obstacles.get(name) if parts & Part.WORLD_OBJECT_GEOMETRY else None, root)
            for name in sorted(scene.obstacles.names - {OCTOMAP})
        ]
    if parts & Part.OCTOMAP and scene.octomap and OCTOMAP in scene.obstacles:
        placed = message.world.octomap
        placed.octomap = scene.octomap
        if obstacle := scene.obstacles.get(OCTOMAP):
            placed.header.frame_id, placed.origin = obstacle.frame or root, to_pose(obstacle.T_frame_object)
    if parts & Part.TRANSFORMS:
        message.fixed_frame_transforms = list(scene.transforms.values())
    if parts & Part.ALLOWED_COLLISION_MATRIX:
        _write_matrix(world, message.allowed_collision_matrix)
    if parts & Part.LINK_PADDING_AND_SCALING:
        rules = scene.rules
        message.link_padding = [LinkPadding(link_name=link, padding=x) for link, x in rules.padding.items()]
        message.link_scale = [LinkScale(link_name=link, scale=x) for link, x in rules.scale.items()]
    if parts & Part.OBJECT_COLORS:
        message.object_colors = list(scene.colours.values())


def _write_state(world: World, with_objects: bool, message: RobotState) -> None:
    positions = world.robot.with_q(world.positions, world.q)
    message.joint_state.header.frame_id = world.robot.root
    message.joint_state.name, message.joint_state.position = list(positions), list(positions.values())
    write_multi_dof(world, message.multi_dof_joint_state)
    for name in sorted(world.attachments.names) if with_objects else ():
        held = world.attachments.get(name)
        attached = AttachedCollisionObject(object=_object(name, held.body if held else None, ""))
        if held:
            attached.link_name, attached.touch_links = held.body.frame, list(held.touch_links)
        message.attached_collision_objects.append(attached)


def _object(name: str, body: Obstacle | None, root: str) -> CollisionObject:
    """In the frame that it follows."""
    message = CollisionObject(id=name)
    if body:
        message.header.frame_id = body.frame or root
        write_object(body.T_frame_object, body.parts, message)
        message.subframe_names = list(body.subframes)
        message.subframe_poses = [*map(to_pose, body.subframes.values())]
    return message


def _write_matrix(world: World, message: AllowedCollisionMatrix) -> None:
    """Every link has a row: to allow an object, clients give it an entry in each row that there is."""
    rules, links = world.scene.rules, list(dict.fromkeys(world.robot.links.values()))
    given = CollisionRules()
    if srdf := world.robot.srdf:
        with suppress(KinematicsError):  # the log has told of it
            given, _ = srdf.collision_rules(links)
    if rules.named is None:
        rules = SceneRules(
            entries=dict.fromkeys(given.enabled, False), defaults=dict.fromkeys(sorted(given.exempt), True)
        )
    else:
        given = given.overruled_for(rules.named)
    message.entry_names = names = list(dict.fromkeys([*(rules.named or ()), *links, *rules.defaults]))
    message.entry_values = [
        AllowedCollisionEntry(
            enabled=[frozenset((a, b)) in given.disabled or rules.allows(a, b) for b in names]
        )
        for a in names
    ]
    message.default_entry_names = list(rules.defaults)
    message.default_entry_values = list(rules.defaults.values())
