"""The occupied cubes of an octomap, as an octomap_msgs/Octomap carries it."""

from numbers import Real

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.formats.text.numbers import LARGEST_NUMBER
from poe_kinematics.kernels.collision.octree import occupied_leaves
from poe_kinematics.types import Array

MOST_CUBES = 4_000_000  # two bytes can stand for eight, and a scene needs some 300 bytes for each

_COARSEST = LARGEST_NUMBER / 2**16  # the root is so many cells wide
# The bytes of a node's value in the full stream. A colour follows the log-odds; a stamp is not sent.
_VALUE_SIZES = {"OcTree": 4, "ColorOcTree": 7, "OcTreeStamped": 4, "CountingOcTree": 4}


def read_octomap(data: bytes, resolution: float, tree_type: str, is_binary: bool) -> Array:
    """(n, 4): the centre and the edge of each occupied leaf. Unknown space is not occupied, as in MoveIt.

    The arguments are the message's data, resolution, id and binary. A CountingOcTree has leaves only where
    something was seen, so all of them count.

    >>> read_octomap(bytes([0b00, 0b10_00_00_00]), 2**-15, "OcTree", is_binary=True).tolist()
    [[0.5, 0.5, 0.5, 1.0]]
    """
    try:
        if tree_type not in _VALUE_SIZES:
            raise InputError(unknown_name("type of tree", tree_type, list(_VALUE_SIZES)))
        if not (isinstance(resolution, Real) and 0 < float(resolution) <= _COARSEST):
            raise InputError(
                f"its resolution must be above 0 and at most {_COARSEST:.0f} m, not {resolution!r}"
            )
        value_size = 0 if is_binary else _VALUE_SIZES[tree_type]
        return occupied_leaves(bytes(data), resolution, value_size, tree_type != "CountingOcTree", MOST_CUBES)
    except InputError as error:
        raise InputError(f"the octomap cannot be read: {error}") from None
