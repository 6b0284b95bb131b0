"""Robot files in and out: URDF, xacro, MJCF, SRDF, YAML and DH. No code above asks which it was."""
