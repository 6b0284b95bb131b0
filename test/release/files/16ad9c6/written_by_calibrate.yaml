/**:
  ros__parameters:
    base_frame: "foot"
    tip_frame: "hook"
    joints: ["slew", "luff", "fold"]
    screws:
      "slew":
        axis: [0.0, 0.0, 1.0]
        point: [0.0, 0.0, 0.299999999977648]
      "luff":
        axis: [0.0, 1.0, -7.450743e-09]
        point: [-2.9332858e-08, 0.003000030070048, 0.299999999977648]
      "fold":
        axis: [-7.9660016e-08, 0.999999999999996, 4.3115919e-08]
        point: [0.401999983158023, 0.003000030070049, 0.300000012575461]
    home:
      position: [0.705984788994847, 0.003000054416554, 0.296960055806005]
      orientation: [2.155796e-08, -1.5022463e-08, 3.9830008e-08, 0.999999999999999]
    limits:
      "slew": [-3.0, 3.0]
      "luff": [-2.0, 2.0]
      "fold": [-2.5, 2.5]
    speeds:
      "slew": 2.0
      "luff": 3.0
      "fold": 3.0
    accelerations:
      "slew": 5.0
    safety_limits:
      "slew": [-2.9, 2.8]
