"""The messages that go out for each joint state, as bytes. A stamp is in nanoseconds."""

import struct
from collections.abc import Mapping, Sequence
from functools import lru_cache

LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


def tf_message(stamp: int, parent: str, numbers_by_child: Mapping[str, Sequence[float]]) -> bytes:
    """tf2_msgs/TFMessage."""
    body, header = struct.pack("<I", len(numbers_by_child)), _header(stamp, parent)
    for child, numbers in numbers_by_child.items():
        body = _with_pose(body + header + _string(child), numbers)
    return LITTLE_ENDIAN_CDR + body


def pose_message(stamp: int, frame: str, numbers: Sequence[float]) -> bytes:
    """geometry_msgs/PoseStamped."""
    return LITTLE_ENDIAN_CDR + _with_pose(_header(stamp, frame), numbers)


def _header(stamp: int, frame: str) -> bytes:
    return struct.pack("<iI", *divmod(stamp, 10**9)) + _string(frame)


def _with_pose(body: bytes, numbers: Sequence[float]) -> bytes:
    return body + bytes(-len(body) % 8) + struct.pack("<7d", *numbers)


@lru_cache(maxsize=256)
def _string(text: str) -> bytes:
    """Padded for whatever follows it here."""
    letters = text.encode() + b"\x00"
    return struct.pack("<I", len(letters)) + letters + bytes(-len(letters) % 4)
