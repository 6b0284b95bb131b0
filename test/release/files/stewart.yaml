# A Stewart platform. A joint's position is its leg's whole length, from anchor to anchor, in metres.
/**:
  ros__parameters:
    mechanism: stewart
    base_frame: base_link
    tip_frame: platform
    joints: [leg1, leg2, leg3, leg4, leg5, leg6]
    base_anchors:  # on a circle of 0.5 m, at -10°, 10°, 110°, 130°, 230° and 250°
      leg1: [ 0.492404, -0.086824, 0.0]
      leg2: [ 0.492404,  0.086824, 0.0]
      leg3: [-0.171010,  0.469846, 0.0]
      leg4: [-0.321394,  0.383022, 0.0]
      leg5: [-0.321394, -0.383022, 0.0]
      leg6: [-0.171010, -0.469846, 0.0]
    platform_anchors:  # on a circle of 0.3 m, at -50°, 50°, 70°, 170°, 190° and 290°
      leg1: [ 0.192836, -0.229813, 0.0]
      leg2: [ 0.192836,  0.229813, 0.0]
      leg3: [ 0.102606,  0.281908, 0.0]
      leg4: [-0.295442,  0.052094, 0.0]
      leg5: [-0.295442, -0.052094, 0.0]
      leg6: [ 0.102606, -0.281908, 0.0]
    home:  # where the search for the first pose starts
      position: [0.0, 0.0, 0.6]
    limits:
      leg1: [0.4, 1.0]
      leg2: [0.4, 1.0]
      leg3: [0.4, 1.0]
      leg4: [0.4, 1.0]
      leg5: [0.4, 1.0]
      leg6: [0.4, 1.0]
