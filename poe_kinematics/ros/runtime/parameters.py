"""The node's parameters: one table, filled from the config file and then from ROS."""

import difflib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from poe_kinematics import InputError, ModelError
from poe_kinematics.errors import at_line, line_number, unknown_name, within
from poe_kinematics.formats.config import nest, read_config
from poe_kinematics.formats.joint_limits import flatten
from poe_kinematics.formats.named_files import SRDF, with_files_read
from poe_kinematics.formats.overlays import OWN_KEYS, PLANNING, Overlays
from poe_kinematics.formats.parameters import MODEL_KEYS, heeds_the_group
from poe_kinematics.formats.text.numbers import LARGEST_NUMBER, numbers, spaced, truth
from poe_kinematics.formats.tool_offset import read_tool_offset
from poe_kinematics.formats.xacro.arguments import read_arguments
from poe_kinematics.ik.configurations import MEANINGS
from poe_kinematics.ik.goals import GOALS, TOLERANCES, tolerance_from_text
from poe_kinematics.kernels.arguments import Tolerance
from poe_kinematics.motion.cartesian.tolerance import FINEST, WIDEST
from poe_kinematics.parallel.config import PARALLEL_KEYS, describes_parallel

from .settings import Settings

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
    "accelerations": "A joint's acceleration limit, in rad/s² or m/s².",
    "jerks": "A joint's jerk limit, in rad/s³ or m/s³.",
    "safety_limits": "A screw table's soft limits for a joint, lower and upper, in radians or metres.",
    PLANNING: "MoveIt's: those under joint_limits are laid over the model's limits. No other is used.",
    "mimic": "Makes a joint follow another: its position is multiplier · joint + offset.",
}
ROBOT_KEYS = MODEL_KEYS | PARALLEL_KEYS | {PLANNING, *OWN_KEYS}
SETTING_TYPES = {setting.name: type(setting.default) for setting in fields(Settings)}
KNOWN_NAMES = {*ROBOT_KEYS, *SETTING_TYPES}
# These two kinds may be set while the node runs. The others are read-only.
LIVE_MODEL = {"robot_description", "base_frame", "tip_frame", "tool_offset", SRDF}
LIVE_SETTINGS = {"collision_margin", *(name for name in SETTING_TYPES if name.startswith(("ik_", "path_")))}
RANGES = {  # any other number must be positive
    "collision_margin": (0, LARGEST_NUMBER),
    "path_blend_radius": (0, math.inf),
    "path_least_tool_speed": (0, LARGEST_NUMBER),
    "path_tolerance": (FINEST, WIDEST),
}
NAME_A_GOAL = {"ik_goal", "path_goal", "command_goal"}
FOR_EACH_AXIS = {name for name in SETTING_TYPES if name.endswith(TOLERANCES)}


class Declared(NamedTuple):
    settings: Settings
    model: dict[str, Any]  # nested, as in a config file
    model_file: str  # config_file, if that is what describes the robot
    overlays: Overlays


class NodeWithOverrides(Node):
    """It first declares whatever was passed in, since the joints' names are not known in advance."""

    def __init__(self, name: str) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)

    def declare_parameters(self, namespace: str, parameters: list[Any], ignore_override: bool = False) -> Any:
        for _name, value, descriptor in parameters:
            descriptor.dynamic_typing |= value is None  # an empty list in a file, which rclpy would choke on
        return super().declare_parameters(namespace, parameters, ignore_override)


def declare_parameters(node: NodeWithOverrides) -> Declared:
    given = _take_overrides(node)
    values = through_ros = nest({name: value for name, value in given.items() if value not in (None, "")})
    model_file = ""
    if "config_file" in values:
        path = _convert("config_file", values["config_file"], str)
        in_file = _read_checked(path)
        values = laid_over_the_file(in_file, values)
        if model_sources(in_file):
            model_file = path
    values = with_files_read(values)
    node.undeclare_parameter("use_sim_time")  # the file gives its default, and what was passed in still wins
    node.declare_parameter("use_sim_time", truth(values.get("use_sim_time", False), "use_sim_time"))

    settings = {}
    for setting in fields(Settings):
        value = _convert(setting.name, values.get(setting.name, setting.default), SETTING_TYPES[setting.name])
        descriptor = ParameterDescriptor(
            description=setting.metadata["description"],
            read_only=setting.name not in LIVE_MODEL | LIVE_SETTINGS,
            dynamic_typing=isinstance(value, tuple) or setting.name in LIVE_SETTINGS,  # _convert judges them
        )
        declared = list(value) if isinstance(value, tuple) else value
        node.declare_parameter(setting.name, declared, descriptor, ignore_override=True)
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

    model = {key: settings.get(key, values[key]) for key in ROBOT_KEYS if key in values}
    if not describes_parallel(values):
        model |= {key: settings[key] for key in ("urdf_folder", "package_paths")}
        model |= {key: settings[key] for key in ("group_name", SRDF) if heeds_the_group(settings)}
    laid_over = model | settings
    if model_file and "screws" in model:
        # The file's own limits are part of its table. Those given through ROS have the last word.
        laid_over = {key: value for key, value in laid_over.items() if key not in ("screws", *OWN_KEYS)}
        laid_over |= {key: through_ros[key] for key in OWN_KEYS if key in through_ros}
    with within(model_file):
        overlays = Overlays(laid_over, "" if model_file else settings["config_file"])
    return Declared(Settings(**settings), model, model_file, overlays)


def with_changes(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """Those of the values that are LIVE_SETTINGS or the SRDF, read as they are at the start."""
    changed = values.keys() & {*LIVE_SETTINGS, SRDF}
    return replace(settings, **{name: _convert(name, values[name], SETTING_TYPES[name]) for name in changed})


def _take_overrides(node: NodeWithOverrides) -> dict[str, Any]:
    """They are undeclared again, to be declared with their descriptions, or else not at all."""
    given = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
    if not isinstance(use_sim_time := given.pop("use_sim_time"), bool):
        raise ModelError(f"parameter 'use_sim_time' must be true or false, not {use_sim_time!r}")
    given.pop("start_type_description_service", None)
    for name in given:
        node.undeclare_parameter(name)
        if name.split(".")[0] not in (*KNOWN_NAMES, "qos_overrides"):  # it may be meant for another node
            node.get_logger().warning(f"{_unknown(name)}; it has no effect")
    return given


def model_sources(values: dict[str, Any]) -> list[str]:
    """Which of the ways to describe a robot these parameters use."""
    if describes_parallel(values):
        return sorted(values.keys() & PARALLEL_KEYS)
    sources = [key for key in ("robot_description", "urdf") if values.get(key)][:1]
    return sources + (["a screw table"] if values.keys() & {"joints", "screws", "home"} else [])


def _read_checked(path: str) -> dict[str, Any]:
    """Checked before it is merged, while a fault can still be laid to its file and line."""
    in_file = read_config(path)
    for name, value in in_file.items():
        with within(path), at_line(line_number(name) or line_number(value)):
            if name not in (KNOWN_NAMES - {"config_file"}) | {"use_sim_time"}:
                raise ModelError(_unknown(name))
            if name == "tool_offset":
                read_tool_offset(value)
            elif name not in ROBOT_KEYS:
                _convert(name, value, SETTING_TYPES.get(name, bool))
    return in_file


def laid_over_the_file(in_file: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    if model_sources(in_file) and (others := model_sources(values)):
        raise ModelError(f"both config_file and {others[0]} describe the robot; give only one")
    merged = in_file | values
    for key in *OWN_KEYS, "safety_limits", "mimic":
        if isinstance(in_file.get(key), dict) and isinstance(values.get(key), dict):
            merged[key] = in_file[key] | values[key]
    arguments = read_arguments(in_file.get("xacro_arguments")) | read_arguments(values.get("xacro_arguments"))
    merged["xacro_arguments"] = arguments
    if in_file.get(PLANNING) and values.get(PLANNING):
        merged[PLANNING] = dict([*flatten(in_file[PLANNING]), *flatten(values[PLANNING])])
    return merged


def _convert(name: str, value: Any, kind: type) -> Any:
    """The config file's values are all text, and ROS takes `2` for an integer."""
    if name in FOR_EACH_AXIS:
        return _tolerance(name, value)
    if name.endswith("_rest"):
        return spaced(numbers(words := _words(value), len(words), f"parameter '{name}'"))
    if kind is bool:
        return truth(value, f"parameter '{name}'")
    if kind is float:
        return _number(name, value)
    if name in NAME_A_GOAL and str(value) not in GOALS:
        raise ModelError(f"parameter '{name}': {unknown_name('goal', value, GOALS)}")
    if not isinstance(value, str):
        raise ModelError(f"parameter '{name}' must be text, not {value!r}; put it in quotes")
    if name.endswith("_configuration"):
        if strangers := [word for word in value.split() if word not in MEANINGS]:
            raise ModelError(f"parameter '{name}': {unknown_name('word', strangers[0], MEANINGS)}")
        return value.strip()
    return value


def _number(name: str, value: Any) -> float:
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if name not in RANGES:
        is_good, wanted = number > 0, "a positive number"
    else:
        least, most = RANGES[name]
        is_good = least <= number <= most
        wanted = f"from {least:g} to {most:g}" if least or number > most else "zero or more"
    if not is_good:
        raise ModelError(f"parameter '{name}' must be {wanted}, not {value!r}")
    return number


def _words(value: Any) -> list[str]:
    """The entries of a list, or of its text."""
    is_list = isinstance(value, Sequence) and not isinstance(value, str)
    return [*map(str, value)] if is_list else re.findall(r"[^\s,\[\]]+", str(value))


def _tolerance(name: str, value: Any) -> Tolerance:
    text = " ".join(_words(value))
    try:
        return 0.0 if re.fullmatch(r"0*\.?0*", text) else tolerance_from_text(text, name)
    except InputError:
        wanted = "zero, a positive number, or three of them with inf for a free axis"
        raise ModelError(f"parameter '{name}' must be {wanted}, not {value!r:.80}") from None


def _unknown(name: str) -> str:
    near = difflib.get_close_matches(name.split(".")[0], KNOWN_NAMES - {name}, n=1)
    return f"'{name}' is not a parameter of this node" + (f" (did you mean '{near[0]}'?)" if near else "")
