"""docs/walkthrough.md, followed as a reader would, from the page's own code blocks."""

import math
import re
import shlex
import sys
from pathlib import Path

import pytest
import yaml

from tools.probe import NODE

PAGE = (Path(__file__).parents[2] / "docs/walkthrough.md").read_text("utf-8")
STEEP, SHALLOW = math.atan(4 / 3), math.atan(3 / 4)  # the angles of a 3-4-5 triangle
ELBOW_LEFT = [STEEP - SHALLOW, math.pi / 2, SHALLOW - STEEP - math.pi / 2]
ELBOW_RIGHT = [STEEP + SHALLOW, -math.pi / 2, 0]


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


def plan(probe):
    """What the page's planner prints."""
    planner = probe.start([sys.executable, "plan.py"])
    probe.wait_until(lambda: planner.popen.poll() is not None)
    assert planner.popen.returncode == 0, planner.log
    return "".join(re.findall(r"^\w+ -?[\d.]+\n", planner.log, re.MULTILINE))


def angles(printed):
    return pytest.approx([float(word) for word in printed.split()[1::2]], abs=5e-4)


def test_from_screws_to_a_planners_call(probe, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my_arm.yaml").write_text(*blocks("yaml"), encoding="utf-8")
    Path("plan.py").write_text(*blocks("python"), encoding="utf-8")
    run, publish = map(shlex.split, blocks("sh"))

    # The wheels have no ros2 command, so the probe does what each line asks for.
    assert run[:4] == ["ros2", "run", "poe_kinematics", "kinematics_node"]
    probe.start([*NODE, *run[4:]])
    probe.wait_for_node()
    assert publish[:-1] == ["ros2", "topic", "pub", "/joint_states", "sensor_msgs/msg/JointState"]
    state = yaml.safe_load(publish[-1])
    (tool,) = probe.move_to(state["name"], state["position"]).transforms
    at = tool.transform.translation
    assert (tool.header.frame_id, tool.child_frame_id) == ("base_link", "tool0")
    assert [at.x, at.y, at.z] == pytest.approx([0.5 + 0.3 * math.cos(1), 0.3 * math.sin(1), 0])
    assert f"= {at.x:.3f} and y = 0.3 sin 1 = {at.y:.3f}" in PAGE

    printed = plan(probe)
    assert printed == blocks("text")[-1]
    assert angles(printed) == ELBOW_LEFT

    probe.move_to(state["name"], [1.0, -1.0, 0.0])
    assert angles(plan(probe)) == ELBOW_RIGHT
