"""A xacro file → XML text."""

import difflib
import glob
import json
import os
import re
import subprocess
import sys
import threading
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from poe_kinematics.errors import ModelError, within
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.text.encodings import LARGEST_FILE, read_text
from poe_kinematics.formats.text.xml_text import is_xml, well_formed
from poe_kinematics.formats.xacro.arguments import how_to_give

LONGEST_RUN = 20.0  # seconds. Makers' files take less than one.
_WORKER = Path(__file__).with_name("worker.py")
# What xacro says to the file's author, and the trail of files that follows each remark.
_NOT_FOR_USERS = re.compile(
    r"deprecated|redefining|^(when \w+|in file:|included from|instantiated from)|^\s*$"
)


def is_xacro(source: str | os.PathLike[str] | None) -> bool:
    """Whether it is the path of such a file. Text never is."""
    return source is not None and not is_xml(source) and Path(source).suffix.lower() == ".xacro"


class Expansion:
    """One run of xacro. Afterwards it has the `text`, and the names of the arguments that were `sought`."""

    def __init__(
        self, path: str | os.PathLike[str], arguments: Mapping[str, str], packages: Packages
    ) -> None:
        self._file, self._arguments, self._packages = os.path.expanduser(path), dict(arguments), packages
        self._declared: dict[str, str] = {}  # with their defaults
        self._absent = ""  # the last file that was asked for, if it is not there
        source = self._read(self._file)
        with within(path):
            outcome = self._run(source)
            for line in dict.fromkeys(re.sub(r"\x1b\[\d+m", "", outcome["said"]).splitlines()):
                if not _NOT_FOR_USERS.search(line):
                    warnings.warn(f"{path}: xacro says: {line.removeprefix('warning: ')}", stacklevel=1)
            if "fault" in outcome:
                raise ModelError(self._explain(outcome))
        self.text: str = outcome["xml"]
        self.sought: list[str] = outcome["sought"]

    def _run(self, source: str) -> dict[str, Any]:
        job = {"file": self._file, "text": source, "arguments": self._arguments}
        settings = {"path": list(map(str, sys.path)), "seconds": LONGEST_RUN}
        pipe, command = subprocess.PIPE, [sys.executable, "-S", str(_WORKER)]
        try:
            worker = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, bufsize=-1)
        except OSError as error:
            raise ModelError(f"cannot start Python for xacro: {error}") from None
        timer = threading.Timer(LONGEST_RUN, worker.kill)
        timer.start()
        try:
            message = _exchange(worker, job | settings)
            while message and "said" not in message:
                message = _exchange(worker, self._answer(message))
        finally:
            timer.cancel()
            worker.kill()
            worker.communicate()
        if not message:
            limits = f"{LONGEST_RUN:g} s, 2 GiB of memory and {LARGEST_FILE // 2**20} MiB of output"
            raise ModelError(f"xacro did not finish within its limits: {limits}")
        return message

    def _answer(self, question: dict[str, str]) -> dict[str, str]:
        if "find" in question:
            return {"text": str(self._packages.root(question["find"]))}
        path = question["open"]
        self._absent = "" if os.path.isfile(path) else path
        return {"absent": path} if self._absent else {"text": self._read(path)}

    def _read(self, path: str) -> str:
        """XML, or the YAML that a file may load, in whatever way it was saved."""
        text = read_text(path)
        if is_xml(text) or is_xacro(path):
            with within(path):
                text, root = well_formed(text, path)
            for element in root.iter("xacro:arg"):
                self._declared.setdefault(element.get("name", ""), element.get("default", ""))
        return text

    def _explain(self, outcome: dict[str, str]) -> str:
        if name := outcome["undefined"]:
            return f"it needs the argument {name!r}: {how_to_give(f'{name}:=VALUE', self._declared)}"
        fault = outcome["fault"]
        if self._absent and self._absent in fault:
            for name, value in (self._declared | self._arguments).items():
                if choices := _in_place_of(value, self._absent):
                    advice = how_to_give(f"{name}:={choices[0]}", self._declared)
                    return f"there is no file for {name}:={value}, only for {', '.join(choices)}: {advice}"
            fault = f"No such file: {self._absent}{_beside(Path(self._absent))}"
        where = "" if outcome["within"] == self._file else f" in {outcome['within']}"
        advice = f". If an argument is the cause, {how_to_give('name:=value', self._declared)}"
        return f"xacro failed{where}: {fault}{advice if self._declared else ''}"


def _exchange(worker: Any, message: Mapping[str, object]) -> dict[str, Any]:
    """The worker's next message, which is empty if it has died or says too much."""
    with suppress(BrokenPipeError):
        worker.stdin.write(json.dumps(message).encode() + b"\n")
        worker.stdin.flush()
    line = worker.stdout.readline(2 * LARGEST_FILE)
    return json.loads(line) if line.endswith(b"\n") else {}


def _in_place_of(value: str, absent: str) -> list[str]:
    """The values that would name a file that exists, as config/ur5e/ does for config/ur5x/."""
    before, found, after = absent.rpartition(value) if value else ("", "", "")
    if not found or before[-1:].isalnum() or after[:1].isalnum() or os.sep in value:
        return []
    matches = sorted(glob.glob(f"{glob.escape(before)}*{glob.escape(after)}"))
    return [match[len(before) : len(match) - len(after)] for match in matches[:30]]


def _beside(absent: Path) -> str:
    """What there is, at the point where the path goes astray."""
    stray = next(path for path in (absent, *absent.parents) if os.path.isdir(path.parent))
    with suppress(OSError):
        if near := difflib.get_close_matches(stray.name, os.listdir(stray.parent), 5):
            return f" (in place of {stray.name} there is {', '.join(sorted(near))})"
    return ""
