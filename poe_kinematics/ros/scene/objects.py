"""Named objects, and the names of those whose message was bad."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Generic, TypeVar

from ..runtime.rclpy_internals import Logger

Item = TypeVar("Item")
AnyObjects = TypeVar("AnyObjects", bound="Objects")


@dataclass(frozen=True, eq=False)
class Objects(Generic[Item]):
    """A bad message is remembered until its object comes again or is removed: the object is still there."""

    noun: ClassVar[str]
    remedy: ClassVar[str]  # for a bad message

    known: Mapping[str, Item] = field(default_factory=dict)
    unreadable: Mapping[str, str] = field(default_factory=dict)  # why, by name

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: object) -> bool:
        return name in self.known or name in self.unreadable

    @property
    def names(self) -> set[str]:
        return self.known.keys() | self.unreadable.keys()

    def get(self, name: str) -> Item | None:
        """None also if its last message was bad."""
        return None if name in self.unreadable else self.known.get(name)

    def entry(self, name: str) -> Item | str | None:
        """The item, or why its last message was bad."""
        return self.unreadable.get(name) or self.known.get(name)

    def changes_from(self, before: "Objects[Item]") -> set[str]:
        changed = (self.known.items() ^ before.known.items()) if self.known is not before.known else set()
        return {name for name, _ in (*changed, *(self.unreadable.items() ^ before.unreadable.items()))}

    def with_entries(self: AnyObjects, entries: Mapping[str, Item | str | None]) -> AnyObjects:
        rest = self.only(self.names - entries.keys())
        known = {name: item for name, item in entries.items() if not isinstance(item, str | None)}
        unreadable = {name: why for name, why in entries.items() if isinstance(why, str)}
        return replace(rest, known={**rest.known, **known}, unreadable={**rest.unreadable, **unreadable})

    def with_item(self: AnyObjects, name: str, item: Item) -> AnyObjects:
        return replace(self, known={**self.known, name: item})

    def with_fault(self: AnyObjects, name: str, reason: str, log: Logger) -> AnyObjects:
        if self.unreadable.get(name) != reason:
            log.error(
                f"{self.noun} '{name}': {reason}. "
                f"Requests to avoid collisions are refused until it is {self.remedy}"
            )
        return replace(self, unreadable={**self.unreadable, name: reason})

    def only(self: AnyObjects, names: Collection[str]) -> AnyObjects:
        known = {name: item for name, item in self.known.items() if name in names}
        return replace(
            self, known=known, unreadable={n: why for n, why in self.unreadable.items() if n in names}
        )

    def without(self: AnyObjects, name: str) -> AnyObjects:
        known, unreadable = dict(self.known), dict(self.unreadable)
        known.pop(name, None)
        unreadable.pop(name, None)
        return replace(self, known=known, unreadable=unreadable)
