<?xml version="1.0"?>
<!-- A waist of two joints, and two arms of seven. They hang down at zero, and each hand points along its z. -->
<robot name="two_hands">
  <link name="pelvis">
    <collision><origin xyz="0 0 -0.3"/><geometry><cylinder radius="0.08" length="0.5"/></geometry></collision>
  </link>
  <link name="hips"/>
  <joint name="waist_yaw" type="revolute">
    <parent link="pelvis"/><child link="hips"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/><limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <link name="torso">
    <collision><origin xyz="0 0 0.28"/><geometry><box size="0.14 0.24 0.36"/></geometry></collision>
  </link>
  <joint name="waist_pitch" type="revolute">
    <parent link="hips"/><child link="torso"/>
    <origin xyz="0 0 0.02"/><axis xyz="0 1 0"/><limit lower="-0.3" upper="0.8" effort="50" velocity="2"/>
  </joint>

  <link name="left_shoulder"/>
  <joint name="left_shoulder_pitch" type="revolute">
    <parent link="torso"/><child link="left_shoulder"/>
    <origin xyz="0 0.2 0.42"/><axis xyz="0 1 0"/><limit lower="-3" upper="1" effort="50" velocity="2"/>
  </joint>
  <link name="left_upper_arm_root"/>
  <joint name="left_shoulder_roll" type="revolute">
    <parent link="left_shoulder"/><child link="left_upper_arm_root"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/><limit lower="-0.5" upper="2" effort="50" velocity="2"/>
  </joint>
  <link name="left_upper_arm">
    <collision><origin xyz="0 0 -0.13"/><geometry><cylinder radius="0.035" length="0.22"/></geometry></collision>
  </link>
  <joint name="left_shoulder_yaw" type="revolute">
    <parent link="left_upper_arm_root"/><child link="left_upper_arm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/><limit lower="-2" upper="2" effort="50" velocity="2"/>
  </joint>
  <link name="left_elbow_link"/>
  <joint name="left_elbow" type="revolute">
    <parent link="left_upper_arm"/><child link="left_elbow_link"/>
    <origin xyz="0 0 -0.3"/><axis xyz="0 1 0"/><limit lower="-2.3" upper="-0.05" effort="50" velocity="2"/>
  </joint>
  <link name="left_forearm">
    <collision><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.03" length="0.18"/></geometry></collision>
  </link>
  <joint name="left_wrist_roll" type="revolute">
    <parent link="left_elbow_link"/><child link="left_forearm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/><limit lower="-2.8" upper="2.8" effort="50" velocity="2"/>
  </joint>
  <link name="left_wrist"/>
  <joint name="left_wrist_pitch" type="revolute">
    <parent link="left_forearm"/><child link="left_wrist"/>
    <origin xyz="0 0 -0.28"/><axis xyz="0 1 0"/><limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <link name="left_palm">
    <collision><origin xyz="0 0 -0.08"/><geometry><box size="0.07 0.03 0.1"/></geometry></collision>
  </link>
  <joint name="left_wrist_yaw" type="revolute">
    <parent link="left_wrist"/><child link="left_palm"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/><limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <link name="left_hand"/>
  <joint name="left_hand_mount" type="fixed"><parent link="left_palm"/><child link="left_hand"/><origin xyz="0 0 -0.08" rpy="0 3.141592653589793 0"/></joint>

  <link name="right_shoulder"/>
  <joint name="right_shoulder_pitch" type="revolute">
    <parent link="torso"/><child link="right_shoulder"/>
    <origin xyz="0 -0.2 0.42"/><axis xyz="0 1 0"/><limit lower="-3" upper="1" effort="50" velocity="2"/>
  </joint>
  <link name="right_upper_arm_root"/>
  <joint name="right_shoulder_roll" type="revolute">
    <parent link="right_shoulder"/><child link="right_upper_arm_root"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/><limit lower="-2" upper="0.5" effort="50" velocity="2"/>
  </joint>
  <link name="right_upper_arm">
    <collision><origin xyz="0 0 -0.13"/><geometry><cylinder radius="0.035" length="0.22"/></geometry></collision>
  </link>
  <joint name="right_shoulder_yaw" type="revolute">
    <parent link="right_upper_arm_root"/><child link="right_upper_arm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/><limit lower="-2" upper="2" effort="50" velocity="2"/>
  </joint>
  <link name="right_elbow_link"/>
  <joint name="right_elbow" type="revolute">
    <parent link="right_upper_arm"/><child link="right_elbow_link"/>
    <origin xyz="0 0 -0.3"/><axis xyz="0 1 0"/><limit lower="-2.3" upper="-0.05" effort="50" velocity="2"/>
  </joint>
  <link name="right_forearm">
    <collision><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.03" length="0.18"/></geometry></collision>
  </link>
  <joint name="right_wrist_roll" type="revolute">
    <parent link="right_elbow_link"/><child link="right_forearm"/>
    <origin xyz="0 0 0"/><axis xyz="0 0 1"/><limit lower="-2.8" upper="2.8" effort="50" velocity="2"/>
  </joint>
  <link name="right_wrist"/>
  <joint name="right_wrist_pitch" type="revolute">
    <parent link="right_forearm"/><child link="right_wrist"/>
    <origin xyz="0 0 -0.28"/><axis xyz="0 1 0"/><limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <link name="right_palm">
    <collision><origin xyz="0 0 -0.08"/><geometry><box size="0.07 0.03 0.1"/></geometry></collision>
  </link>
  <joint name="right_wrist_yaw" type="revolute">
    <parent link="right_wrist"/><child link="right_palm"/>
    <origin xyz="0 0 0"/><axis xyz="1 0 0"/><limit lower="-1.5" upper="1.5" effort="50" velocity="2"/>
  </joint>
  <link name="right_hand"/>
  <joint name="right_hand_mount" type="fixed"><parent link="right_palm"/><child link="right_hand"/><origin xyz="0 0 -0.08" rpy="0 3.141592653589793 0"/></joint>
</robot>
