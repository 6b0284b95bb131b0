"""An SRDF's named states, which an MJCF's keyframes join."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.formats.text.numbers import number


class NamedState(NamedTuple):
    name: str
    group: str
    values: dict[str, str]  # by joint, as written: a fault in one state must not spoil the file


def with_keyframes(
    states: Sequence[NamedState], keyframes: Mapping[str, Mapping[str, float]]
) -> list[NamedState]:
    """An SRDF's state hides a keyframe of the same name."""
    taken = {state.name for state in states}
    texts = {name: {joint: str(value) for joint, value in key.items()} for name, key in keyframes.items()}
    return [*states, *(NamedState(name, "", values) for name, values in texts.items() if name not in taken)]


def joints_of_state(states: Sequence[NamedState], name: str, joints: Collection[str]) -> dict[str, float]:
    """Those of these joints that it sets. Of several states with that name, the one that sets the most."""
    relevant = [
        state._replace(values=values)
        for state in states
        if (values := {joint: text for joint, text in state.values.items() if joint in joints})
    ]
    if not (named := [state for state in relevant if state.name == name]):
        known = list(dict.fromkeys(state.name for state in relevant))
        raise InputError(
            unknown_name("state", name, known) if known else "the SRDF has no state for this arm"
        )
    most = max(len(state.values) for state in named)
    first, *others = (state for state in named if len(state.values) == most)
    for other in others:
        if _numbers(other) != _numbers(first):
            raise InputError(f"the groups {first.group!r} and {other.group!r} each have a state {name!r}")
    return _numbers(first)


def joints_of_limbs(states: Sequence[NamedState], name: str, limbs: Sequence[set[str]]) -> dict[str, float]:
    """The same for each limb's joints, since each arm of a robot may have its own state of this name."""
    named = {joint for state in states if state.name == name for joint in state.values}
    values: dict[str, float] = {}
    for joints in [limb for limb in limbs if limb & named] or [set().union(*limbs)]:
        for joint, value in joints_of_state(states, name, joints).items():
            if values.setdefault(joint, value) != value:
                raise InputError(
                    f"the limbs' states {name!r} differ in the joint {joint!r}, which they share"
                )
    return values


def _numbers(state: NamedState) -> dict[str, float]:
    what = f"in the SRDF's state {state.name!r}, the value of"
    return {joint: number(text, f"{what} {joint!r}") for joint, text in state.values.items()}
