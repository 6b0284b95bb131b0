"""What the robot must keep clear of: obstacles, and the objects that it holds."""
