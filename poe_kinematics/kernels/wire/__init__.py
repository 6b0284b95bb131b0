"""The two messages that arrive hundreds of times a second, read from their bytes."""
