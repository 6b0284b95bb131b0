<?xml version="1.0"?>
<package format="3">
  <name>poe_kinematics_msgs</name>
  <version>0.1.0</version>
  <description>The service types of the poe_kinematics node</description>
  <maintainer email="maintainers@users.noreply.poekinematics.example">Poekinematics maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>geometry_msgs</depend>
  <depend>sensor_msgs</depend>

  <exec_depend>rosidl_default_runtime</exec_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
