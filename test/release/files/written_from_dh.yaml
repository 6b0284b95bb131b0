/**:
  ros__parameters:
    base_frame: "base_link"
    tip_frame: "tool0"
    joints: ["waist", "shoulder", "reach"]
    screws:
      "waist":
        axis: [0.0, 0.0, 1.0]
        point: [0.0, 0.0, 0.3]
      "shoulder":
        axis: [0.0, -1.0, 0.0]
        point: [0.1, 0.0, 0.3]
      "reach":
        direction: [-0.198669330795061, 0.0, 0.980066577841242]
    home:
      position: [0.482093164596744, 0.0, 0.428471061210087]
      orientation: [0.0, -0.099833416646828, 0.0, 0.995004165278026]
    limits:
      "waist": [-1.5707963267948966, 1.5707963267948966]
      "reach": [0.0, 0.5]
