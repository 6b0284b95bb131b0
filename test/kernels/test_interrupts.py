"""Long calls yield to Ctrl-C. Signals go to the main thread, so a child makes the calls.

A timer keeps sending signals, and the third that is handled raises. A kernel that never looks handles only
one, when it has ended. Threads that are not stopped would run into the child's timeout.
"""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, repeat

import numpy as np
import pytest

from arms import configured
from poe_kinematics import Chain
from poe_kinematics.ik import batch
from poe_kinematics.motion import Scene, Shape, follow_path
from poe_kinematics.workspace import map_workspace

READY = np.array([0, -0.4, 0, -2.2, 0, 1.8, 0.8])


def assert_interrupted(call, *arguments, **keywords):
    handled = count(1)

    def handle(*_):
        if next(handled) == 3:
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, handle)
    with pytest.raises(KeyboardInterrupt):
        signal.setitimer(signal.ITIMER_REAL, 0.05, 0.02)
        call(*arguments, **keywords)
        signal.setitimer(signal.ITIMER_REAL, 0)
    signal.setitimer(signal.ITIMER_REAL, 0)


def one_search():
    arm = configured("panda")
    refuse_slowly = partial(next, map(any, repeat([0] * 10_000_000)))  # it runs no Python, which would look
    assert_interrupted(arm.ik, arm.fk(READY), READY, accept=refuse_slowly, timeout=3600)
    assert arm.ik(arm.fk(READY)).success


def batches():
    arm, options = configured("panda"), {"position_tolerance": 0.01, "orientation_tolerance": 0.1}
    scene, targets = Scene(arm), np.broadcast_to(arm.fk(READY), (100_000, 4, 4))
    scene.add("wall", Shape.box([0.3] * 3, targets[0]))
    batch.PIECES_PER_THREAD, batch.LARGEST_PIECE = 1, len(targets)
    for threads in 1, 2:
        assert_interrupted(arm.ik_batch, targets, READY, threads, accept=scene.checker(), **options)
        assert_interrupted(
            arm.ik_batch, targets, READY, threads, "position_first", locked={"panda_joint4": -1}
        )


def paths():
    arm = configured("panda")
    assert_interrupted(follow_path, arm, np.tile(arm.fk([READY, READY + 0.1]), (100_000, 1, 1)))


def forward_kinematics():
    """One joint drives 32 axes, so that little memory makes much work."""
    mimic = '<mimic joint="j0"/>'
    links = "".join(f'<link name="{i}"/>' for i in range(33))
    joints = "".join(
        f'<joint name="j{i}" type="continuous"><parent link="{i}"/><child link="{i + 1}"/>'
        f'<origin xyz="0 0.1 0"/>{mimic if i else ""}</joint>'
        for i in range(32)
    )
    arm, q = Chain.from_urdf(f"<robot name='r'>{links}{joints}</robot>"), np.ones((5_000_000, 1))
    assert_interrupted(arm.fk, q)
    assert_interrupted(arm.jacobian, q)


def maps():
    def on_a_pool():
        with ThreadPoolExecutor(2) as pool:
            map_workspace(*arguments, executor=pool)

    arguments = configured("panda"), *[np.linspace(-0.5, 0.5, 100)] * 3
    assert_interrupted(map_workspace, *arguments)
    assert_interrupted(on_a_pool)


def test_long_calls_end_with_a_keyboard_interrupt():
    pytest.importorskip("coal")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    child = subprocess.run(
        [sys.executable, __file__], env=environment, capture_output=True, text=True, timeout=120
    )
    assert child.returncode == 0, child.stderr


if __name__ == "__main__":
    for work in one_search, batches, paths, forward_kinematics, maps:
        work()
