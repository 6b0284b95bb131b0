"""A Denavit–Hartenberg table in a CSV file, as textbooks and data sheets write it → Model."""

import math
import os
import re

from poe_kinematics.errors import ModelError, at_line, refuse_misspellings, warn_at, within
from poe_kinematics.formats.dh.rows import COLUMNS, Row, kind_of, model_from_dh, refuse_degrees
from poe_kinematics.formats.text.csv_header import normalised
from poe_kinematics.formats.text.csv_table import ANGLE_UNITS, LENGTH_UNITS, Table, read_table
from poe_kinematics.model.model import Joint, Model, check_joint_count, refuse_repeats

_SYNONYMS = {
    **dict.fromkeys(["α", "twist", "link twist"], "alpha"),
    **dict.fromkeys(["θ", "offset", "theta offset", "θ offset", "joint angle"], "theta"),
    **dict.fromkeys(["r", "link length"], "a"),
    "link offset": "d",
    "joint": "name",
    "min": "lower",
    "max": "upper",
    "i": "",  # the rows' numbers
}
_MOVED = {"revolute": "theta", "prismatic": "d"}
_INDEX = r"(?:[ikn]|(?<!r)(?<!r_)j)(?P<before> ?[-−–] ?1)?"  # not r_j, which is Khalil's name for d
_INDEXED = re.compile(
    rf"(?P<symbol>alpha|theta|[αθard])[ _]?(?P<open>[(\[])?{_INDEX}(?(open)[)\]])\*?(?P<unit>[ _(\[].*)?"
)
# A joint's variable, as in θ2 - 90. A bare d3 may just as well be a length that is still to be filled in.
_VARIABLES = {
    key: re.compile(rf"(?:{symbols})\s*(?:\+\s*(?P<plus>.+)|[-−]\s*(?P<minus>[^-+−]+))?")
    for key, symbols in [("theta", r"(?:θ|theta|q)_?\d*\*?"), ("d", r"q_?\d*\*?|d_?\d*\*")]
}


def model_from_dh_file(path: str | os.PathLike[str], convention: str | None, degrees: bool) -> Model:
    table, radian = read_table(path, ("a", "alpha", "d"), _plain), math.pi / 180 if degrees else 1.0
    with within(path):
        _check_columns(table, path)
        convention = _convention(table, convention, path)
        check_joint_count(len(table.rows))
        rows, joints = [], []
        for index, line in enumerate(table.rows, start=1):
            with at_line(line):
                rows.append(_table_row(table, line, radian))
                joints.append(_table_joint(table, line, f"joint{index}", rows[-1][-1], radian))
        names = [joint.name for joint in joints]
        refuse_repeats("joint", names, list(table.rows))
        return model_from_dh(rows, convention, [(joint.lower, joint.upper) for joint in joints], names)


def _plain(heading: str) -> str:
    """
    >>> [_plain(heading) for heading in ["α", "alpha_(i-1)", "$θ_{i}$ (deg)", "d (in)"]]
    ['alpha', 'alpha', 'theta (deg)', 'd (in)']
    """
    if found := _indexed(heading):
        return _SYNONYMS.get(found["symbol"], found["symbol"]) + (found["unit"] or "")
    return _SYNONYMS.get(bare := _without_latex(heading), bare)


def _indexed(heading: str) -> re.Match[str] | None:
    return _INDEXED.fullmatch(_without_latex(heading))


def _without_latex(text: str) -> str:
    return re.sub(r"[$\\{}]", "", text)


def _convention(table: Table, given: str | None, path: object) -> str:
    """A twist or a length that is numbered i-1 is the mark of the modified convention."""
    indexed = {heading: _indexed(normalised(heading)) for heading in table.headings}
    marks = [heading for heading, found in indexed.items() if found and found["before"]]
    if marks and given == "standard":
        cause = f"{marks[0]!r} is a heading of the modified convention, but the standard one was asked for"
        warn_at(path, table.header_line, cause)
    elif len(marks) == 1 and not given:
        cause = f"{marks[0]!r} alone has i-1, yet the table is read as modified; see --convention"
        warn_at(path, table.header_line, cause)
    return given or ("modified" if marks else "standard")


def _check_columns(table: Table, path: object) -> None:
    """Remarks are welcome, but "joint type" was meant to count."""
    known = (*COLUMNS, "name", "lower", "upper")
    refuse_misspellings("column", dict.fromkeys(table.keys, table.header_line), known, 0.7)
    if unread := ", ".join(repr(key) for key in table.keys if key and key not in known):
        advice = f"the columns that count are {', '.join(known)}"
        warn_at(path, table.header_line, f"passing over {unread}; {advice}")


def _table_row(table: Table, line: int, radian: float) -> Row:
    a, alpha = table.number(line, "a", LENGTH_UNITS), table.number(line, "alpha", ANGLE_UNITS, radian)
    d, slides = _offset(table, line, "d", LENGTH_UNITS, 1.0)
    theta, turns = _offset(table, line, "theta", ANGLE_UNITS, radian) if "theta" in table.keys else (0, False)
    refuse_degrees(alpha, theta, "give --degrees, or write the heading as alpha (deg)")
    kind = kind_of(table.text(line, "type") if "type" in table.keys else "P" if slides else "R")
    if slides if kind == "revolute" else turns:
        raise ModelError(f"the joint is {kind}, so its variable belongs in {_MOVED[kind]} alone")
    return a, alpha, d, theta, kind


def _offset(
    table: Table, line: int, key: str, units: dict[str, float], unless_stated: float
) -> tuple[float, bool]:
    """The cell's constant part, and whether the joint's variable stands in it too."""
    found = _VARIABLES[key].fullmatch(_without_latex(normalised(table.text(line, key))))
    text = (found["plus"] or f"-{found['minus'] or 0}") if found else None
    return table.number(line, key, units, unless_stated, text=text), bool(found)


def _table_joint(table: Table, line: int, default_name: str, kind: str, radian: float) -> Joint:
    if not (name := table.text(line, "name") if "name" in table.keys else default_name):
        raise ModelError("the joint has no name")
    units, unless_stated = (ANGLE_UNITS, radian) if kind == "revolute" else (LENGTH_UNITS, 1.0)
    lower, upper = (
        table.number(line, key, units, unless_stated, infinite=True) if table.text(line, key) else none
        for key, none in (("lower", -math.inf), ("upper", math.inf))
    )
    return Joint(name, lower, upper)
