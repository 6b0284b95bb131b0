"""A checked request sees every change that was sent or confirmed before it, on any executor."""

import signal
import time

import numpy as np
import pytest
from moveit_msgs.msg import CollisionObject, LinkPadding, PlanningScene, PlanningSceneWorld
from moveit_msgs.srv import ApplyPlanningScene
from std_msgs.msg import Header

from ..oracle import NEARBY, NOW, fk, joint_state, pose
from .moveit_model import FRAMES, Model, MoveGroup, ball, carried
from .obstacle_client import AWAY, BALL, WRIST, at, config_with, removal, start
from .scene_client import AHEAD, Cell, allowing, held, scene

pytest.importorskip("coal")
pytestmark = pytest.mark.usefixtures("either_executor")

POSTURES = [NEARBY, NEARBY | {"j1": -1.0}, NEARBY | {"j1": 1.5}]
TARGETS = [fk(positions) for positions in POSTURES]
# In the wrist, within its padding, and where a held ball is.
SPOTS = [fk(each, "link6")[:3, 3] + [0, 0, height] for each in POSTURES for height in (0, 0.1)]
SPOTS += [carried(T, AHEAD) for T in (*TARGETS, FRAMES["tool"], FRAMES["tool"])] + [AWAY]
NAMES = [f"ball{number}" for number in range(4)]
ROUNDS = [pytest.param(8, id="briefly"), pytest.param(200, id="at length", marks=pytest.mark.lengthy)]


def started(probe, tmp_path, **parameters):
    start(probe, config_with(tmp_path, {"link6": BALL}, **parameters))
    cell = Cell(probe)
    cell.ask()  # once this is heard, the node knows our publishers too, and drops no first message
    return cell


def random_message(model, rng):
    """One that MoveIt takes without an error, or a detaching that it refuses; with its topic."""
    name, frame = str(rng.choice(NAMES)), str(rng.choice(list(FRAMES)))
    centre = carried(
        np.linalg.inv(FRAMES[frame]), SPOTS[rng.integers(len(SPOTS))] + rng.uniform(-0.005, 0.005, 3)
    )
    kind, new = rng.random(), ball(name, centre, frame)
    if kind < 0.05:
        return "planning_scene", scene(
            allowed_collision_matrix=allowing("link6", *rng.choice(NAMES, 2, False))
        )
    if kind < 0.1:
        padding = LinkPadding(link_name="link6", padding=float(rng.choice([0, 0.05])))
        return "planning_scene", scene(link_padding=[padding])
    if name in model.held:
        link = str(rng.choice(["", "tool", "camera"]))
        return "attached_collision_object", held(removal(name), link)
    if kind < 0.14:
        whole = scene(new, is_diff=False)
        whole.robot_state.joint_state = joint_state(NOW if rng.random() < 0.5 else {})
        return "planning_scene", whole
    if kind < 0.17:
        return "planning_scene_world", PlanningSceneWorld(collision_objects=[new])
    if kind < 0.2:
        return "collision_object", removal("")
    if kind < 0.27:
        return "attached_collision_object", held(ball(name, AHEAD, "tool"), touch_links=["link6"])
    if name not in model.obstacles or kind < 0.5:
        return "collision_object", new
    if kind < 0.65:
        return "attached_collision_object", held(CollisionObject(id=name), touch_links=["link6"])
    move = CollisionObject(
        id=name, header=Header(frame_id=frame), pose=at(centre), operation=CollisionObject.MOVE
    )
    return "collision_object", move if kind < 0.85 else removal(name)


def as_a_scene(topic, message):
    if topic == "collision_object":
        return scene(message)
    return scene(attached=[message]) if topic == "attached_collision_object" else message


def bursts(model, rng, rounds):
    """Each yields messages with their topics, and whether to call the service instead."""

    def burst():
        for _ in range(rng.integers(1, 7)):
            topic, message = random_message(model, rng)
            model.take(message)
            if topic != "planning_scene_world" and rng.random() < 0.4:
                topic, message = "planning_scene", as_a_scene(topic, message)
            yield topic, message, isinstance(message, PlanningScene) and rng.random() < 0.6
            time.sleep(rng.choice([0, 0, 0, 0.001, 0.01]))

    return (burst() for _ in range(rounds))


def verdicts(cell, rng):
    """In any order, since the first request is the one that might overtake a message."""
    codes = {n: cell.ask(target=pose(TARGETS[n])).error_code.val for n in rng.permutation(len(TARGETS))}
    assert {*codes.values()} <= {1, -31}, cell.probe.log
    return np.array([codes[n] == 1 for n in range(len(TARGETS))])


@pytest.mark.parametrize("rounds", ROUNDS)
def test_random_messages_alone(probe, tmp_path, rng, rounds):
    cell, model, seen = started(probe, tmp_path, serve_planning_scene=True), Model(), []
    assert cell.apply(scene())
    for burst in bursts(model, rng, 6 * rounds):
        for topic, message, is_applied in burst:
            if is_applied:  # and not waited for
                probe.ask(
                    ApplyPlanningScene, "apply_planning_scene", ApplyPlanningScene.Request(scene=message)
                )
            else:
                cell.publish(topic, message)
        seen += [*map(model.is_free, TARGETS)]
        assert verdicts(cell, rng).tolist() == seen[-len(TARGETS) :]
    assert 0.4 < np.mean(seen) < 0.9


@pytest.mark.parametrize("rounds", ROUNDS)
def test_random_messages_beside_move_group(probe, tmp_path, rng, rounds):
    move_group, model = MoveGroup(probe), Model()
    cell, needless = started(probe, tmp_path), 0
    probe.wait_until(lambda: move_group.questions)
    for burst in bursts(model, rng, rounds):
        for topic, message, is_applied in burst:
            if is_applied:
                move_group.apply(message)
            else:
                cell.publish(topic, message)
                move_group.hear(message, rng.choice([0, 0.002, 0.03, 0.1]))
        is_free, is_solved = np.array([*map(model.is_free, TARGETS)]), verdicts(cell, rng)
        assert not (is_solved & ~is_free).any()
        needless += (is_free & ~is_solved).sum()
    assert needless <= 0.1 * rounds * len(TARGETS)  # about 1% over many rounds
    probe.wait_until(lambda: (verdicts(cell, rng) == is_free).all())


def test_a_call_does_not_overtake_a_topic_while_the_node_is_held_up(probe, tmp_path):
    node = probe.start_node(config_file=config_with(tmp_path, {"link6": BALL}, serve_planning_scene=True))
    probe.move_to(NOW, NOW.values())
    cell = Cell(probe)
    assert cell.apply(scene())
    request = ApplyPlanningScene.Request(scene=scene(ball("post", WRIST)))
    for _ in range(10):
        node.popen.send_signal(signal.SIGSTOP)
        cell.send(removal("post"))
        applied = probe.ask(ApplyPlanningScene, "apply_planning_scene", request)
        node.popen.send_signal(signal.SIGCONT)
        probe.wait_until(applied.done)
        assert cell.ask().error_code.val == -31


def test_ten_objects_and_then_the_last_is_attached(probe, tmp_path):
    cell = started(probe, tmp_path)
    for _ in range(12):
        for number in range(10):
            cell.send(ball(f"ball{number}", WRIST if number == 9 else AWAY))
        assert cell.ask().error_code.val == -31
        for number in range(10):
            cell.send(ball(f"other{number}", carried(FRAMES["tool"], AHEAD)))
        cell.publish("attached_collision_object", held(CollisionObject(id="other9")))
        cell.send(removal(""))
        assert cell.ask().error_code.val == 1
        cell.send(ball("shelf", carried(TARGETS[0], AHEAD)))
        assert cell.ask().error_code.val == -31
        cell.publish("attached_collision_object", held(removal("other9")))
        cell.send(removal(""))
