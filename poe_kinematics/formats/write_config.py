"""Model → the node's YAML file."""

import math
from collections.abc import Callable
from typing import Any

import yaml

from poe_kinematics.formats.named_files import SRDF
from poe_kinematics.formats.text.encodings import read_text
from poe_kinematics.formats.text.numbers import tidy
from poe_kinematics.formats.text.xml_text import is_xml
from poe_kinematics.formats.tool_offset import ending_at_the_mount
from poe_kinematics.formats.write_tree import srdf_of_tree
from poe_kinematics.model.lines import Line, skeleton
from poe_kinematics.model.model import Model
from poe_kinematics.model.poses import quaternion_of


class _Name(str):
    """Always quoted, since ROS takes y for a boolean and 1e3 for a number."""


class _Lines(str):
    """Written as a block, where YAML allows it."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(
    _Name, lambda dumper, name: dumper.represent_scalar("tag:yaml.org,2002:str", name, '"')
)
_Dumper.add_representer(
    _Lines, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, "|")
)
_Dumper.add_representer(
    list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)
)


def config_of(model: Model) -> str:
    axes, joints, home = model.tip.axes, model.joints, model.tip.home
    parameters = {
        "base_frame": _Name(model.base_frame),
        "tip_frame": _Name(model.tip_frame),
        "joints": [_Name(axis.name) for axis in axes],
        "screws": {
            _Name(axis.name): _screw(line) for axis, line in zip(axes, skeleton(model.tip), strict=True)
        },
        "home": {"position": _floats(home[:3, 3]), "orientation": _floats(quaternion_of(home))},
        "limits": {
            _Name(joint.name): [joint.lower, joint.upper]
            for joint in joints
            if math.isfinite(joint.lower) or math.isfinite(joint.upper)
        },
        "speeds": {_Name(joint.name): joint.speed for joint in joints if joint.speed < math.inf},
        "accelerations": {
            _Name(joint.name): joint.acceleration for joint in joints if joint.acceleration < math.inf
        },
        "jerks": {_Name(joint.name): joint.jerk for joint in joints if joint.jerk < math.inf},
        "safety_limits": {_Name(joint.name): list(joint.soft_range) for joint in joints if joint.soft_range},
        "mimic": {
            _Name(axis.name): {"joint": _Name(joints[axis.joint].name), "multiplier": float(axis.multiplier)}
            for axis in axes
            if axis.name != joints[axis.joint].name
        },
    }
    return _document(parameters)


def config_holding_urdf(model: Model, urdf_of: Callable[[Model], str]) -> str:
    """With the SRDF too, so that only the meshes are in other files."""
    mounted, srdf, offset = ending_at_the_mount(model), model.bodies.srdf, []
    srdf = srdf_of_tree(model, srdf and (srdf if is_xml(srdf) else read_text(srdf)))
    if mounted.tip_frame not in model.tree.tf_names:  # the tool has taken its name in TF, as tool_offset does
        T_tip_tool, model = model.tree.joint_above[model.tip_frame].origin, mounted
        offset = _floats([*T_tip_tool[:3, 3], *quaternion_of(T_tip_tool)])
    parameters = {
        "base_frame": _Name(model.base_frame),
        "tip_frame": _Name(model.tip_frame),
        "tool_offset": offset,
        "robot_description": _Lines(urdf_of(model)),
        SRDF: srdf and _Lines(srdf),
    }
    return _document(parameters)


def _document(parameters: dict[str, Any]) -> str:
    document = {"/**": {"ros__parameters": {key: value for key, value in parameters.items() if value}}}
    return str(yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110))


def _floats(values: Any) -> list[float]:
    return [tidy(value) for value in values]


def _screw(line: Line) -> dict[str, Any]:
    if line.slides:
        return {"direction": _floats(line.direction)}
    thread = {"pitch": tidy(line.pitch)} if line.pitch else {}
    return {"axis": _floats(line.direction), "point": _floats(line.point), **thread}
