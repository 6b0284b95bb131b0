from enum import IntEnum

class Restraint(IntEnum):
    FREE = 0
    SPEED_LIMIT = 1
    JOINT_LIMIT = 2
    SINGULARITY = 3
    TOO_FEW_JOINTS = 4
    OUT_OF_REACH = 5
