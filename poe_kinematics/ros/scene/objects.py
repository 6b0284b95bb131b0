"""Named objects, and the names of those whose message was bad."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

Item = TypeVar("Item")
AnyObjects = TypeVar("AnyObjects", bound="Objects")


@dataclass(frozen=True, eq=False)
class Objects(Generic[Item]):
    """A bad message is remembered until its object comes again or is removed: the object is still there."""

    known: Mapping[str, Item] = field(default_factory=dict)
    unreadable: Mapping[str, str] = field(default_factory=dict)  # why, by name

    def __len__(self) -> int:
        return len(self.known.keys() | self.unreadable.keys())

    def __contains__(self, name: str) -> bool:
        return name in self.known or name in self.unreadable

    def get(self, name: str) -> Item | None:
        """None also if its last message was bad."""
        return None if name in self.unreadable else self.known.get(name)

    def with_item(self: AnyObjects, name: str, item: Item) -> AnyObjects:
        return replace(self, known={**self.known, name: item})

    def with_fault(self: AnyObjects, name: str, reason: str) -> AnyObjects:
        return replace(self, unreadable={**self.unreadable, name: reason})

    def without(self: AnyObjects, name: str) -> AnyObjects:
        known, unreadable = dict(self.known), dict(self.unreadable)
        known.pop(name, None)
        unreadable.pop(name, None)
        return replace(self, known=known, unreadable=unreadable)
