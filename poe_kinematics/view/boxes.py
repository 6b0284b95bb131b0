"""Boxes to type numbers in.

They hold plain text. viser's own boxes for numbers rewrite what is being typed, and so lose the sign of -0.2.
"""

import html
import math
import re
from typing import NamedTuple

import viser

from poe_kinematics.errors import InputError
from poe_kinematics.formats.text.numbers import number

RED = "#c92a2a"
# viser gives each control a row. A box's fault follows it, and that element's class says where the box goes.
STYLE = """<style>
div:has(> .fault:empty) { display: none }
div:has(+ div > .third) { display: inline-block; width: 32.6%; padding-right: 0 }
div:has(+ div > .third) div:has(> p > label) { width: 3.1em !important; white-space: nowrap }
div:has(+ div > .beside) { width: 5.6em; margin: -2.15em 0 0 auto; position: relative }
div:has(+ div > .beside) div:has(> p > label) { display: none }
.mantine-Slider-root + .mantine-NumberInput-root { visibility: hidden; width: 4.4em !important }
</style>"""


class Unit(NamedTuple):
    symbol: str
    scale: float  # of metres, radians or seconds
    decimals: int

    def text(self, value: float) -> str:
        rounded = round(float(value) * self.scale, self.decimals) + 0.0
        return f"{rounded:.{self.decimals}f}".rstrip("0").rstrip(".")

    def value(self, text: str, what: str) -> float:
        if self.symbol == "°" and re.search("pi|π", text.lower()):
            raise InputError(f"{what} is in degrees, not radians")
        return number(text, what) / self.scale


METRES, MILLIMETRES, SECONDS = Unit("m", 1, 5), Unit("mm", 1000, 2), Unit("s", 1, 2)
DEGREES = Unit("°", 180 / math.pi, 2)


def paragraph(text: str, style: str = "", classes: str = "") -> str:
    """All the page's text is made HTML here, so that names from the robot's file stay text."""
    base = "margin: 0.3em 0.9em 0.5em; font-size: 0.85em; overflow-wrap: anywhere"
    return f'<p class="{classes}" style="{base}; {style}">{html.escape(text)}</p>'


class Box:
    """A line of text, with room below it to say what is wrong with that."""

    def __init__(self, gui: viser.GuiApi, label: str, place: str = "", hint: str | None = None) -> None:
        self.handle, self._place = gui.add_text(label, "", hint=hint), place
        self._fault = gui.add_html("")
        self.complain("")

    def complain(self, fault: str) -> None:
        self.fault = fault
        self._fault.content = paragraph(fault, f"color: {RED}", f"fault {self._place}")

    def show(self, text: str) -> None:
        if text != self.handle.value:  # or it could overwrite a first key that is still on its way here
            self.handle.value = text  # type: ignore[misc]  # mypy misses viser's setter
        self.complain("")


class Slider:
    """With a box beside it. Where a limit is infinite, the slider ends `free_range` from the middle."""

    def __init__(
        self, gui: viser.GuiApi, name: str, unit: Unit, lower: float, upper: float, free_range: float = 0.0
    ) -> None:
        self._name, self._unit, self._limits = name, unit, (lower, upper)
        middle, self._step = self._within_limits(0), 0.01 if unit is SECONDS else 0.1
        start = lower if math.isfinite(lower) else middle - free_range
        end = upper if math.isfinite(upper) else middle + free_range
        start = round(math.floor(start * unit.scale / self._step + 1e-6) * self._step, 2)
        end = round(math.ceil(end * unit.scale / self._step - 1e-6) * self._step, 2)
        label = f"{name} ({unit.symbol})"
        self.handle = gui.add_slider(label, start, end, self._step, start, marks=())
        self.box = Box(gui, label, "beside")

    def slid(self) -> float:
        """The slider's ends are rounded, and may lie just beyond the limits."""
        return self._within_limits(self.handle.value / self._unit.scale)

    def typed(self) -> float:
        unit, value = self._unit, self._unit.value(self.box.handle.value, self._name)
        if unit.text(value) != unit.text(allowed := self._within_limits(value)):
            lower, upper = map(unit.text, self._limits)
            raise InputError(f"{self._name} must be between {lower} and {upper}")
        return allowed

    def show(self, value: float, source: object = None) -> None:
        """The `source` is in the user's hand, and is left alone."""
        if source is not self.box:
            self.box.show(self._unit.text(value))
        if source is not self:
            shown = round(float(value) * self._unit.scale, 2)
            self.handle.min, self.handle.max = min(self.handle.min, shown), max(self.handle.max, shown)
            self.handle.value = shown  # type: ignore[misc]  # mypy misses viser's setter

    def _within_limits(self, value: float) -> float:
        return min(max(value, self._limits[0]), self._limits[1])
