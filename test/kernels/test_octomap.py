"""Octomaps, against worked answers and a small writer. They are here for the sanitizers' sake."""

import struct
from array import array

import numpy as np
import pytest

from poe_kinematics.errors import InputError
from poe_kinematics.formats import octomap
from poe_kinematics.formats.octomap import read_octomap

RESOLUTION, ORIGIN = 0.05, 2**15  # the key of the cell whose lowest corner is at zero
STREAMS = [
    (tree_type, is_binary) for tree_type in ("OcTree", "ColorOcTree", "OcTreeStamped") for is_binary in (0, 1)
]
each_stream = pytest.mark.parametrize(("tree_type", "is_binary"), STREAMS)


def random_tree(rng, count):
    """Nested dicts, by child number, with log-odds for leaves; and the occupied cubes, from their keys."""
    root, occupied = {}, []
    for _ in range(count):
        key, level = ORIGIN + rng.integers(-40, 40, 3), int(rng.choice([0, 0, 0, 1, 2, 3]))
        *way, last = (int((key >> bit & 1) @ [1, 2, 4]) for bit in range(15, level - 1, -1))
        node = root
        for child in way:
            node = node.setdefault(child, {}) if isinstance(node, dict) else node
        if isinstance(node, dict) and last not in node:
            node[last] = float(rng.choice([-2, -1e-3, 0, 0.85, 3.5]))
            if node[last] >= 0:
                occupied.append([*((key >> level << level) - ORIGIN + 2**level / 2), 2**level])
    return root, RESOLUTION * np.array(occupied)


def full(node, colour=b""):
    if not isinstance(node, dict):
        return struct.pack("<f", node) + colour + b"\0"
    head = struct.pack("<f", -1.0) + colour + bytes([sum(1 << child for child in node)])
    return head + b"".join(full(node[child], colour) for child in sorted(node))


def binary(node):
    states = {i: 3 if isinstance(child, dict) else 2 if child >= 0 else 1 for i, child in node.items()}
    head = struct.pack("<H", sum(state << 2 * i for i, state in states.items()))
    return head + b"".join(binary(node[i]) for i in sorted(node) if states[i] == 3)


def written(root, tree_type, is_binary):
    return binary(root) if is_binary else full(root, b"\xff\x80\x01" if tree_type == "ColorOcTree" else b"")


def one_leaf(way, log_odds=1.0):
    return {way[0]: one_leaf(way[1:], log_odds)} if way else log_odds


def in_order(rows):
    return rows[np.lexsort(rows.round(6).T)]


@each_stream
def test_a_cell_beside_the_origin(tree_type, is_binary):
    """Towards +x, -y and -z from the root, and then back towards the origin all the way."""
    data = written(one_leaf([1] + [6] * 15), tree_type, is_binary)
    rows = read_octomap(array("b", data), 0.1, tree_type, is_binary)
    np.testing.assert_allclose(rows, [[0.05, -0.05, -0.05, 0.1]], atol=1e-11)


@each_stream
@pytest.mark.parametrize("seed", range(3))
def test_the_occupied_leaves_are_found(tree_type, is_binary, seed):
    root, expected = random_tree(np.random.default_rng(seed), 200)
    rows = read_octomap(written(root, tree_type, is_binary), RESOLUTION, tree_type, is_binary)
    np.testing.assert_allclose(in_order(rows), in_order(expected), atol=1e-11)


@each_stream
def test_a_map_may_be_empty_or_all_free(tree_type, is_binary):
    for data in b"", written(one_leaf([3, 4], -2.0), tree_type, is_binary):
        assert read_octomap(data, RESOLUTION, tree_type, is_binary).shape == (0, 4)


@pytest.mark.parametrize(("data", "is_binary"), [(full(1.0), False), (bytes(2), True)])
def test_a_root_without_children_is_one_cube(data, is_binary):
    assert read_octomap(data, 1.0, "OcTree", is_binary).tolist() == [[0, 0, 0, 2**16]]


def test_whatever_was_counted_is_occupied():
    data = struct.pack("<IBIB", 2**32 - 1, 1 << 7, 2**31 + 5, 0)
    assert read_octomap(data, 2**-15, "CountingOcTree", False).tolist() == [[0.5, 0.5, 0.5, 1]]


@each_stream
def test_a_stream_of_any_other_length_is_refused(tree_type, is_binary):
    data = written(random_tree(np.random.default_rng(0), 8)[0], tree_type, is_binary)
    for length in range(1, len(data)):
        with pytest.raises(InputError, match="ends in the middle"):
            read_octomap(data[:length], RESOLUTION, tree_type, is_binary)
    with pytest.raises(InputError, match=f"1 of its {len(data) + 1} bytes are left over"):
        read_octomap(data + b"\0", RESOLUTION, tree_type, is_binary)


@pytest.mark.parametrize(
    ("data", "resolution", "tree_type", "is_binary", "cause"),
    [
        (full(one_leaf([0] * 17)), 0.1, "OcTree", False, "16 levels deep"),
        (binary(one_leaf([0] * 17)), 0.1, "OcTree", True, "16 levels deep"),
        (b"\xff" * 100_000, 0.1, "OcTree", True, "16 levels deep"),
        (full(one_leaf([0], np.nan)), 0.1, "OcTree", False, "NaN"),
        (binary({0: {}}), 0.1, "OcTree", True, "has no children"),
        (full(1.0), 0.1, "Octree", False, "did you mean 'OcTree'"),
        (bytes(2), 0.1, "", True, "type of tree"),
        *((full(1.0), bad, "OcTree", False, "resolution") for bad in (0, -0.1, np.nan, np.inf, 1e6, "0.1")),
    ],
    ids=lambda value: "stream" if isinstance(value, bytes) else None,
)
def test_a_faulty_map_is_refused_with_the_cause(data, resolution, tree_type, is_binary, cause):
    with pytest.raises(InputError, match=f"the octomap cannot be read: .*{cause}"):
        read_octomap(data, resolution, tree_type, is_binary)


def test_too_many_cubes_are_refused(monkeypatch):
    monkeypatch.setattr(octomap, "MOST_CUBES", 7)
    with pytest.raises(InputError, match="8 occupied cubes, and at most 7"):
        read_octomap(binary(dict.fromkeys(range(8), 1.0)), RESOLUTION, "OcTree", True)


@each_stream
def test_damaged_streams_are_refused_or_give_cells_of_the_tree(tree_type, is_binary):
    rng, refused, rounds = np.random.default_rng(1), 0, 1500
    sound = written(random_tree(rng, 12)[0], tree_type, is_binary)
    for _ in range(rounds):
        data = bytearray(sound)
        for place in rng.integers(len(data), size=rng.integers(1, 4)):
            size = rng.integers(1, 4)
            data[place : place + size] = rng.bytes(rng.choice([size, size, 0, 9]))
        try:
            rows = read_octomap(bytes(data), 1.0, tree_type, is_binary)
        except InputError:
            refused += 1
            continue
        centres, edges = rows[:, :3], rows[:, 3:]
        assert np.isin(edges, 2.0 ** np.arange(17)).all() and (np.abs(centres) + edges / 2 <= ORIGIN).all()
        assert not ((centres + ORIGIN - edges / 2) % edges).any()
    assert 0 < refused < rounds
