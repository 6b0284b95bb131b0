"""What a scene says of one object, or of the rules, so that two scenes can be compared."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..refusal import Refusal
from ..state.robot_state import State
from .attachments import Held
from .obstacles import Obstacle
from .rules import SceneRules
from .scene_state import SceneState

Subject = str | None  # an object's id, or None for the rules


class Version(NamedTuple):
    """A string says why the object's message was bad."""

    obstacle: Obstacle | str | None = None
    held: Held | str | None = None
    rules: SceneRules | None = None

    def matches(self, other: "Version", state: State) -> bool:
        def is_alike(a: Any, b: Any) -> bool:
            return a is b or (type(a) is type(b) and (a == b if isinstance(a, str) else a.matches(b, state)))

        if self.rules and other.rules:
            return self.rules.matches(other.rules)
        return is_alike(self.obstacle, other.obstacle) and is_alike(self.held, other.held)


def version_in(scene: SceneState, subject: Subject) -> Version:
    if subject is None:
        return Version(rules=scene.rules)
    return Version(scene.obstacles.entry(subject), scene.attachments.entry(subject))


def changes(before: SceneState, after: SceneState) -> set[Subject]:
    names = after.obstacles.changes_from(before.obstacles) | after.attachments.changes_from(
        before.attachments
    )
    return {*names} if after.rules is before.rules else {*names, None}


def with_versions(scene: SceneState, versions: Mapping[Subject, Version]) -> SceneState:
    objects = {name: each for name, each in versions.items() if name is not None}
    return replace(
        scene,
        obstacles=scene.obstacles.with_entries({name: each.obstacle for name, each in objects.items()}),
        attachments=scene.attachments.with_entries({name: each.held for name, each in objects.items()}),
        rules=versions.get(None, Version()).rules or scene.rules,
    )


def with_both_versions(scene: SceneState, state: State) -> SceneState:
    """Each object is wherever either has it, and the stricter rule holds."""
    if (other := scene.move_group_versions) is None:
        return scene
    obstacles = {name: other.obstacles.entry(name) for name in other.obstacles.names}
    for name, theirs in obstacles.items():
        if isinstance(ours := scene.obstacles.entry(name), str):
            obstacles[name] = ours
        elif ours and isinstance(theirs, Obstacle):
            try:
                obstacles[name] = ours.joined_by(theirs, theirs.seen_from(ours, state))
            except Refusal as error:
                obstacles[name] = str(error)
    held = {f"{name} (in move_group)": other.attachments.entry(name) for name in other.attachments.names}
    return replace(
        scene,
        obstacles=scene.obstacles.with_entries(obstacles),
        attachments=scene.attachments.with_entries(held),
        rules=scene.rules if other.rules is scene.rules else scene.rules.at_least_as_strict_as(other.rules),
    )
