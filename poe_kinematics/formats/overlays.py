"""The limits that parameters lay over a description's own, and their order."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from poe_kinematics.errors import ModelError
from poe_kinematics.formats.entries import RATES, read_limits, text_at
from poe_kinematics.formats.joint_limits import entries_of, read_joint_limits, with_entries, with_joint_limits
from poe_kinematics.formats.text.numbers import truth
from poe_kinematics.model.limits import with_limits, with_soft_limits
from poe_kinematics.model.model import Model

PLANNING = "robot_description_planning"  # MoveIt's parameters, of which we read the joint limits
OWN_KEYS = ("limits", *RATES)  # part of a screw table, but laid over a URDF


class Overlays:
    """They are read once, and hold for every robot that the node is given later."""

    def __init__(self, parameters: Mapping[str, Any], config_file: str = "") -> None:
        """`config_file` is for faults to name, if the caller does not."""
        self._config_file = config_file
        with self._naming_the_config_file():
            self._is_soft = truth(parameters.get("soft_limits", False), "soft_limits")
            self._planning = entries_of({PLANNING: parameters.get(PLANNING)})
            own_keys = () if "screws" in parameters else OWN_KEYS
            self._own = {key: parameters[key] for key in own_keys if parameters.get(key)}
            path = text_at(parameters, "joint_limits_file")
        self._file = read_joint_limits(path) if path else None

    def laid_over(self, model: Model) -> Model:
        if self._is_soft:
            model = with_soft_limits(model)
        if self._file:
            model = with_joint_limits(model, self._file)
        with self._naming_the_config_file():
            if self._planning:
                model = with_entries(model, self._planning, PLANNING)
            for key, values in self._own.items():
                limits = read_limits(key, values, model.tree.drivers)
                model = with_limits(model, limits, f"the parameter {key}")
        return model

    @contextmanager
    def _naming_the_config_file(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            if error.line and self._config_file:  # what came through ROS has no line
                raise ModelError(f"{self._config_file}: {error}") from None
            raise
