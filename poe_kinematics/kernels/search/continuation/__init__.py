"""With one joint to spare the solutions lie on curves. This traces them, and finds their nearest point."""
