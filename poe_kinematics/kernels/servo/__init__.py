"""The servo's setpoint, one period at a time."""
