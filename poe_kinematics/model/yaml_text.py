"""YAML with every scalar left as text, so that a joint named `y` or `1` is not a boolean or a number."""

from typing import Any

import yaml

from poe_kinematics.errors import ModelError

_DEEPEST = 32
_MOST_VALUES = 100_000


def parse_yaml(text: str) -> Any:
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        raise ModelError(f"line {error.problem_mark.line + 1}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise ModelError(f"not valid YAML: {' '.join(str(error).split())}") from None
    return None if root is None else _Expansion().value(root, depth=0)


class _Expansion:
    """Counts the values that it makes, since a few aliases can stand for billions."""

    def __init__(self) -> None:
        self.count = 0

    def value(self, node: Any, depth: int) -> Any:
        self.count += 1
        if depth > _DEEPEST or self.count > _MOST_VALUES:
            raise ModelError(
                f"more than {_DEEPEST} levels or {_MOST_VALUES} values, with aliases written out"
            )
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, depth + 1) for item in node.value]
        if not isinstance(node, yaml.MappingNode):
            return node.value
        mapping: dict[str, Any] = {}
        for key, item in node.value:
            where = f"line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise ModelError(f"{where}: a key must be plain text")
            if key.value in mapping:
                raise ModelError(f"{where}: {key.value!r} is given twice; keep one")
            mapping[key.value] = self.value(item, depth + 1)
        return mapping
