"""The node of the releases d8f8459 and 16ad9c6, as ROS shows it. Lines may be added, and none may change."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("moveit_msgs", reason="the node's tests need ROS: run them through tools/ros-env")

from ament_index_python.packages import get_package_prefix, get_package_share_path
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.parameter import parameter_value_to_python

from poe_kinematics.ros.recorder.joint_file import JointFile, Row
from poe_kinematics_msgs.msg import Configuration, IKResult
from poe_kinematics_msgs.srv import SolveIK
from tools.probe import Probe, ros_arguments

FILES = Path(__file__).with_name("files")
DEFAULTS = {
    "config_file": "",
    "robot_description": "",
    "base_frame": "",
    "tip_frame": "",
    "tool_offset": None,
    "end_effector_frame": "",
    "publish_links": False,
    "publish_description": False,
    "group_name": "",
    "stale_after": 1.0,
    "stale_is_error": False,
    "workspace_map": "",
    "robot_description_semantic": "",
    "urdf_folder": "",
    "package_paths": "",
    "link_radius": 0.03,
    "velocity_control": False,
    "command_rate": 100.0,
    "command_timeout": 0.1,
    "max_joint_speed": 1.0,
    "max_joint_acceleration": 1.0,
    "urdf": "",
    "xacro_arguments": "",
    "collision_margin": 0.0,
    "serve_planning_scene": False,
    "joint_limits_file": "",
    "soft_limits": True,
    "ik_goal": "pose",
    "ik_position_tolerance": 0.0,
    "ik_orientation_tolerance": 0.0,
    "path_goal": "pose",
    "path_tolerance": 5e-4,
    "path_position_tolerance": 0.0,
    "path_orientation_tolerance": 0.0,
    "path_blend_radius": 0.0,
    "command_goal": "pose",
    "command_position_tolerance": 0.0,
    "command_orientation_tolerance": 0.0,
    "command_avoid_collisions": True,
}
WRITABLE = {"robot_description", "base_frame", "tip_frame", "tool_offset"}
ROBOT_KEYS = "joints screw_frame home.position home.orientation home.rpy mechanism base_radius upper_arm"
ROBOT_KEYS += " platform_radius forearm"
# Each topic's type, and whether it is reliable (R) and transient local (T).
TOPICS_IN = {
    "/joint_states": ("sensor_msgs/msg/JointState", ""),
    "/tf": ("tf2_msgs/msg/TFMessage", "R"),
    "/tf_static": ("tf2_msgs/msg/TFMessage", "RT"),
    "/collision_object": ("moveit_msgs/msg/CollisionObject", "R"),
    "/attached_collision_object": ("moveit_msgs/msg/AttachedCollisionObject", "R"),
    "/poe_kinematics/twist": ("geometry_msgs/msg/TwistStamped", ""),
    "/poe_kinematics/target/feedback": ("visualization_msgs/msg/InteractiveMarkerFeedback", "R"),
    "/planning_scene": ("moveit_msgs/msg/PlanningScene", "R"),
    "/monitored_planning_scene": ("moveit_msgs/msg/PlanningScene", "R"),
    "/planning_scene_world": ("moveit_msgs/msg/PlanningSceneWorld", "R"),
    "/poe_kinematics/pose_command": ("geometry_msgs/msg/PoseStamped", ""),
}
TOPICS_OUT = {
    "/tf": ("tf2_msgs/msg/TFMessage", "R"),
    "/diagnostics": ("diagnostic_msgs/msg/DiagnosticArray", "R"),
    "/robot_description": ("std_msgs/msg/String", "RT"),
    "/poe_kinematics/pose": ("geometry_msgs/msg/PoseStamped", "R"),
    "/poe_kinematics/joint_velocities": ("std_msgs/msg/Float64MultiArray", "R"),
    "/poe_kinematics/markers": ("visualization_msgs/msg/MarkerArray", "R"),
    "/poe_kinematics/workspace": ("visualization_msgs/msg/MarkerArray", "R"),
    "/poe_kinematics/target/update": ("visualization_msgs/msg/InteractiveMarkerUpdate", "R"),
    "/poe_kinematics/target/preview": ("sensor_msgs/msg/JointState", "R"),
    "/poe_kinematics/joint_positions": ("std_msgs/msg/Float64MultiArray", "R"),
    "/poe_kinematics/obstacles": ("visualization_msgs/msg/MarkerArray", "R"),
}
SERVICES = {
    "/compute_ik": "moveit_msgs/srv/GetPositionIK",
    "/compute_fk": "moveit_msgs/srv/GetPositionFK",
    "/compute_cartesian_path": "moveit_msgs/srv/GetCartesianPath",
    "/poe_kinematics/solve_ik": "poe_kinematics_msgs/srv/SolveIK",
    "/poe_kinematics/target/get_interactive_markers": "visualization_msgs/srv/GetInteractiveMarkers",
    "/apply_planning_scene": "moveit_msgs/srv/ApplyPlanningScene",
    "/get_planning_scene": "moveit_msgs/srv/GetPlanningScene",
}
STATUSES = {"joint_states", "frames", "other nodes", "model", "collisions", "velocity_control", "compute_ik"}
GIVEN = {
    "accelerations.waist": 2.0,
    "safety_limits.shoulder": [-1.0, 1.0],
    "robot_description_planning.joint_limits.reach.max_velocity": 1.0,
    "ik_orientation_tolerance": [0.1, 0.1, 0.2],
}
FIELDS = {
    SolveIK.Request: "targets:sequence<geometry_msgs/Pose> frame_id:string link_name:string goal:uint8 "
    "seed:sensor_msgs/JointState weights:sequence<double> locked:sensor_msgs/JointState "
    "avoid_collisions:boolean all_solutions:boolean position_tolerance:double orientation_tolerance:double "
    "timeout:double position_tolerances:sequence<double> orientation_tolerances:sequence<double>",
    SolveIK.Response: "error_code:int32 message:string joint_names:sequence<string> "
    "results:sequence<poe_kinematics_msgs/IKResult>",
    IKResult: "status:uint8 reason:string positions:sequence<double> position_error:double "
    "orientation_error:double solutions:sequence<poe_kinematics_msgs/Configuration>",
    Configuration: "positions:sequence<double>",
}
CONSTANTS = {
    SolveIK.Request: "GOAL_POSE=0 GOAL_POSITION=1 GOAL_AXIS=2 GOAL_POSITION_FIRST=3",
    SolveIK.Response: "SUCCESS=1 FAILURE=99999 INVALID_GOAL_CONSTRAINTS=-16 INVALID_ROBOT_STATE=-17 "
    "INVALID_LINK_NAME=-18 FRAME_TRANSFORM_FAILURE=-21 COLLISION_CHECKING_UNAVAILABLE=-22 "
    "ROBOT_STATE_STALE=-23 TIMED_OUT=-6",
    IKResult: "SOLVED=0 OUT_OF_REACH=1 OUTSIDE_LIMITS=2 OUTSIDE_SUBSPACE=3 IN_COLLISION=4 REJECTED=5 "
    "NOT_CONVERGED=6",
}


@pytest.fixture
def probe():
    with Probe() as probe:
        yield probe


def wait_for_topics(probe, look_up, topics):
    for topic, expected in topics.items():
        probe.wait_until(lambda topic=topic: "poe_kinematics" in [end.node_name for end in look_up(topic)])
        (end,) = [end for end in look_up(topic) if end.node_name == "poe_kinematics"]
        is_reliable = end.qos_profile.reliability.name == "RELIABLE"
        is_latched = end.qos_profile.durability.name == "TRANSIENT_LOCAL"
        assert (end.topic_type, "R" * is_reliable + "T" * is_latched) == expected, topic


def test_the_parameters_and_the_topic_that_gives_a_robot(probe):
    probe.start([sys.executable, "-m", "poe_kinematics.ros.node"])
    topics = {"/robot_description": ("std_msgs/msg/String", "RT")}
    wait_for_topics(probe, probe.node.get_subscriptions_info_by_topic, topics)
    request = GetParameters.Request(names=list(DEFAULTS))
    values = probe.call(GetParameters, "poe_kinematics/get_parameters", request).values
    for name, value in zip(DEFAULTS, map(parameter_value_to_python, values), strict=True):
        assert (value, type(value)) == (DEFAULTS[name], type(DEFAULTS[name])), name
    request = DescribeParameters.Request(names=[*DEFAULTS, *ROBOT_KEYS.split()])
    descriptors = probe.call(DescribeParameters, "poe_kinematics/describe_parameters", request).descriptors
    assert [each.name for each in descriptors if each.description] == request.names
    assert {each.name for each in descriptors if not each.read_only} >= WRITABLE


def test_the_topics_and_services(probe):
    switches = {"velocity_control": True, "publish_description": True, "serve_planning_scene": True}
    arm, saved_map = FILES / "written_from_dh.yaml", FILES / "written_map.npz"
    probe.start_node("--params-file", str(arm), workspace_map=saved_map, **switches, **GIVEN)
    wait_for_topics(probe, probe.node.get_subscriptions_info_by_topic, TOPICS_IN)
    wait_for_topics(probe, probe.node.get_publishers_info_by_topic, TOPICS_OUT)

    def served():
        return dict(probe.node.get_service_names_and_types_by_node("poe_kinematics", "/"))

    probe.wait_until(lambda: served().keys() >= SERVICES.keys())
    assert {name: served()[name][0] for name in SERVICES} == SERVICES
    reports, names = probe.listen(DiagnosticArray, "/diagnostics"), {f"poe_kinematics: {s}" for s in STATUSES}
    probe.wait_until(lambda: names <= {status.name for report in reports for status in report.status})
    request = GetParameters.Request(names=list(GIVEN))
    values = probe.call(GetParameters, "poe_kinematics/get_parameters", request).values
    assert list(map(parameter_value_to_python, values)) == list(GIVEN.values())


@pytest.mark.parametrize(
    ("file", "state", "frames"),
    [
        (
            "every_key.yaml",
            dict.fromkeys(["y", "elbow", "lift", "1"], 0.1),
            "stand: y_link elbow_link follower_link lift_link 1_link pen",
        ),
        ("holds_a_urdf.yaml", {"luff": 0.1, "reach": 0.1}, "mast: boom_poe hook_poe"),
        (
            "16ad9c6/names_its_files.yaml",
            dict.fromkeys(["slew", "luff", "fold"], 0.1),
            "foot: mast_poe boom_poe jib_poe hook_poe",
        ),
        ("delta.yaml", dict.fromkeys(["arm1", "arm2", "arm3"], 0.1), "base_link: platform"),
        ("stewart.yaml", {f"leg{number}": 0.7 for number in range(1, 7)}, "base_link: platform"),
    ],
)
def test_a_stored_config_gives_its_frames(probe, file, state, frames):
    probe.start_node(config_file=FILES / file, publish_links=True)
    transforms = probe.move_to(state, state.values()).transforms
    (parent,) = {each.header.frame_id for each in transforms}
    assert f"{parent}: {' '.join(each.child_frame_id for each in transforms)}" == frames


@pytest.mark.parametrize("message", FIELDS, ids=lambda message: message.__name__)
def test_our_own_messages_begin_with_the_same_fields(message):
    fields = [f"{name}:{kind}" for name, kind in message.get_fields_and_field_types().items()]
    assert fields[: len(FIELDS[message].split())] == FIELDS[message].split()
    for name, value in (word.split("=") for word in CONSTANTS.get(message, "").split()):
        assert getattr(message, name) == int(value)


def test_the_executables_of_ros2_run(probe):
    folder = Path(get_package_prefix("poe_kinematics"), "lib/poe_kinematics")
    for name in "kinematics_node", "demo_motion":
        probe.start([str(folder / name), *ros_arguments(config_file=FILES / "written_from_dh.yaml")])
    probe.wait_until(lambda: probe.tf)
    assert probe.tf[0].transforms[0].child_frame_id == "tool0"


@pytest.mark.parametrize(("file", "extra"), [("kinematics.launch.py", []), ("demo.launch.py", ["rviz"])])
def test_the_launch_files_and_their_arguments(file, extra):
    path = get_package_share_path("poe_kinematics") / "launch" / file
    assert path.is_file()
    sources = pytest.importorskip("launch.launch_description_sources", reason="launch has no wheel")
    arguments = sources.get_launch_description_from_python_launch_file(str(path)).get_launch_arguments()
    passed_on = DEFAULTS.keys() - {"config_file", "robot_description"}
    assert {"config", "urdf", "use_sim_time", *passed_on, *extra} <= {each.name for each in arguments}


def test_the_recorder_and_its_flags():
    program = Path(get_package_prefix("poe_kinematics"), "lib/poe_kinematics/record_joints")
    offered = re.findall(r"--[a-z-]+", subprocess.check_output([program, "--help"], text=True))
    assert {"--point", "--joints", "--band", "--wait", "--ros-args"} <= set(offered)


def test_the_recorder_continues_a_file_that_it_wrote(tmp_path):
    stored = FILES / "16ad9c6/written_by_recorder.csv"
    file = JointFile(Path(shutil.copy(stored, tmp_path)))
    values = {"left": 0.1 + 0.2, '=Süd, "2"': -1e-7, "a;=1+1": 2.0, "-5": -0.5}
    assert file.rows == [Row(label, {"slew": value, "@luff": 1.25}) for label, value in values.items()]
    file.append(Row("right", {"@luff": 2.0, "slew": 1.0}))
    assert file.path.read_bytes() == stored.read_bytes() + b"right,1.0,2.0\n"
