import sys

from poe_kinematics.cli.main import main

sys.exit(main())
