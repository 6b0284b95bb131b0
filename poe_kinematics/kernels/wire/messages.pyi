from numpy.typing import ArrayLike

def read_joint_state(data: bytes) -> tuple[int, list[str], list[float]]: ...
def numbers_of(T: ArrayLike) -> tuple[float, ...]: ...

class Edge:
    parent: str
    stamp: int
    heard_at: float
    translation: tuple[float, float, float]
    xyzw: tuple[float, float, float, float]

class Edges:
    by_child: dict[str, Edge]
    dropped: dict[str, str]
    counted: set[str]
    counts: dict[tuple[str, str, bool], int]
    def add(self, data: bytes, heard_at: float, latest_stamp: int = ...) -> None: ...
