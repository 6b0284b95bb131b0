"""Where an arm can reach, and in how many orientations."""

from poe_kinematics.workspace.maps import WorkspaceMap
from poe_kinematics.workspace.reach import dexterity, is_dextrous, is_reachable, map_workspace

__all__ = ["WorkspaceMap", "dexterity", "is_dextrous", "is_reachable", "map_workspace"]
