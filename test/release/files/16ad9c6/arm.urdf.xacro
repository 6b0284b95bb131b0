<robot name="crane" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="boom" default="0.4"/>
  <link name="foot"/><link name="mast"/><link name="boom"/><link name="jib"/><link name="hook"/>
  <joint name="slew" type="revolute">
    <parent link="foot"/><child link="mast"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="2" acceleration="5" effort="1"/>
    <safety_controller soft_lower_limit="-2.9" soft_upper_limit="2.8" k_velocity="1"/>
  </joint>
  <joint name="luff" type="revolute">
    <parent link="mast"/><child link="boom"/><origin xyz="0 0 0.3"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" velocity="3" effort="1"/>
  </joint>
  <joint name="fold" type="revolute">
    <parent link="boom"/><child link="jib"/><origin xyz="$(arg boom) 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="2.5" velocity="3" effort="1"/>
  </joint>
  <joint name="end" type="fixed"><parent link="jib"/><child link="hook"/><origin xyz="0.3 0 0"/></joint>
</robot>
