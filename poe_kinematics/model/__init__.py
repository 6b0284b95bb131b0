"""The robot: links, screws and limits, the same whatever it was read from."""
