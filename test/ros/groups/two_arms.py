"""Two arms on a waist. The left one is on a slide, and the right one has two fingers."""

from contextlib import contextmanager

import numpy as np
import yaml
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from descriptions import joint, pinocchio_pose
from tools.probe import Probe

from ..oracle import assert_close, joint_state, pose
from ..scene.scene_client import Cell
from ..services.test_compute_ik import compute_ik, solution_of

RADIUS = 0.04  # of the ball on each elbow and each wrist
BALL = f'<collision><geometry><sphere radius="{RADIUS}"/></geometry></collision>'
AXES = "0 0 1", "0 1 0", "0 1 0", "1 0 0", "0 1 0", "1 0 0"
ORIGINS = "0 0 0.1", "0 0 0.1", "0.4 0 0", "0.2 0 0", "0.2 0 0", "0 0 0"
LEFT, RIGHT = ([f"{side}_j{number}" for number in range(1, 7)] for side in ("left", "right"))
FINGERS = ["thumb", "index"]
TOOLS = ["left_tool", "right_tool"]


def part(name, kind, parent, child, xyz, axis="0 0 1", limits=(-3, 3), shape=""):
    limit = f'<limit lower="{limits[0]}" upper="{limits[1]}" effort="1" velocity="2"/>'
    body = f'<origin xyz="{xyz}"/><axis xyz="{axis}"/>{limit}'
    return f'<link name="{child}">{shape}</link>{joint(name, kind, parent, child, body)}'


def arm(side):
    links = [f"{side}_base", *(f"{side}_{number}" for number in range(1, 7))]
    parts = [
        part(f"{side}_j{n + 1}", "revolute", links[n], links[n + 1], xyz, axis, shape=BALL * (n in (2, 5)))
        for n, (xyz, axis) in enumerate(zip(ORIGINS, AXES, strict=True))
    ]
    return "".join(parts) + part(f"{side}_flange", "fixed", links[-1], f"{side}_tool", "0.1 0 0")


URDF = f"""<robot name="two_arms"><link name="floor"/>
    {part("waist", "revolute", "floor", "torso", "0 0 0.5")}
    {part("slide", "prismatic", "torso", "left_base", "0 0.3 0.2", limits=(0, 0.3))}
    {part("mount", "fixed", "torso", "right_base", "0 -0.3 0.2")}
    {arm("left")}{arm("right")}
    {part("thumb", "prismatic", "right_tool", "thumb_pad", "0 0 0", "0 1 0", (0, 0.04))}
    {part("index", "prismatic", "right_tool", "index_pad", "0 0 0", "0 -1 0", (0, 0.04))}
</robot>"""
SRDF = """<robot name="two_arms">
    <group name="left"><chain base_link="left_base" tip_link="left_tool"/></group>
    <group name="right"><chain base_link="right_base" tip_link="right_tool"/></group>
    <group name="turning_right"><joint name="waist"/><group name="right"/></group>
    <group name="both"><group name="left"/><group name="right"/></group>
    <group name="gripper"><joint name="thumb"/><joint name="index"/></group>
    <group name="all">
        <joint name="waist"/><joint name="slide"/><group name="both"/><group name="gripper"/>
    </group>
    <group name="legs"><link name="left_foot"/></group>
    <group_state name="open" group="all"><joint name="left_j1" value="1"/><joint name="thumb" value="0"/>
        <joint name="index" value="0"/></group_state>
    <group_state name="open" group="gripper"><joint name="thumb" value="0.04"/>
        <joint name="index" value="0.03"/></group_state>
</robot>"""
NOW = {"waist": 0.2, "slide": 0.1, "thumb": 0.01, "index": 0.02}
NOW |= dict(zip(LEFT + RIGHT, [0.3, -0.7, 1.4, 0.5, 0.8, -0.4, -0.3, -0.6, 1.3, -0.4, 0.7, 0.3], strict=True))


@contextmanager
def running(folder, state=NOW, **parameters):
    parameters = {"robot_description": URDF, "robot_description_semantic": SRDF} | parameters
    (folder / "config.yaml").write_text(yaml.safe_dump(parameters))
    with Probe() as probe:
        probe.start_node(config_file=folder / "config.yaml", serve_planning=True, serve_planning_scene=True)
        probe.wait_until(lambda: probe.publish(joint_state(state)) or probe.tf)  # the first may be lost
        yield Cell(probe)
        assert "Traceback" not in probe.log


def fk(positions, link, frame="floor"):
    return pinocchio_pose(URDF, positions, frame, link)


def moved(joints, by=0.1, start=NOW):
    return start | {name: start[name] + by for name in joints}


def stamped(T, frame=""):
    return PoseStamped(header=Header(frame_id=frame), pose=pose(T))


def ask(cell, group, poses, **fields):
    """`poses` are by link: matrices on the floor, or PoseStamped."""
    vector = [each if isinstance(each, PoseStamped) else stamped(each) for each in poses.values()]
    fields |= {"ik_link_names": list(poses), "pose_stamped_vector": vector, "timeout": Duration(sec=5)}
    return compute_ik(cell.probe, group_name=group, **fields)


def poses_at(positions, links=TOOLS):
    return {link: fk(positions, link) for link in links}


def assert_placed(reply, poses, joints, start=NOW):
    """The links are there, and no joint has moved but these."""
    solution = solution_of(reply)
    for link, T in poses.items():
        assert_close(fk(solution, link), T, 1e-4)
    assert {name: solution[name] for name in start.keys() - {*joints}}.items() <= start.items()
    return solution


def assert_refused(reply, code, words):
    assert reply.error_code.val == code and words in reply.error_code.message, reply.error_code


def gap(positions, link, point):
    return np.linalg.norm(fk(positions, link)[:3, 3] - point)
