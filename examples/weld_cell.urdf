<?xml version="1.0"?>
<!-- A six-joint arm with a spherical wrist, and a turntable in front of it. -->
<robot name="weld_cell">
  <link name="floor"/>

  <link name="table">
    <collision><origin xyz="0 0 -0.02"/><geometry><cylinder radius="0.3" length="0.04"/></geometry></collision>
  </link>
  <joint name="turntable" type="continuous">
    <parent link="floor"/><child link="table"/>
    <origin xyz="1 0 0.55"/><axis xyz="0 0 1"/><limit effort="100" velocity="1"/>
  </joint>

  <link name="turret">
    <collision><origin xyz="0 0 0.2"/><geometry><cylinder radius="0.1" length="0.4"/></geometry></collision>
  </link>
  <joint name="joint_1" type="revolute">
    <parent link="floor"/><child link="turret"/>
    <axis xyz="0 0 1"/><limit lower="-3" upper="3" effort="100" velocity="3"/>
  </joint>

  <link name="upper_arm">
    <collision><origin xyz="0 0 0.275"/><geometry><cylinder radius="0.06" length="0.55"/></geometry></collision>
  </link>
  <joint name="joint_2" type="revolute">
    <parent link="turret"/><child link="upper_arm"/>
    <origin xyz="0 0 0.45"/><axis xyz="0 1 0"/><limit lower="-1.6" upper="2" effort="100" velocity="3"/>
  </joint>

  <link name="elbow">
    <collision><geometry><sphere radius="0.07"/></geometry></collision>
  </link>
  <joint name="joint_3" type="revolute">
    <parent link="upper_arm"/><child link="elbow"/>
    <origin xyz="0 0 0.55"/><axis xyz="0 1 0"/><limit lower="-2.5" upper="2.5" effort="100" velocity="3"/>
  </joint>

  <link name="forearm">
    <collision><origin xyz="0 0 0.33"/><geometry><cylinder radius="0.04" length="0.36"/></geometry></collision>
  </link>
  <joint name="joint_4" type="revolute">
    <parent link="elbow"/><child link="forearm"/>
    <axis xyz="0 0 1"/><limit lower="-3.2" upper="3.2" effort="100" velocity="5"/>
  </joint>

  <link name="wrist">
    <collision><geometry><sphere radius="0.045"/></geometry></collision>
  </link>
  <joint name="joint_5" type="revolute">
    <parent link="forearm"/><child link="wrist"/>
    <origin xyz="0 0 0.55"/><axis xyz="0 1 0"/><limit lower="-2.1" upper="2.1" effort="100" velocity="5"/>
  </joint>

  <link name="flange"/>
  <joint name="joint_6" type="revolute">
    <parent link="wrist"/><child link="flange"/>
    <origin xyz="0 0 0.08"/><axis xyz="0 0 1"/><limit lower="-6.2" upper="6.2" effort="100" velocity="7"/>
  </joint>
</robot>
