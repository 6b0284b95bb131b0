/**:
  ros__parameters:
    base_frame: stand
    tip_frame: pen
    joints: [y, elbow, follower, lift, "1"]
    screw_frame: body
    screws:
      y: [0, 0, 1, 0, 1.5, 0]
      elbow: {axis: [0, 1, 0], point: [-0.9, 0, 0]}
      follower: {axis: [0, 1, 0], point: [-0.4, 0, 0.1]}
      lift: {direction: [0, 0, -1]}
      "1": {axis: [1, 0, 0], point: [0, 0, 0], pitch: 0.01}
    home:
      position: [1.5, 0, 0.3]
      rpy: [0, 0, pi/6]
    limits:
      elbow: [-pi/2, 2.5]
      lift: [0, 0.3]
    speeds:
      y: 2
    mimic:
      follower: {joint: elbow, multiplier: -0.5, offset: 0.2}
    tool_offset: [0, 0, 0.1, 0, pi/2, 0]
    publish_links: true
