"""The joint positions with which one request is answered."""


class Posture(dict[str, float]):
    """Every joint's position by name: the request's own, else the reported one, else the home one.

    Joint states go on arriving meanwhile, so all that the request needs of them is taken here, at once.
    """

    __slots__ = "reported", "staleness"

    reported: dict[str, float]
    staleness: str  # why `reported` may not be relied on; empty if it may
