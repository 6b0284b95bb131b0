"""The node's parameters: one table, filled from the config file and then from ROS."""

import difflib
import math
from dataclasses import dataclass, field, fields
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from poe_kinematics import ModelError
from poe_kinematics.model.config import MODEL_KEYS, nest, read_config
from poe_kinematics.model.tool import read_tool_offset
from poe_kinematics.parallel.config import PARALLEL_KEYS, describes_parallel


def _setting(default: str | bool | float, description: str) -> Any:
    return field(default=default, metadata={"description": description})


@dataclass(frozen=True)
class Settings:
    """The parameters that hold a single value."""

    config_file: str = _setting("", "A YAML file of these parameters, which the node reads itself.")
    robot_description: str = _setting("", "The robot as URDF text.")
    base_frame: str = _setting("", "The link at which the arm starts.")
    tip_frame: str = _setting("", "The link at which the arm ends.")
    end_effector_frame: str = _setting("", "The tip's name in TF. Empty: tip_frame, with _poe for a URDF.")
    publish_links: bool = _setting(False, "Publish every link of the arm on /tf, not only the tip.")
    publish_description: bool = _setting(
        False, "Publish a screw table as robot_description, and its links on /tf."
    )
    group_name: str = _setting("", "The MoveIt group that the node serves. Empty: any.")
    stale_after: float = _setting(1.0, "Seconds without a joint state after which the diagnostics warn.")
    stale_is_error: bool = _setting(False, "Refuse the requests that would rely on a stale or missing state.")
    workspace_map: str = _setting("", "A saved workspace map (.npz), to show as markers on ~/workspace.")
    robot_description_semantic: str = _setting("", "An SRDF, as text or a path: the link pairs not to check.")
    urdf_folder: str = _setting("", "The folder against which the URDF's relative mesh paths count.")
    package_paths: str = _setting(
        "", "More folders in which to look for package:// meshes, joined by colons."
    )
    link_radius: float = _setting(0.03, "The radius of the capsules around a screw table's links, in metres.")
    velocity_control: bool = _setting(
        False, "Turn the twists on ~/twist into commands on ~/joint_velocities."
    )
    command_rate: float = _setting(100.0, "How often velocity control commands the joints, in hertz.")
    command_timeout: float = _setting(0.1, "Seconds after which a twist or a joint state stops the arm.")
    max_joint_speed: float = _setting(
        1.0, "The speed limit of joints that have none in the model, in rad/s or m/s."
    )
    max_joint_acceleration: float = _setting(1.0, "For timing Cartesian paths, in rad/s² or m/s².")


# The settings that every mechanism honours. The others are for arms.
SHARED_SETTINGS = {"config_file", "base_frame", "tip_frame", "end_effector_frame", "publish_links"}
SHARED_SETTINGS |= {"group_name", "stale_after", "stale_is_error", "workspace_map"}

# These may be set while the node runs. The others are read-only.
LIVE_NAMES = {"robot_description", "base_frame", "tip_frame", "tool_offset"}
TOOL_OFFSET = "The end effector in the tip's frame: x, y, z, then perhaps roll, pitch, yaw or a quaternion."

# These take lists of integers as well as of floats, so they are declared without a type.
SCREW_TABLE = {
    "joints": "The joints' names, from base to tip.",
    "screw_frame": "The frame in which the screws are written: space (the default) or body.",
    "home.position": "The tip's position with every joint at zero, in metres.",
    "home.orientation": "The tip's orientation with every joint at zero, as a quaternion xyzw.",
    "home.rpy": "Instead of home.orientation: roll, pitch and yaw, in radians.",
}
PARALLEL = {
    "mechanism": "For a parallel mechanism, its kind: stewart or delta.",
    "base_radius": "From a delta robot's centre to its motors' axes, in metres.",
    "platform_radius": "From the centre of a delta robot's platform to its joints, in metres.",
    "upper_arm": "The length of a delta robot's upper arms, in metres.",
    "forearm": "The length of a delta robot's forearms, in metres.",
}
PER_JOINT = {
    "base_anchors": "Where a Stewart platform's leg meets the base, in the base's frame.",
    "platform_anchors": "Where a Stewart platform's leg meets the platform, in the platform's frame.",
    "screws": "A joint's screw: six numbers (ω, then v), or axis, point and pitch, or direction.",
    "limits": "A joint's lower and upper limit, in radians or metres.",
    "speeds": "A joint's speed limit, in rad/s or m/s.",
    "mimic": "Makes a joint follow another: its position is multiplier · joint + offset.",
}
ROBOT_KEYS = MODEL_KEYS | PARALLEL_KEYS
KNOWN_NAMES = {*ROBOT_KEYS, *(setting.name for setting in fields(Settings))}
ROS_OWN_NAMES = {"use_sim_time", "start_type_description_service", "qos_overrides"}


def declare_parameters(node: Node) -> tuple[Settings, dict[str, Any]]:
    """Declare every parameter. Returns the settings, and the nested mapping that describes the model."""
    # rclpy has no public way to list what was passed in, and the joints' names are not known in advance.
    given = {name: parameter.value for name, parameter in node._parameter_overrides.items()}
    for name in given:
        if name.split(".")[0] not in KNOWN_NAMES | ROS_OWN_NAMES:  # it may be meant for another node
            node.get_logger().warning(f"{_unknown(name)}; it has no effect")

    values = nest({name: value for name, value in given.items() if value not in (None, "")})
    if "config_file" in values:
        values = _lay_over_file(values)
    if "use_sim_time" in values:
        use_sim_time = _convert("use_sim_time", values["use_sim_time"], bool)
        node.set_parameters([Parameter("use_sim_time", value=use_sim_time)])

    settings = {}
    for setting in fields(Settings):
        value = _convert(setting.name, values.get(setting.name, setting.default), type(setting.default))
        descriptor = ParameterDescriptor(
            description=setting.metadata["description"], read_only=setting.name not in LIVE_NAMES
        )
        node.declare_parameter(setting.name, value, descriptor, ignore_override=True)
        settings[setting.name] = value
    if "tool_offset" in values:
        read_tool_offset(values["tool_offset"])  # ROS would choke on some of what this refuses
    descriptor = ParameterDescriptor(description=TOOL_OFFSET, dynamic_typing=True)
    node.declare_parameter("tool_offset", values.get("tool_offset"), descriptor, ignore_override=True)
    per_joint = {
        name: text for name in given for key, text in PER_JOINT.items() if name.startswith(f"{key}.")
    }
    for name, description in (SCREW_TABLE | PARALLEL | per_joint).items():
        descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
        node.declare_parameter(name, None, descriptor)

    return Settings(**settings), {key: settings.get(key, values[key]) for key in ROBOT_KEYS if key in values}


def arm_settings_in(settings: Settings) -> list[str]:
    """The names of those that were changed, and that only an arm can honour."""
    changed = [each.name for each in fields(settings) if getattr(settings, each.name) != each.default]
    return [name for name in changed if name not in SHARED_SETTINGS]


def model_sources(values: dict[str, Any]) -> list[str]:
    """Which of the ways to describe a robot these parameters use."""
    if describes_parallel(values):
        return sorted(values.keys() & PARALLEL_KEYS)
    sources = ["robot_description"] if values.get("robot_description") else []
    return sources + (["a screw table"] if values.keys() & {"joints", "screws", "home"} else [])


def _lay_over_file(values: dict[str, Any]) -> dict[str, Any]:
    path = _convert("config_file", values["config_file"], str)
    in_file = read_config(path)
    for name in in_file:
        if name not in (KNOWN_NAMES - {"config_file"}) | {"use_sim_time"}:
            raise ModelError(f"{path}: {_unknown(name)}")
    if model_sources(in_file) and (others := model_sources(values)):
        raise ModelError(f"both config_file and {others[0]} describe the robot; give only one")
    merged = in_file | values
    for key in "limits", "speeds", "mimic":
        if isinstance(in_file.get(key), dict) and isinstance(values.get(key), dict):
            merged[key] = in_file[key] | values[key]
    return merged


def _convert(name: str, value: Any, kind: type) -> Any:
    """The config file's values are all text, and ROS takes `2` for an integer."""
    text = str(value).lower()
    if kind is bool:
        if text in ("true", "yes", "on", "false", "no", "off"):
            return text in ("true", "yes", "on")
        raise ModelError(f"parameter '{name}' must be true or false, not {value!r}")
    if kind is float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if number > 0:
            return number
        raise ModelError(f"parameter '{name}' must be a positive number, not {value!r}")
    if isinstance(value, str):
        return value
    raise ModelError(f"parameter '{name}' must be text, not {value!r}; put it in quotes")


def _unknown(name: str) -> str:
    near = difflib.get_close_matches(name.split(".")[0], KNOWN_NAMES - {name}, n=1)
    return f"'{name}' is not a parameter of this node" + (f" (did you mean '{near[0]}'?)" if near else "")
