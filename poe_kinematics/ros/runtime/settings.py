"""The node's parameters that do not describe the robot, with their defaults and descriptions."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from poe_kinematics import Chain, InputError, ModelError
from poe_kinematics.chain import solver_of
from poe_kinematics.formats.text.numbers import numbers
from poe_kinematics.ik.goals import TOLERANCES

EACH_AXIS = "Or three, for the target's axes, with .inf for a free one."
REST = "a posture for spare joints, such as '0 -0.3 0 -2.2 0 1.9 0.8'."
CONFIGURATION = "the branch to keep to, such as 'front up no-flip', or some of its words."
POSTURES, CONFIGURATIONS = ("ik_rest", "path_rest"), ("ik_configuration", "path_configuration")


def setting(default: str | bool | float | None, description: str) -> Any:
    return field(default=default, metadata={"description": description})


@dataclass(frozen=True)
class Settings:
    config_file: str = setting("", "A YAML file of these parameters, which the node reads itself.")
    robot_description: str = setting("", "The robot as URDF or MJCF text.")
    urdf: str = setting("", "The robot as a URDF, xacro or MJCF file.")
    xacro_arguments: str = setting("", "The xacro file's arguments, such as 'ur_type:=ur5e name:=ur'.")
    base_frame: str = setting("", "The link at which the arm starts.")
    tip_frame: str = setting("", "The link at which the arm ends.")
    end_effector_frame: str = setting("", "The tip's name in TF. Empty: tip_frame, with _poe for a URDF.")
    publish_links: bool = setting(False, "Publish every link of the arm on /tf, not only the tip.")
    publish_description: bool = setting(
        False, "Publish a screw table as robot_description, and its links on /tf."
    )
    group_name: str = setting("", "The only group to serve. Without tip_frame, it gives the arm's ends.")
    stale_after: float = setting(1.0, "Seconds after which a joint state or a transform on /tf is stale.")
    stale_is_error: bool = setting(False, "Refuse the requests that would rely on a stale or missing state.")
    workspace_map: str = setting("", "A saved workspace map (.npz), to show as markers on ~/workspace.")
    robot_description_semantic: str = setting(
        "", "An SRDF, as text or a path: groups, and link pairs not to check."
    )
    urdf_folder: str = setting("", "The folder against which the URDF's relative mesh paths count.")
    package_paths: str = setting(
        "", "More folders in which to seek what $(find …) and package:// name, joined by colons."
    )
    link_radius: float = setting(0.03, "The radius of the capsules around a screw table's links, in metres.")
    collision_margin: float = setting(0.0, "Nearer than this many metres counts as a collision.")
    serve_planning_scene: bool = setting(
        False, "Serve apply_planning_scene and get_planning_scene, for a cell with no move_group."
    )
    serve_planning: bool = setting(
        False, "Serve plan_kinematic_path and check_state_validity, for a cell with no move_group."
    )
    joint_limits_file: str = setting("", "MoveIt's joint_limits.yaml, to lay over the model's limits.")
    soft_limits: bool = setting(True, "Keep to the soft limits of a URDF's <safety_controller>.")
    max_joint_speed: float = setting(
        1.0, "The speed limit of joints that have none in the model, in rad/s or m/s."
    )
    max_joint_acceleration: float = setting(
        1.0, "The acceleration limit of joints that have none in the model, in rad/s² or m/s²."
    )
    ik_goal: str = setting(
        "pose", "What compute_ik asks of the tool: pose, axis, position or position_first."
    )
    ik_position_tolerance: float | tuple[float, ...] = setting(
        0.0, f"Of compute_ik, in metres. Zero: 1e-5. {EACH_AXIS}"
    )
    ik_orientation_tolerance: float | tuple[float, ...] = setting(
        0.0, f"Of compute_ik, in radians. Zero: 1e-4. {EACH_AXIS}"
    )
    ik_rest: str = setting("", f"Of compute_ik: {REST}")
    ik_configuration: str = setting("", f"Of compute_ik: {CONFIGURATION}")
    path_goal: str = setting("pose", "What a Cartesian path holds the tool to. The choices are ik_goal's.")
    path_tolerance: float = setting(5e-4, "How far a path may leave its lines, in metres and in radians.")
    path_position_tolerance: float | tuple[float, ...] = setting(
        0.0, f"How far a path may shift the tool from its lines, if more than path_tolerance. {EACH_AXIS}"
    )
    path_orientation_tolerance: float | tuple[float, ...] = setting(
        0.0, f"How far a path may turn the tool from its lines, if more than path_tolerance. {EACH_AXIS}"
    )
    path_blend_radius: float = setting(0.0, "A path may cut a corner within this many metres of it.")
    path_least_tool_speed: float = setting(
        0.0, "A path fails where its tool would be slower than this, in m/s. Zero: it may be any speed."
    )
    path_rest: str = setting("", f"Of a path: {REST}")
    path_configuration: str = setting("", f"Of a path: {CONFIGURATION}")
    velocity_control: bool = setting(
        False, "Turn ~/twist, ~/pose_command and ~/joint_jog into commands for a controller."
    )
    command_goal: str = setting("pose", "What a twist or a pose commands. The choices are ik_goal's.")
    command_position_tolerance: float | tuple[float, ...] = setting(
        0.0, f"Of a pose command, in metres. {EACH_AXIS}"
    )
    command_orientation_tolerance: float | tuple[float, ...] = setting(
        0.0, f"Of a pose command, in radians. {EACH_AXIS}"
    )
    command_rest: str = setting("", f"Of velocity control: {REST}")
    command_avoid_collisions: bool = setting(True, "Stop commands short of obstacles and of the arm itself.")
    command_rate: float = setting(100.0, "How often velocity control commands the joints, in hertz.")
    command_timeout: float = setting(0.1, "Seconds after which a command or a joint state stops the arm.")

    def tolerances_of(self, use: str) -> Any:
        """As keywords of ik: those that are set for "ik", "path" or "command"."""
        return {name: value for name in TOLERANCES if (value := getattr(self, f"{use}_{name}"))}

    def options_of(self, use: str) -> Any:
        """All of ik's keywords that are set for "ik" or "path". The goal is not among them."""
        rest = [float(word) for word in getattr(self, f"{use}_rest").split()]
        options = {"rest": rest, "configuration": getattr(self, f"{use}_configuration")}
        return self.tolerances_of(use) | {name: value for name, value in options.items() if value}

    @cached_property
    def for_compute_ik(self) -> dict[str, Any]:
        """Its keywords of ik, with the goal."""
        return self.options_of("ik") | ({} if self.ik_goal == "pose" else {"goal": self.ik_goal})

    def for_group(self, moves_own_arm: bool) -> "Settings":
        """Postures and configurations are those of the node's own arm. A configuration is a promise, so it
        stays for a group that moves that arm, which must keep to it or refuse.
        """
        names = POSTURES if moves_own_arm else POSTURES + CONFIGURATIONS
        dropped: dict[str, Any] = {name: "" for name in names if getattr(self, name)}
        return replace(self, **dropped) if dropped else self

    def check_for(self, arm: Chain) -> None:
        """Raises for settings with which this arm would have to refuse every request."""
        for use in "ik", "path":
            options = self.options_of(use)
            if "rest" in options:
                numbers(options["rest"], arm.dof, f"parameter '{use}_rest'")
            if "configuration" in options:
                try:
                    solver_of(arm, getattr(self, f"{use}_goal"), options)
                except InputError as error:
                    raise ModelError(f"parameter '{use}_configuration': {error}") from None


NEED_OWN_ARM = ("end_effector_frame", "velocity_control", *POSTURES, *CONFIGURATIONS)

# The settings that every mechanism honours. The others are for arms.
SHARED_SETTINGS = {"config_file", "base_frame", "tip_frame", "end_effector_frame", "publish_links"}
SHARED_SETTINGS |= {"group_name", "stale_after", "stale_is_error", "workspace_map", "serve_planning_scene"}


def arm_settings_in(settings: Settings) -> list[str]:
    """The names of those that were changed, and that only an arm can honour."""
    changed = [each.name for each in fields(settings) if getattr(settings, each.name) != each.default]
    return [name for name in changed if name not in SHARED_SETTINGS]
