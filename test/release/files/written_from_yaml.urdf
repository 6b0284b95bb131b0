<?xml version="1.0"?>
<robot name="pen">
  <material name="link">
    <color rgba="0.75 0.77 0.8 1" />
  </material>
  <material name="joint">
    <color rgba="0.16 0.44 0.75 1" />
  </material>
  <link name="stand">
    <visual>
      <origin xyz="0.100481 -0.375 0.15" rpy="0.0 1.202095 -1.308997" />
      <geometry>
        <cylinder radius="0.0468" length="0.832398" />
      </geometry>
      <material name="link" />
    </visual>
  </link>
  <link name="y_link">
    <visual>
      <origin xyz="0.259808 0.15 0.0" rpy="0.0 1.570796 0.523599" />
      <geometry>
        <cylinder radius="0.0468" length="0.600000" />
      </geometry>
      <material name="link" />
    </visual>
    <visual>
      <origin xyz="0.0 0.0 0.0" rpy="0.0 0.0 0.0" />
      <geometry>
        <cylinder radius="0.0703" length="0.187384" />
      </geometry>
      <material name="joint" />
    </visual>
  </link>
  <joint name="y" type="continuous">
    <parent link="stand" />
    <child link="y_link" />
    <origin xyz="0.200961894323342 -0.75 0.3" rpy="0.0 0.0 0.0" />
    <axis xyz="0.0 0.0 1.0" />
    <limit effort="0" velocity="2.0" />
  </joint>
  <link name="elbow_link">
    <visual>
      <origin xyz="0.216506 0.125 0.05" rpy="0.0 1.373401 0.523599" />
      <geometry>
        <cylinder radius="0.0468" length="0.509902" />
      </geometry>
      <material name="link" />
    </visual>
    <visual>
      <origin xyz="0.0 0.0 0.0" rpy="0.0 1.570796 2.094395" />
      <geometry>
        <cylinder radius="0.0703" length="0.187384" />
      </geometry>
      <material name="joint" />
    </visual>
  </link>
  <joint name="elbow" type="revolute">
    <parent link="y_link" />
    <child link="elbow_link" />
    <origin xyz="0.519615242270663 0.3 0.0" rpy="0.0 0.0 0.0" />
    <axis xyz="-0.5 0.866025403784439 0.0" />
    <limit effort="0" velocity="0" lower="-1.5707963267948966" upper="2.5" />
  </joint>
  <link name="follower_link">
    <visual>
      <origin xyz="0.169753 0.098007 -0.039734" rpy="0.0 1.770796 0.523599" />
      <geometry>
        <cylinder radius="0.0468" length="0.400000" />
      </geometry>
      <material name="link" />
    </visual>
    <visual>
      <origin xyz="0.0 0.0 0.0" rpy="0.0 1.570796 2.094395" />
      <geometry>
        <cylinder radius="0.0703" length="0.187384" />
      </geometry>
      <material name="joint" />
    </visual>
  </link>
  <joint name="follower" type="revolute">
    <parent link="elbow_link" />
    <child link="follower_link" />
    <origin xyz="0.433012701892219 0.25 0.1" rpy="0.0 0.0 0.0" />
    <mimic joint="elbow" multiplier="-0.5" />
    <axis xyz="-0.5 0.866025403784439 0.0" />
    <limit effort="0" velocity="0" lower="-1.25" upper="0.7853981633974483" />
  </joint>
  <link name="lift_link">
    <visual>
      <origin xyz="0.0 0.0 0.0" rpy="0.0 2.941593 -2.617994" />
      <geometry>
        <cylinder radius="0.0703" length="0.187384" />
      </geometry>
      <material name="joint" />
    </visual>
  </link>
  <joint name="lift" type="prismatic">
    <parent link="follower_link" />
    <child link="lift_link" />
    <origin xyz="0.339505021524238 0.196013315568248 -0.079467732318025" rpy="0.0 0.0 0.0" />
    <axis xyz="-0.172052687421377 -0.099334665397531 -0.980066577841242" />
    <limit effort="0" velocity="0" lower="0.0" upper="0.3" />
  </joint>
  <link name="pen" />
  <joint name="pen_joint" type="fixed">
    <parent link="lift_link" />
    <child link="pen" />
    <origin xyz="0.0 0.0 0.0" rpy="-3.14159265358979 1.3707963267949 -2.61799387799149" />
  </joint>
</robot>
