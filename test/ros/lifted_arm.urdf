<?xml version="1.0"?>
<!-- A made-up robot for the node's tests: a lift, a six-joint arm from `torso` to `tool`, and a gripper. -->
<robot name="lifted_arm">
  <link name="floor"/> <link name="floor_turned"/> <link name="torso"/>
  <link name="link1"/> <link name="link2"/> <link name="link3"/>
  <link name="link4"/> <link name="link5"/> <link name="link6"/>
  <link name="tool"/> <link name="camera"/> <link name="left_finger"/> <link name="right_finger"/>

  <joint name="half_turn" type="fixed">
    <parent link="floor"/> <child link="floor_turned"/> <origin rpy="0 0 3.141592653589793"/>
  </joint>
  <joint name="lift" type="prismatic">
    <parent link="floor"/> <child link="torso"/> <origin xyz="0.1 0 0.3" rpy="0 0 0.5"/> <axis xyz="0 0 1"/>
    <limit lower="0" upper="0.5" effort="1" velocity="1"/>
  </joint>
  <joint name="j1" type="revolute">
    <parent link="torso"/> <child link="link1"/> <origin xyz="0 0 0.2"/> <axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" effort="1" velocity="1"/>
  </joint>
  <joint name="j2" type="revolute">
    <parent link="link1"/> <child link="link2"/> <origin xyz="0.05 0 0.1"/> <axis xyz="0 1 0"/>
    <limit lower="-3.1" upper="3.1" effort="1" velocity="1"/>
  </joint>
  <joint name="j3" type="revolute">
    <parent link="link2"/> <child link="link3"/> <origin xyz="0.4 0 0"/> <axis xyz="0 1 0"/>
    <limit lower="-3.1" upper="3.1" effort="1" velocity="1"/>
  </joint>
  <joint name="j4" type="revolute">
    <parent link="link3"/> <child link="link4"/> <origin xyz="0.1 0 0"/> <axis xyz="1 0 0"/>
    <limit lower="-3.14" upper="3.14" effort="1" velocity="1"/>
  </joint>
  <joint name="j5" type="revolute">
    <parent link="link4"/> <child link="link5"/> <origin xyz="0.25 0 0"/> <axis xyz="0 1 0"/>
    <limit lower="-3.1" upper="3.1" effort="1" velocity="1"/>
  </joint>
  <joint name="j6" type="continuous">
    <parent link="link5"/> <child link="link6"/> <origin xyz="0.06 0 0"/> <axis xyz="1 0 0"/>
  </joint>
  <joint name="tool_mount" type="fixed">
    <parent link="link6"/> <child link="tool"/> <origin xyz="0.1 0 0" rpy="0 1.5707963267948966 0"/>
  </joint>
  <joint name="camera_mount" type="fixed">
    <parent link="link6"/> <child link="camera"/> <origin xyz="0.02 0.01 0.07" rpy="0.3 0.2 0.1"/>
  </joint>
  <joint name="left" type="prismatic">
    <parent link="tool"/> <child link="left_finger"/> <axis xyz="0 1 0"/>
    <limit lower="0.01" upper="0.04" effort="1" velocity="1"/>
  </joint>
  <joint name="right" type="prismatic">
    <parent link="tool"/> <child link="right_finger"/> <axis xyz="0 1 0"/>
    <limit lower="-0.04" upper="-0.01" effort="1" velocity="1"/>
    <mimic joint="left" multiplier="-1"/>
  </joint>
</robot>
