"""One slider a joint, in degrees or millimetres."""

import math

import viser

from poe_kinematics.chain import Chain, model_of


class JointSlider:
    def __init__(self, gui: viser.GuiApi, arm: Chain, index: int, length: float) -> None:
        model = model_of(arm)
        joint = model.joints[index]
        turns = any(axis.screw[:3].any() for axis in model.tip.axes if axis.joint == index)
        unit, self._scale, free_range = ("°", 180 / math.pi, math.pi) if turns else ("mm", 1000.0, length)
        self._limits = joint.lower, joint.upper
        middle = self._within_limits(0)
        lower = joint.lower if math.isfinite(joint.lower) else middle - free_range
        upper = joint.upper if math.isfinite(joint.upper) else middle + free_range
        lower, middle, upper = (self._shown(value) for value in (lower, middle, upper))
        self.handle = gui.add_slider(f"{joint.name} ({unit})", lower, upper, 0.1, middle, marks=())

    @property
    def value(self) -> float:
        """In radians or metres. The slider's ends are rounded, and may lie just beyond the limits."""
        return self._within_limits(self.handle.value / self._scale)

    def show(self, value: float) -> None:
        shown = self._shown(value)
        # A joint without limits can be dragged past either end.
        self.handle.min, self.handle.max = min(self.handle.min, shown), max(self.handle.max, shown)
        self.handle.value = shown  # type: ignore[misc]  # mypy misses viser's setter

    def _shown(self, value: float) -> float:
        return round(float(value) * self._scale, 1)

    def _within_limits(self, value: float) -> float:
        return min(max(value, self._limits[0]), self._limits[1])
