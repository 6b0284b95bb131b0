"""Other nodes with our services' names, or our frames."""

import rclpy
from diagnostic_msgs.msg import DiagnosticStatus
from moveit_msgs.srv import GetPositionIK
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from tools.probe import CONFIGS

from .diagnoses import diagnosis
from .services.test_compute_fk import edge

JOINTS = ["shoulder", "elbow"]


def test_each_conflict_is_told_with_its_way_out(probe):
    probe.start_node(config_file=CONFIGS / "planar_2r.yaml", publish_links=True)
    diagnosis(probe, "other nodes", "no conflict", meanwhile=lambda: probe.move_to(JOINTS, [0.1, 0.2]))

    move_group = rclpy.create_node("move_group", context=probe.node.context)
    move_group.create_service(GetPositionIK, "compute_ik", lambda _, response: response)
    tf = probe.node.create_publisher(TFMessage, "/tf", 10)
    twin = TFMessage(transforms=[edge("base_link", "elbow_link")])  # the same parent as ours
    status = diagnosis(probe, "other nodes", "'elbow_link'", meanwhile=lambda: tf.publish(twin))
    assert status.level == DiagnosticStatus.WARN and "publish_links" in status.message

    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    static = probe.node.create_publisher(TFMessage, "/tf_static", latched)
    static.publish(TFMessage(transforms=[edge("flange", "tool0")]))
    told = [
        "'tool0' too, as a child of 'flange'",
        "end_effector_frame",
        "/move_group serves /compute_ik too",
        "disable_capabilities to 'move_group/MoveGroupKinematicsService'",
    ]
    probe.wait_until(lambda: all(words in probe.log for words in told))
    status = diagnosis(probe, "other nodes", "tool0")
    assert all(words in status.message and probe.log.count(words) == 1 for words in told)
    move_group.destroy_node()
