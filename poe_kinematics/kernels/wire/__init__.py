"""The messages that come and go hundreds of times a second, as bytes."""
