<?xml version="1.0"?>
<package format="3">
  <name>poe_kinematics</name>
  <version>0.1.0</version>
  <description>Forward and inverse kinematics from screw axes, as a library and a ROS 2 node</description>
  <maintainer email="maintainers@users.noreply.poekinematics.example">Poekinematics maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- The kernels need Cython 3. On Ubuntu 22.04, cython3 is 0.29. -->
  <buildtool_depend condition="$ROS_DISTRO != humble">cython3</buildtool_depend>
  <buildtool_depend condition="$ROS_DISTRO == humble">python3-pip</buildtool_depend>
  <buildtool_depend condition="$ROS_DISTRO == humble">python-cython-pip</buildtool_depend>
  <buildtool_depend>python3-setuptools</buildtool_depend>
  <build_depend>python3-dev</build_depend>

  <depend>python3-numpy</depend>
  <depend>python3-scipy</depend>

  <!-- poe_kinematics_msgs is optional and has no rosdep key, so it is not listed: see docs/install.md. -->
  <exec_depend>action_msgs</exec_depend>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>coal</exec_depend>
  <exec_depend>control_msgs</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>moveit_msgs</exec_depend>
  <exec_depend>octomap_msgs</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>shape_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>tf_transformations</exec_depend>
  <exec_depend>trajectory_msgs</exec_depend>
  <exec_depend>unique_identifier_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <exec_depend>xacro</exec_depend>

  <test_depend>pinocchio</test_depend>
  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
