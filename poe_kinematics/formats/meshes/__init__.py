"""What must be known of a mesh file so that no part of it goes missing."""
