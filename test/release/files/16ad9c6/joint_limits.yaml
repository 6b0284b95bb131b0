joint_limits:
  luff: {has_velocity_limits: true, max_velocity: 1.5, has_acceleration_limits: true, max_acceleration: 4}
  fold: {min_position: !degrees -120}
