"""An arm's method, in words."""

from collections.abc import Sequence

from poe_kinematics.ik.axis_groups import EXACTLY
from poe_kinematics.kernels.arguments import Setup


def method_of(setup: Setup, joint_names: Sequence[str]) -> str:
    if setup.freedom == 1:
        return "the self-motion is traced by continuation; its nearest point is searched for"
    if not setup.plans:
        return "Newton–Raphson from the seed and from fixed restarts; solutions are searched for"
    plan = setup.plans[0]
    solver = "elimination" if plan.cuts else "closed form"
    if plan.swept:
        swept = " and ".join(joint_names[joint] for joint in plan.swept)
        return f"a sweep of {swept}, with {solver} for the rest; the nearest solution is searched for"
    if plan.deviation > EXACTLY:
        return "closed form of the nearest ideal arm, and Newton–Raphson; solutions are searched for"
    return f"{solver}; every solution is found"
