<?xml version="1.0"?>
<robot name="hook">
  <material name="link">
    <color rgba="0.75 0.77 0.8 1" />
  </material>
  <material name="joint">
    <color rgba="0.16 0.44 0.75 1" />
  </material>
  <link name="foot">
    <visual>
      <origin xyz="0.0 0.0 0.15" rpy="0.0 0.0 0.0" />
      <geometry>
        <cylinder radius="0.0200" length="0.300000" />
      </geometry>
      <material name="link" />
    </visual>
  </link>
  <link name="slew_link">
    <visual>
      <origin xyz="0.0 0.0 0.0" rpy="0.0 0.0 0.0" />
      <geometry>
        <cylinder radius="0.0300" length="0.080000" />
      </geometry>
      <material name="joint" />
    </visual>
  </link>
  <joint name="slew" type="revolute">
    <parent link="foot" />
    <child link="slew_link" />
    <origin xyz="0.0 0.0 0.3" rpy="0.0 0.0 0.0" />
    <axis xyz="0.0 0.0 1.0" />
    <limit effort="0" velocity="2.0" lower="-3.0" upper="3.0" acceleration="5.0" />
    <safety_controller k_velocity="0" soft_lower_limit="-2.9" soft_upper_limit="2.8" />
  </joint>
  <link name="luff_link">
    <visual>
      <origin xyz="0.2 0.0 0.0" rpy="0.0 1.570796 0.0" />
      <geometry>
        <cylinder radius="0.0200" length="0.400000" />
      </geometry>
      <material name="link" />
    </visual>
    <visual>
      <origin xyz="0.0 0.0 0.0" rpy="0.0 1.570796 1.570796" />
      <geometry>
        <cylinder radius="0.0300" length="0.080000" />
      </geometry>
      <material name="joint" />
    </visual>
  </link>
  <joint name="luff" type="revolute">
    <parent link="slew_link" />
    <child link="luff_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0.0 0.0 0.0" />
    <axis xyz="0.0 1.0 0.0" />
    <limit effort="0" velocity="1.5" lower="-2.0" upper="2.0" acceleration="4.0" />
  </joint>
  <link name="fold_link">
    <visual>
      <origin xyz="0.15 0.0 0.0" rpy="0.0 1.570796 0.0" />
      <geometry>
        <cylinder radius="0.0200" length="0.300000" />
      </geometry>
      <material name="link" />
    </visual>
    <visual>
      <origin xyz="0.0 0.0 0.0" rpy="0.0 1.570796 1.570796" />
      <geometry>
        <cylinder radius="0.0300" length="0.080000" />
      </geometry>
      <material name="joint" />
    </visual>
  </link>
  <joint name="fold" type="revolute">
    <parent link="luff_link" />
    <child link="fold_link" />
    <origin xyz="0.4 0.0 0.0" rpy="0.0 0.0 0.0" />
    <axis xyz="0.0 1.0 0.0" />
    <limit effort="0" velocity="3.0" lower="-2.0943951023931953" upper="2.5" />
  </joint>
  <link name="hook" />
  <joint name="hook_joint" type="fixed">
    <parent link="fold_link" />
    <child link="hook" />
    <origin xyz="0.3 0.0 0.0" rpy="0.0 0.0 0.0" />
  </joint>
</robot>
