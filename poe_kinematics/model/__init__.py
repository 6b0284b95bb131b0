"""Robot descriptions, and the one Model that they all become."""
