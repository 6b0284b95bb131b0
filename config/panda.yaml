# Franka Emika Panda: seven joints, so a pose has endlessly many solutions. Joint 4 cannot reach zero.
# Published dimensions (m): d1 0.333, d3 0.316, elbow offset 0.0825, d5 0.384, a7 0.088, flange 0.107.
/**:
  ros__parameters:
    base_frame: panda_link0
    tip_frame: panda_link8
    joints: [panda_joint1, panda_joint2, panda_joint3, panda_joint4, panda_joint5, panda_joint6, panda_joint7]
    screws:
      panda_joint1: {axis: [0.0,  0.0,  1.0], point: [0.0,    0.0, 0.333]}
      panda_joint2: {axis: [0.0,  1.0,  0.0], point: [0.0,    0.0, 0.333]}
      panda_joint3: {axis: [0.0,  0.0,  1.0], point: [0.0,    0.0, 0.649]}
      panda_joint4: {axis: [0.0, -1.0,  0.0], point: [0.0825, 0.0, 0.649]}
      panda_joint5: {axis: [0.0,  0.0,  1.0], point: [0.0,    0.0, 1.033]}
      panda_joint6: {axis: [0.0, -1.0,  0.0], point: [0.0,    0.0, 1.033]}
      panda_joint7: {axis: [0.0,  0.0, -1.0], point: [0.088,  0.0, 1.033]}
    home:
      position: [0.088, 0.0, 0.926]
      orientation: [1.0, 0.0, 0.0, 0.0]
    limits:
      panda_joint1: [-2.8973,  2.8973]
      panda_joint2: [-1.7628,  1.7628]
      panda_joint3: [-2.8973,  2.8973]
      panda_joint4: [-3.0718, -0.0698]
      panda_joint5: [-2.8973,  2.8973]
      panda_joint6: [-0.0175,  3.7525]
      panda_joint7: [-2.8973,  2.8973]
