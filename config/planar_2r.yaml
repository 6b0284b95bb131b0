# Two links in the xy plane, L1 = 1 and L2 = 0.8. The tip reaches the ring from L1 - L2 to L1 + L2.
/**:
  ros__parameters:
    base_frame: base_link
    tip_frame: tool0
    joints: [shoulder, elbow]
    screws:  # ω, then v = -ω × (a point on the axis)
      shoulder: [0.0, 0.0, 1.0, 0.0,  0.0, 0.0]
      elbow:    [0.0, 0.0, 1.0, 0.0, -1.0, 0.0]
    home:
      position: [1.8, 0.0, 0.0]
      orientation: [0.0, 0.0, 0.0, 1.0]
