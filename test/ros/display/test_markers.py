"""~/markers, as RViz receives it."""

import numpy as np
import yaml
from moveit_msgs.srv import GetPositionIK
from visualization_msgs.msg import Marker, MarkerArray

from poe_kinematics.ros.display.arm_markers import MOST_SOLUTIONS
from poe_kinematics.ros.display.marker_topic import REPEAT_PERIOD, MarkerTopic
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import CONFIGS

from ..oracle import NEARBY, NOW, assert_close, fk, pose
from ..services.test_cartesian_path import plan, shifted

TOPIC = "poe_kinematics/markers"


def rviz_displays(text=None):
    config = yaml.safe_load(text or (CONFIGS / "demo.rviz").read_text())
    return {display["Name"]: display for display in config["Visualization Manager"]["Displays"]}


def shown(messages, namespace):
    """What RViz would hold after these messages."""
    held = {}
    for message in messages:
        for marker in message.markers:
            if marker.action == Marker.DELETE:
                held.pop((marker.ns, marker.id), None)
            else:
                held[marker.ns, marker.id] = marker
    return [marker for (name, _), marker in sorted(held.items()) if name == namespace]


def points(marker):
    return np.array([(point.x, point.y, point.z) for point in marker.points])


def reach_for(probe, *position):
    T = np.eye(4)
    T[:3, 3] = position
    request = SolveIK.Request(targets=[pose(T)], goal=SolveIK.Request.GOAL_POSITION)
    probe.call(SolveIK, "poe_kinematics/solve_ik", request)


def test_the_arm_and_its_axes_follow_the_joints(probe):
    probe.start_node(config_file=CONFIGS / "planar_2r.yaml")
    messages = probe.listen(MarkerArray, TOPIC)
    probe.wait_until(lambda: messages)
    assert_close(points(shown(messages, "arm")[0]), [[0, 0, 0], [1, 0, 0], [1.8, 0, 0]])

    probe.move_to(["shoulder", "elbow"], [np.pi / 2, -np.pi / 2])
    probe.wait_until(lambda: points(shown(messages, "arm")[0])[-1, 1] > 0.5)
    assert_close(points(shown(messages, "arm")[0]), [[0, 0, 0], [0, 1, 0], [0.8, 1, 0]])
    arrows = np.array([points(marker) for marker in shown(messages, "screw_axes")])
    assert_close(arrows[:, :, :2], [[[0, 0]] * 2, [[0, 1]] * 2])
    assert (arrows[:, 1, 2] > arrows[:, 0, 2]).all()
    assert {marker.header.frame_id for marker in messages[-1].markers} == {"base_link"}


def test_both_elbows_are_shown_until_a_target_fails(probe):
    probe.start_node(config_file=CONFIGS / "planar_2r.yaml")
    probe.move_to(["shoulder", "elbow"], [0.1, 1.4])
    messages = probe.listen(MarkerArray, TOPIC)
    reach_for(probe, 1, 0.8, 0)
    probe.wait_until(lambda: shown(messages, "chosen"))
    elbows = [points(marker)[1] for marker in shown(messages, "solutions")]
    assert_close(elbows, [[1, 0, 0], [9 / 41, 40 / 41, 0]])  # mirror images in the line to the target
    assert_close(points(shown(messages, "chosen")[0])[1], [1, 0, 0])
    assert shown(messages, "solutions")[0].color.a < shown(messages, "chosen")[0].color.a

    reach_for(probe, 0, 3, 0)
    probe.wait_until(lambda: shown(messages, "closest"))
    assert shown(messages, "solutions") == shown(messages, "chosen") == []
    assert_close(points(shown(messages, "closest")[0])[-1], [0, 1.8, 0], 1e-4)
    label = shown(messages, "target")[-1]
    assert label.text == "out of reach"
    assert label.scale.x == label.scale.z / 2 > 0  # the width of a space, which RViz takes as a metre if zero


def test_a_slow_rviz_that_misses_messages_shows_only_the_latest(lifted_arm):
    assert rviz_displays()["Screws and solutions"]["Topic"] == {"Value": f"/{TOPIC}", "Depth": 1}
    messages = lifted_arm.listen(MarkerArray, TOPIC)
    reach_for(lifted_arm, 9, 0, 0)
    lifted_arm.wait_until(lambda: shown(messages, "closest"))
    failed = messages[-1]
    reach_for(lifted_arm, *fk(NEARBY)[:3, 3])
    lifted_arm.wait_until(lambda: shown(messages, "chosen"))
    count = len(messages)
    lifted_arm.wait_until(lambda: len(messages) > count)
    seen = [failed, messages[-1]]  # but not the message in which the picture changed
    assert shown(seen, "closest") == []
    assert [marker.type for marker in shown(seen, "target")] == [Marker.SPHERE_LIST]
    assert len(shown(seen, "chosen")) == 1
    assert 1 < len(shown(seen, "solutions")) <= MOST_SOLUTIONS


def test_the_last_path_and_where_it_stops(lifted_arm):
    messages = lifted_arm.listen(MarkerArray, TOPIC)
    start = fk(NOW, frame="torso")
    corner, far = shifted(start, 0, 0, -0.05), shifted(start, 3, 0, -0.05)
    reply = plan(lifted_arm, corner, far, frame="torso")
    assert 0.5 < reply.fraction < 1
    lifted_arm.wait_until(lambda: shown(messages, "path"))
    waypoints, followed, ahead, label = shown(messages, "path")
    assert_close(points(waypoints), [corner[:3, 3], far[:3, 3]])
    stop = shifted(corner, 3 * (2 * reply.fraction - 1), 0, 0)[:3, 3]
    assert_close(points(followed)[[0, -1]], [start[:3, 3], stop], 1e-3)
    assert_close(points(ahead), [stop, far[:3, 3]], 1e-3)
    assert label.text == f"stops at {int(100 * reply.fraction)}%"

    assert plan(lifted_arm, corner, frame="torso").fraction == 1
    lifted_arm.wait_until(lambda: len(shown(messages, "path")) == 2)
    assert_close(points(shown(messages, "path")[1])[-1], corner[:3, 3], 1e-5)


def test_each_late_subscriber_sees_the_last_compute_ik(lifted_arm):
    request = GetPositionIK.Request()
    request.ik_request.pose_stamped.pose = pose(fk(NEARBY))
    assert lifted_arm.call(GetPositionIK, "compute_ik", request).error_code.val == 1
    target = fk(NEARBY, frame="torso")[:3, 3]
    for _ in range(2):
        messages = lifted_arm.listen(MarkerArray, TOPIC)
        lifted_arm.wait_until(messages.__len__)
        assert_close(points(shown(messages, "arm")[0])[-1], fk(NOW, frame="torso")[:3, 3])
        assert_close(points(shown(messages, "target")[0]), [target])
        assert len(shown(messages, "solutions")) > 1
        for marker in shown(messages, "solutions") + shown(messages, "chosen"):
            assert_close(points(marker)[-1], target)


def test_nothing_is_drawn_while_nobody_subscribes(probe):
    def let_periods_pass():
        ticks = []
        timer = probe.node.create_timer(REPEAT_PERIOD, lambda: ticks.append(1))
        probe.wait_until(lambda: len(ticks) >= 2)
        timer.cancel()

    drawn = []
    MarkerTopic(probe.node, "picture", "base", [lambda: drawn.append(1) or {}])
    let_periods_pass()
    assert not drawn
    subscription = probe.node.create_subscription(MarkerArray, "picture", lambda _: None, 1)
    probe.wait_until(lambda: drawn)
    probe.node.destroy_subscription(subscription)
    let_periods_pass()
    drawn.clear()
    let_periods_pass()
    assert not drawn
