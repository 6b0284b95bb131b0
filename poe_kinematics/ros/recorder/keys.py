"""What the user asks for: by single keys at a terminal, or by lines through a pipe."""

import math
import os
import re
import select
import signal
import termios
import time
import tty
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal, NamedTuple

STDIN, STDOUT = 0, 1
TICK = 0.05  # seconds that a look for input may take
REPEAT = 0.7  # seconds; a held key begins to repeat sooner than this
HELP = "Enter or space: record   1-9 or l: choose the point   u: take back   q: quit"

_ESCAPE, _END = "\x1b", "\x04"
_KEY = re.compile(r"\x1b\[+[0-?]*[ -/]*[@-~]|\x1bO.|\r\n|.", re.DOTALL)  # F5 is "\x1b[15~", and not point 5


class Command(NamedTuple):
    action: Literal["record", "label", "undo", "quit"]
    label: str = ""


def say(text: str, end: str = "\n") -> None:
    with suppress(OSError):  # a closed terminal or pipe is no reason to lose a row
        os.write(STDOUT, (text + end).encode(errors="replace"))


class Pipe:
    """Each line records, under its text if it has any."""

    is_interactive = False

    def __init__(self) -> None:
        self._unread, self._has_ended = b"", False

    def next(self, is_busy: bool) -> Command | None:
        if is_busy:  # a script's lines wait their turn
            time.sleep(TICK)
        elif b"\n" in self._unread or (self._has_ended and self._unread):
            line, _, self._unread = self._unread.partition(b"\n")
            return Command("record", line.decode("utf-8-sig", "surrogateescape").strip())
        elif self._has_ended:
            return Command("quit")
        elif (chunk := _read()) is not None:
            self._unread, self._has_ended = self._unread + chunk, not chunk
        return None


class Keyboard:
    is_interactive = True

    def __init__(self) -> None:
        self._keys: deque[str] = deque()
        self._typed: str | None = None  # the label so far, after `l`
        self._last_key, self._last_time = "", -math.inf

    def next(self, is_busy: bool) -> Command | None:
        """Keys are read even while the recorder is busy: none may act later, on another pose."""
        if not self._keys and (chunk := _read()) is not None:
            self._keys.extend(_KEY.findall(chunk.decode(errors="ignore") if chunk else _END))
        if not self._keys:
            return None
        key = self._keys.popleft()
        if key == _END:
            return Command("quit")
        if self._typed is not None:
            return self._type(self._typed, key)
        return self._press(" " if key.isspace() and key != "\t" else key.lower())

    def _press(self, key: str) -> Command | None:
        now = time.monotonic()
        is_repeat = key == self._last_key and now - self._last_time < REPEAT
        self._last_key, self._last_time = key, now
        if key == "l":
            self._typed = ""
            say("label: ", end="")
        elif is_repeat:
            return None
        elif key in "123456789":
            return Command("label", key)
        return {" ": Command("record"), "u": Command("undo"), "q": Command("quit")}.get(key)

    def _type(self, typed: str, key: str) -> Command | None:
        if key in ("\n", "\r", "\r\n", _ESCAPE):
            self._typed = None
            say("")
            return Command("label", "" if key == _ESCAPE else typed.strip())
        if key in ("\x7f", "\b"):
            self._typed = typed[:-1]
            say("\b \b" * bool(typed), end="")
        elif key.isprintable():
            self._typed = typed + key
            say(key, end="")
        return None


@contextmanager
def open_keys() -> Iterator[Keyboard | Pipe]:
    """A terminal is left as it was found."""
    if not os.isatty(STDIN):
        yield Pipe()
        return
    usual = termios.tcgetattr(STDIN)
    try:
        tty.setcbreak(STDIN)
        signal.signal(signal.SIGCONT, lambda *_: _take_keys_again())
        yield Keyboard()
    finally:
        signal.signal(signal.SIGCONT, signal.SIG_DFL)
        with suppress(termios.error):  # its window may have been closed
            termios.tcsetattr(STDIN, termios.TCSAFLUSH, usual)


def _take_keys_again() -> None:
    """After Ctrl-Z, the shell has put the terminal back to whole lines."""
    with suppress(termios.error):
        tty.setcbreak(STDIN)


def _read() -> bytes | None:
    """None if nothing has come yet, and no bytes at the end."""
    try:
        return os.read(STDIN, 4096) if select.select([STDIN], [], [], TICK)[0] else None
    except OSError:
        return b""
