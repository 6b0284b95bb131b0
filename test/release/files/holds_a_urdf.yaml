robot_description: |
  <robot name="crane">
    <link name="ground"/> <link name="mast"/> <link name="boom"/> <link name="hook"/>
    <joint name="slew" type="continuous">
      <parent link="ground"/> <child link="mast"/> <origin xyz="0 0 0.2"/> <axis xyz="0 0 1"/>
    </joint>
    <joint name="luff" type="revolute">
      <parent link="mast"/> <child link="boom"/> <origin xyz="0 0 1" rpy="0 0.3 0"/> <axis xyz="0 1 0"/>
      <limit lower="-1" upper="0.5" velocity="0.4" effort="1"/>
    </joint>
    <joint name="reach" type="prismatic">
      <parent link="boom"/> <child link="hook"/> <origin xyz="0.8 0 0"/> <axis xyz="1 0 0"/>
      <limit lower="0" upper="0.6" velocity="0.2" effort="1"/>
    </joint>
  </robot>
base_frame: mast
tip_frame: hook
tool_offset: [0, 0, -0.25]
