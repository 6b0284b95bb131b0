"""A planning scene's allowed collisions, and its links' padding and scale."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, combinations

from moveit_msgs.msg import AllowedCollisionMatrix, PlanningScene

from poe_kinematics import InputError
from poe_kinematics.collision.scene import Scene, with_rules
from poe_kinematics.formats.text.numbers import LARGEST_NUMBER

from ..state.serial_robot import Robot

MATRIX = "the allowed collisions"


@dataclass(frozen=True)
class SceneRules:
    named: tuple[str, ...] | None = None  # the rows of the matrix, if there is one
    entries: Mapping[frozenset[str], bool] = field(default_factory=dict)  # where the defaults say otherwise
    defaults: Mapping[str, bool] = field(default_factory=dict)
    padding: Mapping[str, float] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    faults: Mapping[str, str] = field(default_factory=dict)  # why, by what could not be used

    def allows(self, a: str, b: str) -> bool:
        """As in MoveIt: by the pair's own entry, or else by the defaults, of which a no outweighs a yes."""
        votes = [self.defaults[name] for name in (a, b) if name in self.defaults]
        return self.entries.get(frozenset((a, b)), bool(votes) and all(votes))

    def after(self, message: PlanningScene) -> "SceneRules":
        """A diff replaces the matrix if that has rows. Any scene sets the padding and scale that it names."""
        rules = self if message.is_diff else SceneRules(padding=self.padding, scale=self.scale)
        matrix = message.allowed_collision_matrix
        faults, padding, scale = dict(rules.faults), dict(rules.padding), dict(rules.scale)
        if matrix.entry_names or (matrix.default_entry_names and not message.is_diff):
            faults.pop(MATRIX, None)
            try:
                rules = rules._with_matrix(matrix)
            except InputError as error:
                faults[MATRIX] = str(error)
        given = [("padding", padding, each.link_name, each.padding) for each in message.link_padding]
        given += [("scale", scale, each.link_name, each.scale) for each in message.link_scale]
        for kind, values, link, value in given:
            faults.pop(subject := f"the {kind} of '{link}'", None)
            if 0 < value <= LARGEST_NUMBER or (value == 0 and kind == "padding"):
                values[link] = value
            else:
                faults[subject] = f"it cannot be {value:g}"
        return replace(rules, padding=padding, scale=scale, faults=faults)

    def forgetting(self, names: set[str]) -> "SceneRules":
        """What was allowed to a removed obstacle is not allowed to the next of that name."""
        if not self.named or names.isdisjoint(self.named):
            return self
        entries = {pair: verdict for pair, verdict in self.entries.items() if names.isdisjoint(pair)}
        return replace(self, named=tuple(name for name in self.named if name not in names), entries=entries)

    def matches(self, other: "SceneRules") -> bool:
        return self._effect() == other._effect()

    def at_least_as_strict_as(self, other: "SceneRules") -> "SceneRules":
        both = self, other
        rows = [each.named for each in both if each.named is not None]
        return SceneRules(
            tuple(dict.fromkeys(chain(*rows))) if rows else None,
            {pair: all(each.allows(*pair) for each in both) for pair in {*self.entries, *other.entries}},
            {
                name: all(each.defaults.get(name) for each in both)
                for name in {*self.defaults, *other.defaults}
            },
            _greater(self.padding, other.padding),
            _greater(self.scale, other.scale),
            {**other.faults, **self.faults},
        )

    def _effect(self) -> object:
        """move_group lists every link, also where it is as the URDF has it."""
        padding = {link: value for link, value in self.padding.items() if value}
        scale = {link: value for link, value in self.scale.items() if value != 1}
        return self.entries, self.defaults, padding, scale, self.faults

    def applied_to(self, scene: Scene, robot: Robot, objects: Sequence[str]) -> Scene:
        links = robot.articulated.link_names
        pairs: Iterable[Iterable[str]] = self.entries
        if open_to_all := [name for name, verdict in self.defaults.items() if verdict]:
            pairs = [*pairs, *((a, b) for a in open_to_all for b in (*links, *objects) if a != b)]
        allowed = frozenset(frozenset(pair) for pair in pairs if self.allows(*pair))
        return with_rules(
            scene, allowed, _by_link(self.padding, robot), _by_link(self.scale, robot), self.named
        )

    def _with_matrix(self, matrix: AllowedCollisionMatrix) -> "SceneRules":
        names, rows = matrix.entry_names, [row.enabled for row in matrix.entry_values]
        if len(rows) != len(names) or any(len(row) != len(names) for row in rows):
            raise InputError(f"its {len(names)} names need {len(names)} rows of {len(names)} values")
        if len(matrix.default_entry_names) != len(matrix.default_entry_values):
            raise InputError("it needs one default value for each default name")
        bare = SceneRules(
            defaults=dict(zip(matrix.default_entry_names, matrix.default_entry_values, strict=True))
        )
        entries = {
            frozenset((a, b)): rows[i][j]
            for (i, a), (j, b) in combinations(enumerate(names), 2)  # MoveIt reads this half alone
            if a != b and rows[i][j] != (bool(bare.defaults) and bare.allows(a, b))
        }
        return replace(self, named=tuple(names), entries=entries, defaults=bare.defaults)


def _greater(a: Mapping[str, float], b: Mapping[str, float]) -> dict[str, float]:
    return {link: max(a.get(link, 0.0), b.get(link, 0.0)) for link in {*a, *b}}


def _by_link(values: Mapping[str, float], robot: Robot) -> dict[str, float]:
    """MoveIt knows a screw table's links by a URDF's names. Those that it does not name get the greatest."""
    links = robot.articulated.link_names
    strangers = [value for name, value in values.items() if name not in links]
    knows_our_names = bool(robot.tree.foreign_links)
    unnamed = dict.fromkeys(links, max(strangers)) if strangers and not knows_our_names else {}
    return unnamed | {name: value for name, value in values.items() if name in links}
