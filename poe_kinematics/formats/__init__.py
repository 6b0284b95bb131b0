"""Robot files in and out: URDF, xacro, SRDF, YAML and DH. No code above this folder asks which it was."""
