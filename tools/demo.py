"""`make demo`: starts the UR5e node, moves the arm, reads its TF, and asks for inverse kinematics."""

import math
import sys
from collections.abc import Iterable

from geometry_msgs.msg import Point, Pose, Vector3
from moveit_msgs.msg import MoveItErrorCodes
from moveit_msgs.srv import GetPositionIK

from poe_kinematics import Chain
from tools.probe import CONFIGS, Probe

CONFIG = CONFIGS / "ur5e.yaml"
START = [0.3, -1.2, 1.5, -1.9, -1.57, 0.4]


def numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:7.3f}" for value in values)


def xyz(point: Point | Vector3) -> list[float]:
    return [point.x, point.y, point.z]


def compute_ik(probe: Probe, target: Pose) -> GetPositionIK.Response:
    request = GetPositionIK.Request()
    request.ik_request.pose_stamped.pose = target
    return probe.call(GetPositionIK, "compute_ik", request)


def main() -> int:
    arm = Chain.from_yaml(CONFIG)
    with Probe() as probe:
        probe.start_node(config_file=CONFIG)
        print(f"Started the node for a UR5e ({arm.family}).\n")

        (tool,) = probe.move_to(arm.joint_names, START).transforms
        x, y, z = xyz(tool.transform.translation)
        print(f"Published joint_states     {numbers(START)} rad")
        print(
            f"/tf puts {tool.child_frame_id} at          {numbers([x, y, z])} m in {tool.header.frame_id}\n"
        )

        target = Pose(position=Point(x=x, y=y, z=z + 0.1), orientation=tool.transform.rotation)
        reply = compute_ik(probe, target)
        if reply.error_code.val != MoveItErrorCodes.SUCCESS:
            sys.exit(f"compute_ik failed: {reply.error_code}")
        solution = reply.solution.joint_state
        print(f"Asked compute_ik for       {numbers(xyz(target.position))} m, 10 cm higher")
        print(f"The nearest solution is    {numbers(solution.position)} rad")

        (tool,) = probe.move_to(solution.name, solution.position).transforms
        reached = xyz(tool.transform.translation)
        miss = math.dist(reached, xyz(target.position))
        print(f"Published that; /tf says   {numbers(reached)} m, {miss:.0e} m from the target\n")

        outcome = compute_ik(probe, Pose(position=Point(x=10.0))).error_code
        print(f"A target 10 m away gets error {outcome.val}: {getattr(outcome, 'message', 'no solution')}")
    return 0 if miss < 1e-9 and outcome.val == MoveItErrorCodes.NO_IK_SOLUTION else 1


if __name__ == "__main__":
    sys.exit(main())
