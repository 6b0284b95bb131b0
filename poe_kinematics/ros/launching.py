"""What the launch files share: their arguments, and how those become the node's parameters."""

import os
import warnings
from dataclasses import fields
from typing import Any

from launch import LaunchContext
from launch.actions import DeclareLaunchArgument
from launch.substitutions import TextSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from poe_kinematics.errors import within
from poe_kinematics.formats.config import read_config
from poe_kinematics.formats.named_files import SRDF, with_files_read
from poe_kinematics.formats.overlays import Overlays
from poe_kinematics.formats.parameters import heeds_the_group
from poe_kinematics.formats.shipped import robot_file
from poe_kinematics.model.model import Model
from poe_kinematics.parallel.config import describes_parallel

from .execution.settings import ExecutionSettings
from .runtime.parameters import TOOL_OFFSET, laid_over_the_file, model_sources
from .runtime.settings import Settings
from .runtime.transport import transport_variables
from .state.opening import open_model

CONFIG = {"config": "A config file, or the name of a shipped one, such as ur5e."}
PASSED_ON = {"use_sim_time": "Take the time from /clock.", "tool_offset": TOOL_OFFSET} | {
    setting.name: setting.metadata["description"]
    for setting in fields(Settings)
    if setting.name not in ("config_file", "robot_description")
}
FOR_EXECUTION = {setting.name: setting.metadata["description"] for setting in fields(ExecutionSettings)}


def declare_arguments() -> list[DeclareLaunchArgument]:
    """All are empty by default, so that they hide nothing that the config file sets."""
    return [
        DeclareLaunchArgument(name, default_value="", description=description)
        for name, description in (CONFIG | PASSED_ON | FOR_EXECUTION).items()
    ]


def read_arguments(context: LaunchContext, default_config: str = "") -> dict[str, str]:
    """The node's parameters, as text."""
    arguments = context.launch_configurations
    parameters = {name: arguments[name] for name in PASSED_ON if arguments[name]}
    if arguments["controller"]:  # move_action needs a planner
        parameters.setdefault("serve_planning", "true")
    if config := arguments["config"] or ("" if arguments["urdf"] else default_config):
        # Not as a parameter file: ROS refuses a list that mixes integers and floats.
        parameters["config_file"] = str(robot_file(config).absolute())
    return parameters


def package_node(executable: str, parameters: dict[str, str], **options: Any) -> Node:
    # The node converts text itself. Left alone, launch would read each value, even a URDF, as YAML.
    typed = {
        name: ParameterValue(
            [TextSubstitution(text=text)], value_type=bool if name == "use_sim_time" else str
        )
        for name, text in parameters.items()
    }
    options["additional_env"] = transport_variables(os.environ)
    return Node(
        package="poe_kinematics", executable=executable, parameters=[typed], output="screen", **options
    )


def execution_node(
    context: LaunchContext, parameters: dict[str, str], controller: str, model: Model | None, **options: Any
) -> Node:
    """For the robot and the clock of the kinematics node that has these parameters.

    `model` is its robot, if the caller has read that already.
    """
    arguments, values = context.launch_configurations, _with_the_file(parameters)
    own = {"use_sim_time": str(values.get("use_sim_time", False)).lower()}
    if model_sources(values) and not describes_parallel(values):
        tree = (model or read_model(parameters)).tree
        own["continuous_joints"] = f"[{', '.join(filter(tree.is_continuous, tree.joints))}]"
    own |= {name: arguments[name] for name in FOR_EXECUTION if arguments[name]}
    return package_node("execution_node", own | {"controller": controller}, **options)


def _with_the_file(parameters: dict[str, str]) -> dict[str, Any]:
    path = parameters.get("config_file", "")
    return laid_over_the_file(read_config(path) if path else {}, parameters)


def read_model(parameters: dict[str, str]) -> Model:
    path, values = parameters.get("config_file", ""), _with_the_file(parameters)
    if not heeds_the_group(values):
        values.pop("group_name", None)
    with within(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the node logs them
        values = with_files_read(values)
        return Overlays(values).laid_over(open_model(values, values.get(SRDF, ""))[0])
