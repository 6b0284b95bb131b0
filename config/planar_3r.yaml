# Three links in the xy plane, L1 = 1, L2 = 0.8 and L3 = 0.3. The wrist sets the tip's heading.
/**:
  ros__parameters:
    base_frame: base_link
    tip_frame: tool0
    joints: [shoulder, elbow, wrist]
    screws:  # ω, then v = -ω × (a point on the axis)
      shoulder: [0.0, 0.0, 1.0, 0.0,  0.0, 0.0]
      elbow:    [0.0, 0.0, 1.0, 0.0, -1.0, 0.0]
      wrist:    [0.0, 0.0, 1.0, 0.0, -1.8, 0.0]
    home:
      position: [2.1, 0.0, 0.0]
      orientation: [0.0, 0.0, 0.0, 1.0]
