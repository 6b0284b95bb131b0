"""From candidates and seeds to solutions, or else to the closest attainable configuration and its cause."""
