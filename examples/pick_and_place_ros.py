"""The job of pick_and_place.py, through pymoveit2 and with no move_group. Run each line in its own shell:

ros2 launch poe_kinematics kinematics.launch.py config:=ur5e controller:=arm serve_planning_scene:=true
ros2 run poe_kinematics demo_motion --ros-args -p config_file:=config/ur5e.yaml -p controller:=arm
python examples/pick_and_place_ros.py

The second line is a make-believe arm. For a real one, leave it out and name the real controller.
"""

import math
import threading
import time
from collections.abc import Callable
from functools import partial

import rclpy
from moveit_msgs.action import ExecuteTrajectory
from pick_and_place import APPROACH, ARM, BOXES, GRIP, HOME, IN_THE_BIN, MOST_TILT, ON_THE_SHELF, PART
from pymoveit2 import MoveIt2
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor

UNTURNED, DOWN = (0.0, 0.0, 0.0, 1.0), (1.0, 0.0, 0.0, 0.0)  # quaternions
PATIENCE = 20.0  # seconds


def finish(moveit: MoveIt2, what: str) -> None:
    if not moveit.wait_until_executed():
        raise SystemExit(f"{what}: {moveit.last_failure() or 'it could not be planned'}")
    print(f"{what}: done", flush=True)


def move_above(
    moveit: MoveIt2, part: tuple[float, float, float], height: float, straight: bool = False
) -> None:
    x, y, z = part
    position = x, y, z + GRIP + height
    moveit.move_to_pose(
        position=position, quat_xyzw=DOWN, cartesian=straight, cartesian_fraction_threshold=1.0
    )


def change_scene(moveit: MoveIt2, send: Callable[[], None], name: str, is_held: bool = False) -> None:
    """A topic has no reply, and a move that is planned too soon would not see the change. So read it back."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        send()
        if moveit.update_planning_scene():
            scene = moveit.planning_scene
            held = [each.object for each in scene.robot_state.attached_collision_objects]
            if name in [each.id for each in (held if is_held else scene.world.collision_objects)]:
                return
        time.sleep(0.2)
    raise SystemExit(f"the scene did not take {name!r}")


def pick_and_place(moveit: MoveIt2) -> None:
    for name, (size, centre) in {**BOXES, "part": (PART, IN_THE_BIN)}.items():
        change_scene(moveit, partial(moveit.add_collision_box, name, size, None, centre, UNTURNED), name)
    move_above(moveit, IN_THE_BIN, APPROACH)
    finish(moveit, "to the bin")
    move_above(moveit, IN_THE_BIN, 0, straight=True)
    finish(moveit, "down")

    change_scene(moveit, partial(moveit.attach_collision_object, "part"), "part", is_held=True)
    moveit.set_path_orientation_constraint(DOWN, tolerance=(MOST_TILT, MOST_TILT, math.pi))
    move_above(moveit, ON_THE_SHELF, APPROACH)
    finish(moveit, "to the shelf")
    moveit.clear_path_constraints()
    move_above(moveit, ON_THE_SHELF, 0, straight=True)
    finish(moveit, "down")

    change_scene(moveit, partial(moveit.detach_collision_object, "part"), "part")
    moveit.move_to_configuration(HOME)
    finish(moveit, "home")


def main() -> None:
    rclpy.init()
    node, executor = rclpy.create_node("pick_and_place"), SingleThreadedExecutor()
    moveit = MoveIt2(node, list(ARM.joint_names), ARM.base_frame, ARM.tip_frame)
    moveit.allowed_planning_time = 5.0
    executor.add_node(node)
    (spinning := threading.Thread(target=executor.spin)).start()
    try:
        # pymoveit2 does not wait for this server, and would fail the first move.
        if not ActionClient(node, ExecuteTrajectory, "execute_trajectory").wait_for_server(PATIENCE):
            raise SystemExit("nobody serves execute_trajectory: give the launch file a controller")
        pick_and_place(moveit)
    finally:
        executor.shutdown()
        spinning.join()
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
