# A delta robot, whose platform hangs below its base. The arms point along x, and 120° and 240° on.
/**:
  ros__parameters:
    mechanism: delta
    base_frame: base_link
    tip_frame: platform
    joints: [arm1, arm2, arm3]
    base_radius: 0.2
    platform_radius: 0.05
    upper_arm: 0.3
    forearm: 0.7
    limits:  # an angle is zero when the upper arm is level, and grows downwards
      arm1: [-0.7, 1.6]
      arm2: [-0.7, 1.6]
      arm3: [-0.7, 1.6]
