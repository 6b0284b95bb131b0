# Universal Robots UR5e: three parallel axes and an offset wrist. At home it lies stretched out along x.
# Published dimensions (m): d1 0.1625, a2 0.425, a3 0.3922, d4 0.1333, d5 0.0997, d6 0.0996.
/**:
  ros__parameters:
    base_frame: base_link
    tip_frame: tool0
    joints: [shoulder_pan_joint, shoulder_lift_joint, elbow_joint, wrist_1_joint, wrist_2_joint, wrist_3_joint]
    screws:  # ω, then v = -ω × (a point on the axis)
      shoulder_pan_joint:  [0.0, 0.0,  1.0,  0.0,    0.0,    0.0]
      shoulder_lift_joint: [0.0, 1.0,  0.0, -0.1625, 0.0,    0.0]
      elbow_joint:         [0.0, 1.0,  0.0, -0.1625, 0.0,    0.425]
      wrist_1_joint:       [0.0, 1.0,  0.0, -0.1625, 0.0,    0.8172]
      wrist_2_joint:       [0.0, 0.0, -1.0, -0.1333, 0.8172, 0.0]
      wrist_3_joint:       [0.0, 1.0,  0.0, -0.0628, 0.0,    0.8172]
    home:
      position: [0.8172, 0.2329, 0.0628]
      orientation: [0.0, 0.7071067811865476, 0.7071067811865476, 0.0]
    limits:  # ±360°, and ±180° at the elbow
      shoulder_pan_joint:  [-6.283185307179586, 6.283185307179586]
      shoulder_lift_joint: [-6.283185307179586, 6.283185307179586]
      elbow_joint:         [-3.141592653589793, 3.141592653589793]
      wrist_1_joint:       [-6.283185307179586, 6.283185307179586]
      wrist_2_joint:       [-6.283185307179586, 6.283185307179586]
      wrist_3_joint:       [-6.283185307179586, 6.283185307179586]
