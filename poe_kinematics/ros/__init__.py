"""The ROS 2 node: thin adapters from messages to the library. Start reading at node.py."""
