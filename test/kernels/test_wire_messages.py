"""Bytes from the network, whole and damaged. `make test-bounds` runs this under the sanitizers."""

import contextlib
import math
import struct

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from poe_kinematics.kernels.wire.messages import Edges, numbers_of, read_joint_state

STILL = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0


def cdr(order, *values):
    """An int takes four bytes, a float eight, and a string has its length in front."""
    body = b""
    for value in values:
        code = "d" if isinstance(value, float) else "I"
        body += bytes(-len(body) % struct.calcsize(code))
        if isinstance(value, str):
            body += struct.pack(order + code, len(value.encode()) + 1) + value.encode() + b"\0"
        else:
            body += struct.pack(order + code, value)
    return bytes([0, order == "<", 0, 0]) + body


def transform(parent="map", child="odom", seconds=5, numbers=STILL, order="<"):
    return cdr(order, 1, seconds, 7, parent, child, *numbers)


@pytest.mark.parametrize("order", "<>")
def test_both_byte_orders_are_read(order):
    state = cdr(order, 3, 4, "base", 2, "épaule", "j2", 2, 0.5, -1.5, 0, 0)
    assert read_joint_state(state) == (3_000_000_004, ["épaule", "j2"], [0.5, -1.5])
    edges = Edges()
    edges.add(transform("/map", "/odom", numbers=(1.0, 2.0, 3.0, 0.0, 0.6, 0.0, 0.8), order=order), 1.0)
    edge = edges.by_child["odom"]
    assert (edge.parent, edge.stamp, edge.heard_at) == ("map", 5_000_000_007, 1.0)
    assert (edge.translation, edge.xyzw) == ((1, 2, 3), (0, 0.6, 0, 0.8))


@pytest.mark.parametrize(
    ("bad", "why"),
    [
        (transform(parent=""), "no frame_id"),
        (transform(parent="/odom"), "its own parent"),
        (transform(numbers=(math.nan, *STILL[1:])), "not finite"),
        (transform(numbers=(math.inf, *STILL[1:])), "not finite"),
        (transform(numbers=(0.0,) * 7), "quaternion"),
        (transform(numbers=(*STILL[:6], 1.006)), "quaternion"),
    ],
)
def test_what_tf2_drops_leaves_the_good_one(bad, why):
    edges = Edges()
    edges.add(transform(seconds=1, numbers=(*STILL[:6], 1.004)), 1.0)
    edges.add(bad, 2.0)
    assert edges.by_child["odom"].heard_at == 1.0
    assert why in edges.dropped["odom"]


def test_the_newest_stamp_wins_in_any_order(rng):
    for _ in range(50):
        edges, stamps = Edges(), rng.integers(0, 20, 12).tolist()
        for arrival, seconds in enumerate(stamps):
            edges.add(transform(seconds=seconds), float(arrival))
        assert edges.by_child["odom"].heard_at == max(i for i, x in enumerate(stamps) if x == max(stamps))


def test_static_and_dynamic_replace_each_other_whatever_their_stamps():
    edges = Edges()
    for seconds, heard_at in (9, 1.0), (3, math.inf), (2, math.inf), (1, 2.0):
        edges.add(transform(seconds=seconds), heard_at)
        assert edges.by_child["odom"].stamp // 10**9 == seconds


def test_every_cut_is_refused():
    state, edge = cdr("<", 3, 4, "", 1, "j1", 1, 0.5), transform()
    for read, data in (read_joint_state, state), (lambda data: Edges().add(data, 0.0), edge):
        for length in range(len(data)):
            with pytest.raises(ValueError, match=r"too soon|plain CDR"):
                read(data[:length])


def test_damaged_bytes_give_an_error_or_a_sound_transform(rng):
    samples = [transform(), transform(order=">"), cdr("<", 3, 4, "base", 2, "a", "bcdef", 2, 0.5, 1.0, 0, 0)]
    kept = 0
    for _ in range(20_000):
        data = bytearray(samples[rng.integers(3)])
        for place in rng.integers(len(data), size=rng.integers(1, 5)):
            data[place] = (0, 0x7F, 0x80, 0xFF, rng.integers(256))[rng.integers(5)]
        edges = Edges()
        with contextlib.suppress(ValueError):
            _, names, positions = read_joint_state(bytes(data))
            assert 4 * len(names) + 8 * len(positions) < len(data)
        with contextlib.suppress(ValueError):
            edges.add(bytes(data), 0.0)
        for child, edge in edges.by_child.items():
            kept += 1
            assert child and edge.parent and all(map(math.isfinite, edge.translation))
            assert math.hypot(*edge.xyzw) == pytest.approx(1, abs=0.006)
    assert kept > 1000


def test_a_poses_quaternion_is_scipys_at_any_angle(rng):
    for angle in [0, 1e-9, np.pi, np.pi - 1e-9, *rng.uniform(0, np.pi, 50)]:
        for axis in [*np.eye(3), *rng.normal(size=(10, 3))]:
            turn, T = Rotation.from_rotvec(angle * axis / np.linalg.norm(axis)), np.eye(4)
            T[:3, :3], T[:3, 3] = turn.as_matrix(), axis
            numbers, expected = np.array(numbers_of(T)), turn.as_quat()
            assert (numbers[:3] == axis).all() and numbers[6] >= 0
            assert min(np.abs(numbers[3:] - sign * expected).max() for sign in (1, -1)) < 1e-15
