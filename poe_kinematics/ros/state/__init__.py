"""The robot, where its joints and the frames around it are, and its own frames on TF."""
