"""The execution node: MoveIt's actions, carried out by a FollowJointTrajectory controller."""
