# The textbook spatial 3R chain, with L1 = 1 and L2 = 0.5.
# Its axes are z through the origin, -y through (L1, 0, 0), and x through (0, 0, -L2).
/**:
  ros__parameters:
    base_frame: base_link
    tip_frame: tool0
    joints: [joint_1, joint_2, joint_3]
    screws:  # ω, then v = -ω × (a point on the axis)
      joint_1: [0.0,  0.0, 1.0, 0.0,  0.0,  0.0]
      joint_2: [0.0, -1.0, 0.0, 0.0,  0.0, -1.0]
      joint_3: [1.0,  0.0, 0.0, 0.0, -0.5,  0.0]
    home:
      position: [1.0, 0.0, -0.5]
      rpy: [0.0, 1.5707963267948966, 0.0]
