"""Motion for planners: joint velocities, Cartesian paths and obstacles."""
