"""Where the solutions form a continuum: its nearest member, and the nearest that a filter accepts."""
