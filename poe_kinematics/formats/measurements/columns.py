"""Which columns hold the joints, the position, the orientation and the label."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from poe_kinematics.errors import ModelError, unknown_name
from poe_kinematics.formats.measurements.layout import Layout
from poe_kinematics.formats.text.cells import unmarked
from poe_kinematics.formats.text.csv_header import read_headings
from poe_kinematics.formats.text.csv_table import Table

_LABELS = ("point", "label", "socket", "hole")
_NUMBERED_JOINT = re.compile(r"(|(?:.*[_ .])?(?:q|j|a|axis|theta|θ|pos|position)s?|.*joints?)[_ ]?(\d+)")
_BETWEEN_WORDS = re.compile(r"[\s_-]")
_X = re.compile(r"(?<![a-z])(pos|position|tcp|[pt]?)x(?![a-z])")
_NOT_MEASURED = re.compile(
    r"std|sigma|err|dev(?!ice)|rms|goal|nominal|command|desired|force|torque|vel|speed"
)
_OF_A_POSITION = re.compile(r"(?<![a-z])(position|translation|pos)(?![a-z])")
_OF_A_ROTATION = re.compile(r"orient|quat|rot|angle|euler|(?<![a-z])q(?![a-z])")
_MEASURED = re.compile(r"meas|actual|tracker")


class Columns(NamedTuple):
    """Each a key of the table."""

    joints: list[str]
    position: list[str]
    orientation: list[str]  # a quaternion x, y, z, w; or three angles, in the order of `rotation`
    rotation: str | None
    label: str | None
    unexplained: list[str]  # angles that are not used, since nothing says how they are meant


def plain_heading(heading: str) -> str:
    """Without the mark that keeps a spreadsheet from running it. In q[0], the brackets hold no unit."""
    return re.sub(r"\[(\d+)\]", r"_\1", unmarked(heading).removeprefix("'"))


def find_columns(table: Table, joint_names: Sequence[str], layout: Layout) -> Columns:
    def given(names: Sequence[str]) -> list[str]:
        return [_key(table, name) for name in names]

    joints, position, orientation = given(layout.joints), given(layout.position), given(layout.orientation)
    label = _key(table, layout.label) if layout.label else next((k for k in _LABELS if k in table.keys), None)
    free = [key for key in table.keys if key and key not in (*position, *orientation, label)]
    are_named = set(joint_names) <= set(free) and "0" not in free
    if not table.header_line or (all(key.isdigit() for key in free) and not are_named):
        label = label or _column_of_text(table, free)
        free = [key for key in free if key != label]
        if not joints:
            joints, beyond = _by_their_place(free, len(joint_names), bool(position or label))
            position = position or beyond
    joints = joints or _joints_by_heading(table, joint_names, free)
    if not (position or layout.label):
        position = _position(table, [key for key in table.keys if key not in joints])

    rotation = layout.rotation
    unexplained: list[str] = []
    if layout.positions_only or not position:
        orientation = []
    elif not orientation:
        orientation, rotation, unexplained = _orientation(table, position[0], rotation)
    elif len(orientation) == 3 and not rotation:
        raise ModelError("three angles can be meant in many ways; say how with --rotation")
    used = [*joints, *position, *orientation]
    if twice := [key for key in used if used.count(key) > 1]:
        raise ModelError(f"the column {twice[0]!r} is used twice", table.header_line)
    return Columns(joints, position, orientation, rotation, label, unexplained)


def _key(table: Table, name: str) -> str:
    key = read_headings([name], plain_heading)[0][0]
    if key in table.keys and not key.isdigit():
        return key
    if key.isdecimal() and 0 < int(key) <= len(table.keys) and table.keys[int(key) - 1]:
        return table.keys[int(key) - 1]
    raise ModelError(unknown_name("column", name, filter(None, table.headings)), table.header_line)


def _column_of_text(table: Table, keys: list[str]) -> str | None:
    """Names, and not the times of day."""
    named = [
        key
        for key in keys
        if all(re.match(r"(?!nan$)'?[^\d.,+−-]", table.text(line, key), re.I) for line in table.rows)
    ]
    return named[0] if len(named) == 1 else None


def _by_their_place(keys: list[str], dof: int, joints_alone: bool) -> tuple[list[str], list[str]]:
    if len(keys) == dof or (len(keys) == dof + 3 and not joints_alone):
        return keys[:dof], keys[dof:]
    raise ModelError(
        f"no header names its {len(keys)} columns, and the arm has {dof} joints; "
        "give --joint-columns, and --position-columns if it holds positions"
    )


def _joints_by_heading(table: Table, names: Sequence[str], keys: list[str]) -> list[str]:
    own = read_headings(names, plain_heading)[0]
    in_words = {_BETWEEN_WORDS.sub("", key): key for key in keys}  # "Elbow Joint" is elbow_joint
    own = [key if key in keys else in_words.get(_BETWEEN_WORDS.sub("", key), key) for key in own]
    if set(own) <= set(keys):
        return own
    families: dict[str, dict[int, str]] = defaultdict(dict)
    for found in filter(None, map(_NUMBERED_JOINT.fullmatch, keys)):
        families[found[1]][int(found[2])] = found[0]
    counts = list(range(len(names))), list(range(1, len(names) + 1))
    whole = [[family[n] for n in sorted(family)] for family in families.values() if sorted(family) in counts]
    if whole and not set(own) & set(keys):
        return _the_measured(table, whole, "--joint-columns")
    missing = ", ".join(name for name, key in zip(names, own, strict=True) if key not in keys)
    raise ModelError(
        f"no column is named {missing}; give --joint-columns, in the arm's order", table.header_line
    )


def _position(table: Table, keys: list[str]) -> list[str]:
    triples = [_alike(key, [rf"\1{axis}" for axis in "xyz"]) for key in keys if _X.search(key)]
    triples = [t for t in triples if not (_NOT_MEASURED.search(t[0]) or _OF_A_ROTATION.search(t[0]))]
    if whole := list(filter(set(keys).issuperset, triples)):
        return _the_measured(table, whole, "--position-columns")
    if triples:
        missing = " or ".join(repr(key) for key in triples[0] if key not in keys)
        raise ModelError(f"there is a column {triples[0][0]!r}, but no {missing}", table.header_line)
    return []


def _orientation(table: Table, x: str, rotation: str | None) -> tuple[list[str], str | None, list[str]]:
    """Named like the position's x. Only a quaternion, and roll, pitch and yaw, say how they are meant."""

    stems = [x, *(_OF_A_POSITION.sub(word, x) for word in ("orientation", "rotation", "quat", "rot"))]

    def named(*parts: str) -> list[str]:
        sets = [_alike(stem, parts) for stem in stems] + [list(parts)] * (parts[0] != "x")
        return next((keys for keys in sets if set(keys) <= set(table.keys) and x not in keys), [])

    if quaternion := named("qx", "qy", "qz", "qw") or named("q_x", "q_y", "q_z", "q_w") or named(*"xyzw"):
        return quaternion, None, []
    rpy = named("roll", "pitch", "yaw")
    if not (angles := rpy or named("rx", "ry", "rz")):
        if rotation:
            raise ModelError(
                "no columns are named rx, ry and rz; give --orientation-columns", table.header_line
            )
        return [], None, named(*"abc") or named(*"wpr")
    if not (rotation := rotation or ("xyz" if rpy else None)):
        return [], None, angles
    if sorted(rotation.lower()) == list("xyz"):
        angles = [angles["xyz".index(axis)] for axis in rotation.lower()]
    return angles, rotation, []


def _alike(x: str, parts: Sequence[str]) -> list[str]:
    """
    >>> _alike("measured_x", ["rx", "ry"])
    ['measured_rx', 'measured_ry']
    """
    return [_X.sub(part, x) for part in parts]


def _the_measured(table: Table, candidates: list[list[str]], flag: str) -> list[str]:
    likely = [keys for keys in candidates if _MEASURED.search(keys[0])] or candidates
    if len(likely) > 1:
        listed = " or ".join(f"{keys[0]!r} to {keys[-1]!r}" for keys in likely)
        raise ModelError(f"the columns may be {listed}; choose with {flag}", table.header_line)
    return likely[0]
