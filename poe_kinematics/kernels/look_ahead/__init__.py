"""Using the room that a path's tolerances and spare joints leave."""
