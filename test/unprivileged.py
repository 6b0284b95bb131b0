"""Python in a child process to which permissions apply, even if the tests run as root."""

import os
import subprocess
import sys

WITHOUT_OVERRIDE = ["setpriv", "--inh-caps=-all", "--bounding-set=-dac_override,-dac_read_search"]


def run_python(*arguments, **options):
    command = [*WITHOUT_OVERRIDE * (os.geteuid() == 0), sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)
