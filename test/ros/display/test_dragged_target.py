"""The interactive marker, from the client's side of its protocol."""

import sys

import numpy as np
import pytest
from geometry_msgs.msg import Pose
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from visualization_msgs.msg import InteractiveMarkerControl as Control
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import InteractiveMarkerUpdate, Marker
from visualization_msgs.srv import GetInteractiveMarkers

from tools.probe import CONFIGS, ros_arguments

from ..oracle import NEARBY, NOW, assert_close, by_name, fk, matrix, pose
from ..state.test_model_changes import change

NAMESPACE = "poe_kinematics/target"


class Client:
    def __init__(self, probe):
        self.probe = probe
        self.updates = probe.listen(InteractiveMarkerUpdate, f"{NAMESPACE}/update")
        self.previews = probe.listen(JointState, f"{NAMESPACE}/preview")
        self._feedback = probe.connect(Feedback, f"{NAMESPACE}/feedback")
        self.first = self.get()

    def get(self):
        name = f"{NAMESPACE}/get_interactive_markers"
        return self.probe.call(GetInteractiveMarkers, name, GetInteractiveMarkers.Request())

    def send(self, where, frame, name="target", event=Feedback.POSE_UPDATE):
        header = Header(frame_id=frame)
        self._feedback.publish(Feedback(header=header, marker_name=name, event_type=event, pose=where))

    def drag(self, T, frame):
        updates, previews = len(self.updates), len(self.previews)
        self.send(pose(T), frame)
        self.probe.wait_until(lambda: len(self.updates) > updates and len(self.previews) > previews)


@pytest.fixture
def client(probe, lifted_arm_config):
    probe.start_node("--params-file", str(lifted_arm_config))
    probe.move_to(NOW, NOW.values())
    return Client(probe)


def test_the_handle_starts_at_the_tip_and_moves_every_way(client):
    (marker,) = client.first.markers
    assert (marker.name, marker.header.frame_id) == ("target", "torso")
    assert_close(matrix(marker.pose), fk(NOW, frame="torso"))
    for mode in Control.MOVE_AXIS, Control.ROTATE_AXIS:
        turns = [control.orientation for control in marker.controls if control.interaction_mode == mode]
        assert_close([matrix(Pose(orientation=turn))[:3, 0] for turn in turns], np.eye(3))
    (ball,) = (shape for control in marker.controls for shape in control.markers)
    assert marker.controls[0].orientation_mode == Control.VIEW_FACING
    assert ball.type == Marker.SPHERE  # RViz cannot pick a SPHERE_LIST
    assert_close([ball.scale.x, ball.scale.y, ball.scale.z], [0.9 * marker.scale] * 3, 1e-6)


def test_the_handle_keeps_to_the_tip_until_it_is_dragged(client):
    probe = client.probe
    probe.move_to(NEARBY, NEARBY.values())
    probe.wait_until(lambda: client.updates)
    assert_close(matrix(client.updates[0].poses[0].pose), fk(NEARBY, frame="torso"))
    assert client.updates[0].seq_num == client.first.sequence_number + 1

    target = fk(NEARBY | {"j1": 0.0}, frame="torso")
    client.drag(target, "torso")
    probe.move_to(NOW, NOW.values())
    late = client.get()
    assert late.sequence_number == client.first.sequence_number + 2
    assert_close(matrix(late.markers[0].pose), target)


def test_a_drag_is_solved_and_shared_but_commands_nothing(client):
    for frame in "torso", "floor":
        client.drag(fk(NEARBY, frame=frame), frame)
        assert_close(matrix(client.updates[-1].poses[0].pose), fk(NEARBY, frame="torso"))
        assert_close(fk(NOW | by_name(client.previews[-1])), fk(NEARBY))
    start, late = client.first.sequence_number, client.get()
    assert [update.seq_num for update in client.updates] == [start + 1, start + 2]
    assert {update.type for update in client.updates} == {InteractiveMarkerUpdate.UPDATE}
    assert late.sequence_number == start + 2
    assert_close(matrix(late.markers[0].pose), fk(NEARBY, frame="torso"))

    topics = dict(client.probe.node.get_publisher_names_and_types_by_node("poe_kinematics", "/"))
    assert [name for name in topics if "joint" in (name + topics[name][0]).lower()] == [
        f"/{NAMESPACE}/preview"
    ]


def test_bad_feedback_moves_nothing(client):
    good, bad = pose(fk(NOW)), pose(fk(NOW))
    bad.position.x = np.nan
    client.send(good, "nowhere")
    client.send(bad, "floor")
    client.send(good, "floor", name="other")
    client.send(good, "floor", event=Feedback.MOUSE_DOWN)
    client.drag(fk(NEARBY), "floor")
    assert [update.seq_num for update in client.updates] == [client.first.sequence_number + 1]
    assert_close(fk(NOW | by_name(client.previews[0])), fk(NEARBY))
    assert "dropped a drag: frame 'nowhere'" in client.probe.log


def test_the_handle_goes_back_to_the_tip_of_a_new_robot(client):
    client.drag(fk(NEARBY), "floor")
    assert change(client.probe, base_frame="floor", tip_frame="camera").successful
    client.probe.wait_until(lambda: client.updates[-1].markers)
    (marker,) = client.updates[-1].markers
    assert (marker.header.frame_id, client.updates[-1].seq_num) == ("floor", client.first.sequence_number + 2)
    assert_close(matrix(marker.pose), fk(NOW, "camera"))


def test_the_demos_arm_follows_even_with_two_joints(probe):
    config = CONFIGS / "planar_2r.yaml"
    probe.start_node(config_file=config)
    probe.start([sys.executable, "-m", "poe_kinematics.ros.demo_motion", *ros_arguments(config_file=config)])
    probe.wait_until(lambda: probe.poses)
    T = np.eye(4)
    T[:3, 3] = -0.5, 1.2, 0
    client = Client(probe)
    (ball,) = (control for control in client.first.markers[0].controls if control.markers)
    assert (ball.interaction_mode, ball.orientation_mode) == (Control.MOVE_PLANE, Control.FIXED)
    assert_close(np.abs(matrix(Pose(orientation=ball.orientation))[:3, 0]), [0, 0, 1])  # the arm's plane
    client.drag(T, "base_link")
    probe.wait_until(lambda: np.allclose(matrix(probe.poses[-1].pose)[:3, 3], T[:3, 3]))
