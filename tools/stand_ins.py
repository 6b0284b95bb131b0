"""Turns stand_ins.txt into message packages that colcon can build."""

import re
from pathlib import Path

DEFINITIONS = Path(__file__).with_suffix(".txt")

# The fields that moveit_msgs 2.2.1, which is Humble's, does not have yet, and those that it names otherwise.
RENAMED_SINCE_HUMBLE = {"cartesian_speed_limited_link": "cartesian_speed_end_effector_link"}
SINCE_HUMBLE = {
    "action/ExecuteTrajectory.action": ("controller_names",),
    "msg/MoveItErrorCodes.msg": ("message", "source"),
    "srv/GetCartesianPath.srv": (
        "max_velocity_scaling_factor",
        "max_acceleration_scaling_factor",
        "cartesian_speed_limited_link",
        "max_cartesian_speed",
    ),
}

PACKAGE_XML = """\
<package format="3">
  <name>{name}</name>
  <version>0.0.0</version>
  <description>A stand-in for the few types of {name} that poe_kinematics needs</description>
  <maintainer email="maintainers@users.noreply.poekinematics.example">poe_kinematics</maintainer>
  <license>Apache-2.0</license>
  {depends}
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""

CMAKE_LISTS = """\
cmake_minimum_required(VERSION 3.16)
project({name})
foreach(dependency ament_cmake rosidl_default_generators {depends})
  find_package(${{dependency}} REQUIRED)
endforeach()
# Only Python uses a stand-in, and C++'s type support would take half of the build.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^rosidl_[a-z_]*_cpp:")
rosidl_generate_interfaces({name} {files} DEPENDENCIES {depends})
# Reading headers is most of the compiler's work, so each library is one unit. The C structs' library cannot
# be: its files repeat a static name.
foreach(library generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
  set_target_properties({name}__rosidl_${{library}} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endforeach()
ament_package()
"""


def read_packages() -> dict[str, dict[str, str]]:
    """Package name → file name → definition. A package comes after those that it needs."""
    packages: dict[str, dict[str, str]] = {}
    sections = re.findall(r"^\[(\w+)/(\w+)/(\w+)\]\n((?:.+\n)+)", DEFINITIONS.read_text(), re.MULTILINE)
    for package, kind, name, fields in sections:
        packages.setdefault(package, {})[f"{kind}/{name}.{kind}"] = fields
    return packages


def as_on_humble(moveit_msgs: dict[str, str]) -> dict[str, str]:
    def is_old(file: str, line: str) -> bool:
        return line.split()[-1] not in SINCE_HUMBLE.get(file, ())

    def renamed(line: str) -> str:
        return " ".join(RENAMED_SINCE_HUMBLE.get(word, word) for word in line.split()) + "\n"

    return {
        file: "".join(renamed(line) for line in fields.splitlines() if is_old(file, line))
        for file, fields in moveit_msgs.items()
    }


def write_package(folder: Path, definitions: dict[str, str]) -> None:
    """Write the sources of the package that `folder` is named after."""
    depends = sorted(set(re.findall(r"^(\w+)/", "".join(definitions.values()), re.MULTILINE)))
    files = {
        **definitions,
        "package.xml": PACKAGE_XML.format(
            name=folder.name, depends="".join(f"<depend>{name}</depend>" for name in depends)
        ),
        "CMakeLists.txt": CMAKE_LISTS.format(
            name=folder.name, depends=" ".join(depends), files=" ".join(definitions)
        ),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
