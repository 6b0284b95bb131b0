"""The names of an arm's branches, such as "front up no-flip", and the filter that keeps to one."""

import itertools
from typing import Literal

from poe_kinematics.errors import InputError, unknown_name
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.kernels.configuration import Branches, BranchFilter
from poe_kinematics.types import Array

WORDS = (("front", "back"), ("up", "down"), ("no-flip", "flip"))  # of the shoulder, the elbow and the wrist
NAMES = [" ".join(words[branch >> part & 1] for part, words in enumerate(WORDS)) for branch in range(8)]
MEANINGS = {word: (1 << part, side << part) for part in range(3) for side, word in enumerate(WORDS[part])}
AT_EDGE = 1e-4  # radians: so little is the rounding or the noise of a joint


class Configuration:
    """A filter for a name, or for some of its words."""

    def __init__(self, branches: Branches, name: object) -> None:
        if not isinstance(name, str) or not name.split():
            raise InputError(f'configuration must be words, such as "front up no-flip", not {name!r:.80}')
        self._branches, self._asked, self._wanted = branches, 0, 0
        for word in name.split():
            if word not in MEANINGS:
                raise InputError(f"configuration: {unknown_name('word', word, MEANINGS)}")
            bit, value = MEANINGS[word]
            if self._asked & bit & (self._wanted ^ value):
                raise InputError(f"configuration cannot be both {' and '.join(WORDS[bit.bit_length() - 1])}")
            self._asked, self._wanted = self._asked | bit, self._wanted | value
        self.name = " ".join(name.split())
        self.compiled = BranchFilter(branches, self._asked, self._wanted)

    def __call__(self, q: Array) -> Literal[True] | Rejection:
        branch = self._branches.branch(q)
        if branch & self._asked == self._wanted:
            return True
        return Rejection(
            Status.REJECTED, f"outside the configuration {self.name!r}: the arm would be {NAMES[branch]!r}"
        )

    def borders_on(self, q: Array) -> bool:
        """Whether q is in it, or at a singularity on its edge."""
        return any(self(q + nudge) for nudge in itertools.product((-AT_EDGE, AT_EDGE), repeat=6))
