/**:
  ros__parameters:
    base_frame: "foot"
    tip_frame: "hook"
    joints: ["slew", "luff", "fold"]
    screws:
      "slew":
        axis: [0.0, 0.0, 1.0]
        point: [0.0, 0.0, 0.3]
      "luff":
        axis: [0.0, 1.0, 0.0]
        point: [0.0, 0.0, 0.3]
      "fold":
        axis: [0.0, 1.0, 0.0]
        point: [0.4, 0.0, 0.3]
    home:
      position: [0.7, 0.0, 0.3]
      orientation: [0.0, 0.0, 0.0, 1.0]
    limits:
      "slew": [-3.0, 3.0]
      "luff": [-2.0, 2.0]
      "fold": [-2.0943951023931953, 2.5]
    speeds:
      "slew": 2.0
      "luff": 1.5
      "fold": 3.0
    accelerations:
      "slew": 5.0
      "luff": 4.0
    safety_limits:
      "slew": [-2.9, 2.8]
