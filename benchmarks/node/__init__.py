"""The running node, over real DDS in a private domain."""
