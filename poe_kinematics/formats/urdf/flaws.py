"""The faults of a URDF's joints, which are fatal only on the chain. A gripper's need not stop its arm."""

from collections.abc import Collection
from dataclasses import replace

from poe_kinematics.errors import unknown_name, warn_at
from poe_kinematics.model.link_tree import Fault, LinkTree, TreeJoint


class Flaws:
    def __init__(self, place: object, has_lines: bool) -> None:
        """The lines of an expanded xacro file count in a text that the user never sees."""
        self._place, self._has_lines = place, has_lines
        self.faults: list[Fault] = []

    def warn(self, cause: str, line: int | None = None) -> None:
        warn_at(self._place, line if self._has_lines else None, cause)

    def add_fault(self, joints: Collection[str], cause: str, line: int | None) -> None:
        self.faults.append(Fault(frozenset(joints), cause, line))

    def warn_of_those_off_the_chain(self) -> None:
        for _, cause, line in self.faults:
            self.warn(f"{cause} (it is off the chain, so the arm is read all the same)", line)


def with_sound_mimics(joints: list[TreeJoint], flaws: Flaws) -> list[TreeJoint]:
    """A joint whose leader does not exist, or follows it in turn, is left to move by itself."""
    moving = {joint.name: joint for joint in joints if joint.moves}
    for joint in list(moving.values()):
        leaders, follower = {joint.name}, joint
        while (mimic := follower.mimic) and mimic.joint in moving and mimic.joint not in leaders:
            leaders.add(mimic.joint)
            follower = moving[mimic.joint]
        if mimic:
            cause = f"joint {follower.name!r} mimics in a circle; one of the joints must be driven"
            if mimic.joint not in moving:
                cause = f"joint {follower.name!r} mimics an {unknown_name('joint', mimic.joint, moving)}"
            flaws.add_fault([follower.name], cause, follower.line)
            moving[follower.name] = replace(follower, mimic=None)
    return [moving.get(joint.name, joint) for joint in joints]


def split_off_loops(joints: list[TreeJoint]) -> tuple[list[TreeJoint], list[TreeJoint]]:
    """The joints of a tree, and those that close a loop by leading to a link that has a parent already."""
    first = {joint.child: joint for joint in reversed(joints)}
    closing = [joint for joint in joints if first[joint.child] is not joint]
    return [joint for joint in joints if first[joint.child] is joint], closing


def add_loop(tree: LinkTree, closing: TreeJoint, flaws: Flaws) -> None:
    """The loop ties all its joints together."""
    loop = [step.joint.name for step in tree.path(tree.known(closing.parent), closing.child)]
    first = tree.joint_above[closing.child].name
    cause = f"link {closing.child!r} is the child of both {first!r} and {closing.name!r}"
    flaws.add_fault([first, *loop], f"{cause}; a URDF is a tree, so remove one", closing.line)
