"""python -m benchmarks [PART…]"""

import importlib
import sys

from benchmarks.robots import FOLDER

NEED_ROBOTS = ["closed_form", "hard_arms", "goals", "scaling", "paths", "jogging"]
NEED_ROS = ["service", "node_costs", "command_gaps"]
PARTS = [*NEED_ROBOTS, "servo", "collisions", "trajectories", "workspace", "calibration", *NEED_ROS]
FOLDERS = {
    **dict.fromkeys(["closed_form", "hard_arms", "goals", "scaling", "workspace"], "ik."),
    **dict.fromkeys(["paths", "jogging", "servo", "trajectories"], "motion."),
    **dict.fromkeys(NEED_ROS, "node."),
}

for part in sys.argv[1:] or PARTS:
    if part not in PARTS:
        sys.exit(f"unknown part {part!r}; choose from {', '.join(PARTS)}")
    if part in NEED_ROBOTS and not FOLDER.is_dir():
        print(f"{part}: skipped, since the published robot descriptions are not in {FOLDER}")
    else:
        importlib.import_module(f"benchmarks.{FOLDERS.get(part, '')}{part}").main()
