urdf: arm.urdf.xacro
xacro_arguments: {boom: 0.5}
robot_description_semantic: arm.srdf
group_name: whole
package_paths: [.]
soft_limits: true
joint_limits_file: joint_limits.yaml
robot_description_planning:
  joint_limits:
    fold: {max_acceleration: 6}
limits: {luff: [-1, 1.5]}
speeds: {fold: 2.5}
accelerations: {slew: 3}
