"""A wrong or unknown keyword is refused at once, by its name."""

from functools import partial

import numpy as np
import pytest

from arms import configured
from poe_kinematics import InputError
from poe_kinematics.motion import Tracker, follow_path, joint_velocity, manipulability, plan_cartesian
from poe_kinematics.workspace import dexterity

ARM, Q = configured("ur5e"), np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1])
T = ARM.fk(Q)
OF_IK = "goal accept weights locked limits position_tolerance orientation_tolerance timeout method explain"
OF_VELOCITY = "goal weights null_space null_gain speed_limits horizon frame"
CALLS = {
    "ik": (partial(ARM.ik, T), f"{OF_IK} unknown"),
    "ik_all": (partial(ARM.ik_all, T), f"{OF_IK} unknown"),
    "ik_batch": (partial(ARM.ik_batch, [T]), f"{OF_IK} threads unknown"),
    "follow_path": (partial(follow_path, ARM, [T]), f"{OF_IK} max_joint_step unknown"),
    "plan_cartesian": (partial(plan_cartesian, ARM, Q, [T]), f"{OF_IK} tool_speed speed_limits unknown"),
    "joint_velocity": (partial(joint_velocity, ARM, Q, np.ones(6)), OF_VELOCITY),
    "Tracker": (partial(Tracker, ARM, lambda _: T), f"{OF_VELOCITY} gain position_tolerance may_bend"),
    "manipulability": (partial(manipulability, ARM, Q), "part"),
    "jacobian": (partial(ARM.jacobian, Q), "frame link"),
    "dexterity": (partial(dexterity, ARM, [0.3, 0.3, 0.3]), "goal orientations"),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_value_of_the_wrong_kind(name):
    call, keywords = CALLS[name]
    for keyword in keywords.split():
        for value in np.ones(5), ["up"], "up", object():
            call()  # so that there are earlier options to compare with
            with pytest.raises(InputError, match=keyword):
                call(**{keyword: value})


def test_a_tracker_is_refused_before_its_first_step():
    with pytest.raises(InputError, match="unknown keyword 'acceleration_limits'"):
        Tracker(ARM, lambda _: T, acceleration_limits=20)
    with pytest.raises(InputError, match="trajectory must be a function"):
        Tracker(ARM, [T])
