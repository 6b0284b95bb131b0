"""joint_states in; /tf, ~/pose and /diagnostics out."""

import math

import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from moveit_msgs.srv import GetPositionFK
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from tools.probe import CONFIGS

from ..oracle import ARM, NEARBY, NOW, assert_close, fk, joint_state, matrix

PLANAR = CONFIGS / "planar_2r.yaml"


def transforms_caused_by(probe, *states):
    """The TF of the states, and of no other: a stamped state after them marks the end."""
    start = len(probe.tf)
    for state in states:
        probe.publish(state)
    probe.move_to(["j1"], [NOW["j1"]])
    return [message.transforms[0] for message in probe.tf[start:]]


def stamped(positions, sec, nanosec=0):
    state = joint_state(positions)
    state.header.stamp = Time(sec=sec, nanosec=nanosec)
    return state


def test_tf_and_pose_carry_the_tip_and_the_stamp(lifted_arm):
    (transform,) = lifted_arm.move_to(NEARBY, NEARBY.values()).transforms
    assert (transform.header.frame_id, transform.child_frame_id) == ("torso", "tool_poe")
    assert_close(matrix(transform.transform), fk(NEARBY, frame="torso"))
    lifted_arm.wait_until(lambda: lifted_arm.poses and lifted_arm.poses[-1].header == transform.header)
    assert_close(matrix(lifted_arm.poses[-1].pose), fk(NEARBY, frame="torso"))


def test_untidy_message_gives_the_same_tf(lifted_arm):
    order = ["left", "j1", "j2", "j4", "j5", "j3", "j6"]
    state = stamped({name: NOW[name] for name in order} | {"wheel": math.nan}, sec=5)
    state.velocity = [math.nan] * len(state.name)
    transform, _ = transforms_caused_by(lifted_arm, state)
    assert_close(matrix(transform.transform), fk(NOW, frame="torso"))


@pytest.mark.parametrize(
    "state",
    [
        JointState(name=ARM, velocity=[1.0] * 6),
        JointState(name=["left"], position=[0.02]),
        JointState(name=["another_robots_joint"], position=[0.02]),
        JointState(name=ARM, position=[1.0, 1.0]),
        JointState(name=["j2", "j3"], position=[1.0, math.nan]),
        JointState(name=["j2", "j3"], position=[1.0, math.inf]),
        JointState(name=["j2", "j2"], position=[1.0, 2.0]),
    ],
    ids=["velocities", "gripper", "stranger", "short", "nan", "inf", "twice"],
)
def test_message_without_good_news_leaves_the_last_state(lifted_arm, state):
    lifted_arm.move_to(NOW, NOW.values())
    (marker,) = transforms_caused_by(lifted_arm, state)
    assert_close(matrix(marker.transform), fk(NOW, frame="torso"))


def test_a_looping_bag_is_published_whole(lifted_arm):
    stamps = [(100, 0), (100, 100_000_000), (1, 0), (1, 100_000_000)]
    *transforms, _ = transforms_caused_by(lifted_arm, *(stamped(NOW, *stamp) for stamp in stamps))
    assert [(each.header.stamp.sec, each.header.stamp.nanosec) for each in transforms] == stamps


def test_split_messages_are_merged_and_half_an_arm_is_not_published(probe):
    probe.start_node(config_file=PLANAR)
    probe.publish(stamped({"shoulder": math.pi / 2}, sec=1))
    (transform,) = probe.move_to(["elbow"], [-math.pi / 2]).transforms
    assert len(probe.tf) == 1
    assert (transform.header.frame_id, transform.child_frame_id) == ("base_link", "tool0")
    assert_close(matrix(transform.transform)[:3, 3], [0.8, 1, 0])


def test_bad_message_is_reported(probe):
    probe.start_node(config_file=PLANAR)
    probe.publish(joint_state({"elbow": math.nan}))
    probe.move_to(["shoulder", "elbow"], [0.0, 0.0])
    assert "dropped a joint state: the position of 'elbow' is nan" in probe.log


def test_zero_stamps_get_the_nodes_time_and_one_warning(probe):
    probe.start_node(config_file=PLANAR)
    before = probe.node.get_clock().now().to_msg()
    for _ in range(3):
        probe.publish(joint_state({"shoulder": 0.0, "elbow": 0.0}))
    probe.wait_until(lambda: len(probe.tf) == 3)
    assert all(message.transforms[0].header.stamp.sec >= before.sec for message in probe.tf)
    assert probe.log.count("no stamp") == 1


def test_the_nodes_time_can_be_simulated(probe):
    clock = probe.node.create_publisher(Clock, "/clock", 10)
    probe.start_node(config_file=PLANAR, use_sim_time=True)

    def stamped_with_simulated_time():
        clock.publish(Clock(clock=Time(sec=42)))
        probe.publish(joint_state({"shoulder": 0.0, "elbow": 0.0}))
        return probe.tf and probe.tf[-1].transforms[0].header.stamp.sec == 42

    probe.wait_until(stamped_with_simulated_time)
    assert {message.transforms[0].header.stamp.sec for message in probe.tf} <= {0, 42}


def test_publish_links_of_a_urdf_leaves_the_real_names_alone(probe, lifted_arm_config):
    probe.start_node(config_file=lifted_arm_config, publish_links=True, end_effector_frame="hand")
    transforms = {each.child_frame_id: each for each in probe.move_to(NOW, NOW.values()).transforms}
    links = {f"link{number}_poe": f"link{number}" for number in range(1, 7)} | {"hand": "tool"}
    assert transforms.keys() == links.keys()
    for frame, link in links.items():
        assert transforms[frame].header.frame_id == "torso"
        assert_close(matrix(transforms[frame].transform), fk(NOW, link, "torso"))


def test_diagnostics_follow_the_state_and_count_calls(probe):
    reports = probe.listen(DiagnosticArray, "/diagnostics")
    probe.start_node(config_file=PLANAR, stale_after=1.5)

    def next_status(subject, text):
        def matches():
            statuses = [status for report in reports for status in report.status]
            return [
                each
                for each in statuses
                if each.name == f"poe_kinematics: {subject}" and text in each.message
            ]

        reports.clear()
        probe.wait_until(matches)
        return matches()[0]

    probe.publish(stamped({"shoulder": 0.0}, sec=1))
    assert next_status("joint_states", "no state has arrived for elbow").level == DiagnosticStatus.WARN
    probe.call(GetPositionFK, "compute_fk", GetPositionFK.Request(fk_link_names=["tool0"]))
    probe.call(GetPositionFK, "compute_fk", GetPositionFK.Request(fk_link_names=["nothing"]))
    probe.move_to(["shoulder", "elbow"], [0.0, 0.0])
    assert next_status("joint_states", "up to date").level == DiagnosticStatus.OK
    assert next_status("joint_states", "stale").level == DiagnosticStatus.WARN
    values = {entry.key: entry.value for entry in next_status("compute_fk", "serving").values}
    assert (values["calls"], values["failures"]) == ("2", "1")
    assert float(values["longest time (ms)"]) >= float(values["mean time (ms)"]) > 0
