# KUKA KR 6 R900 sixx: a spherical wrist, whose three axes meet at (0.9, 0, 0.435).
# Published dimensions (m): shoulder 0.4 up and 0.025 out, upper arm 0.455, elbow offset 0.035,
# forearm 0.42, flange 0.08.
/**:
  ros__parameters:
    base_frame: base_link
    tip_frame: tool0
    joints: [joint_a1, joint_a2, joint_a3, joint_a4, joint_a5, joint_a6]
    screws:
      joint_a1: {axis: [ 0.0, 0.0, -1.0], point: [0.0,   0.0, 0.0]}
      joint_a2: {axis: [ 0.0, 1.0,  0.0], point: [0.025, 0.0, 0.4]}
      joint_a3: {axis: [ 0.0, 1.0,  0.0], point: [0.48,  0.0, 0.4]}
      joint_a4: {axis: [-1.0, 0.0,  0.0], point: [0.9,   0.0, 0.435]}
      joint_a5: {axis: [ 0.0, 1.0,  0.0], point: [0.9,   0.0, 0.435]}
      joint_a6: {axis: [-1.0, 0.0,  0.0], point: [0.9,   0.0, 0.435]}
    home:
      position: [0.98, 0.0, 0.435]
      rpy: [0.0, 1.5707963267948966, 0.0]
    limits:
      joint_a1: [-2.9670597283903604, 2.9670597283903604]  # ±170°
      joint_a2: [-3.3161255787892263, 0.7853981633974483]  # -190° to 45°
      joint_a3: [-2.0943951023931953, 2.722713633111154]   # -120° to 156°
      joint_a4: [-3.2288591161895095, 3.2288591161895095]  # ±185°
      joint_a5: [-2.0943951023931953, 2.0943951023931953]  # ±120°
      joint_a6: [-6.1086523819801535, 6.1086523819801535]  # ±350°
