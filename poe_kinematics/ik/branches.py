"""What tells the branches of a six-joint arm apart.

Let three neighbouring axes meet in one point, and two others in another. Parallel axes meet at infinity.
Then the Jacobian's determinant has three factors, each the signed volume of a tetrahedron, which is flat

    for the triple, where its axes lie in one plane;
    for the pair, where the plane of its axes holds the triple's point;
    for the single joint that is left, where its axis and the two points lie in one plane.

Each of the three solves a quadratic equation, whose two roots give its volume opposite signs. So the signs
change only at a singularity, and no two solutions of a pose have the same. From the base outwards, the three
are the shoulder, the elbow and the wrist.
"""

import itertools
from typing import NamedTuple

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.ik.anatomy import Anatomy, scaled_jacobians
from poe_kinematics.ik.axis_groups import EXACTLY, NEARLY, family_of, off_planar
from poe_kinematics.kernels.arguments import Line
from poe_kinematics.kernels.configuration import Branches
from poe_kinematics.types import Array

NO_OFFSET = 1e-4  # in arm lengths. Less is the rounding of a file, and says nothing about the arm


class Corner(NamedTuple):
    point: Array  # homogeneous, at q = 0
    joints: int  # how many move it


class Part(NamedTuple):
    """The shoulder, the elbow or the wrist."""

    joints: range
    centre: Array  # homogeneous: where its axes meet
    deviation: float  # by how much they miss it


def branches_of(anatomy: Anatomy) -> Branches:
    """Raises InputError for an arm whose branches cannot be told apart."""
    _check_joints(anatomy)
    # About the shoulder and in arm lengths, so that one threshold serves every arm.
    origin, size = anatomy.lines[0].point, anatomy.size
    lines = [line._replace(point=(line.point - origin) / size) for line in anatomy.lines]
    parts = _parts_of(anatomy, lines)

    if is_usual := _is_usual(lines, parts):
        tip = (anatomy.kinematics.fk(np.zeros(6))[:3, 3] - origin) / size
        scaled = _usual_tetrahedra(lines, parts[2], -origin / size, tip)
    else:
        scaled = [_tetrahedron(lines, part, parts) for part in parts]
    to_base = np.diag([size, size, size, 1.0])
    to_base[:3, 3] = origin
    tetrahedra = [[Corner(to_base @ point, joints) for point, joints in corners] for corners in scaled]

    measure = Branches(anatomy.lines, tetrahedra).volumes
    volumes = np.array([measure(q) for q in [np.zeros(6), *anatomy.postures]])
    sizes = np.abs(volumes).max(axis=0)
    if not is_usual:  # the words have no meaning of their own, so the first ones go to the arm at zero
        sizes *= [_side(*column) for column in (volumes / sizes).T]
    return Branches(anatomy.lines, tetrahedra, sizes.tolist())


def _refusal(cause: str) -> InputError:
    return InputError(f"this arm has no named configurations: {cause}")


def _check_joints(anatomy: Anatomy) -> None:
    dof = anatomy.postures.shape[1]
    if dof > 6:
        raise _refusal(f"it is redundant, with {dof} joints, so its solutions run into one another")
    if dof < 6:
        raise _refusal(f"a shoulder, an elbow and a wrist take six joints, and it has {dof}")
    if not anatomy.is_plain:
        raise _refusal("it has a mimic or a helical joint")
    if np.linalg.svd(scaled_jacobians(anatomy), compute_uv=False)[:, -1].max() < EXACTLY:
        raise _refusal("it is singular in every posture")


def _parts_of(anatomy: Anatomy, lines: list[Line]) -> list[Part]:
    nearest = np.inf
    for first, second, _ in itertools.permutations([1, 2, 3]):
        parts = [_part(lines, range(*ends)) for ends in itertools.pairwise([0, first, first + second, 6])]
        nearest = min(nearest, max(part.deviation for part in parts))
        if nearest < EXACTLY:
            return parts
    risk = "so it may change its branch without passing a singularity"
    if nearest < NEARLY / 2:
        raise _refusal(
            f"its axes only nearly meet or are only nearly parallel, as after a calibration, {risk}. "
            "Ask the nominal arm for the name"
        )
    raise _refusal(
        f"it ({family_of(anatomy)}) does not have three neighbouring axes that meet or are parallel, "
        f"and two more that do, {risk}"
    )


def _span(line: Line) -> Array:
    """Two orthonormal homogeneous points of the axis. A rail turns about a line at infinity."""
    if line.slides:
        return np.c_[np.linalg.svd(line.direction[None])[2][1:], np.zeros(2)]
    return np.linalg.svd([[*line.point, 1], [*line.direction, 0]])[2][:2]


def _part(lines: list[Line], joints: range) -> Part:
    off_axes = np.vstack([np.eye(4) - span.T @ span for span in (_span(lines[j]) for j in joints)])
    _, distances, points = np.linalg.svd(off_axes)
    return Part(joints, points[-1], distances[-1])


def _tetrahedron(lines: list[Line], part: Part, parts: list[Part]) -> list[Corner]:
    _, pair, triple = (
        Corner(each.centre, each.joints[0]) for each in sorted(parts, key=lambda each: len(each.joints))
    )
    if len(part.joints) == 1:
        return [pair, triple, *(Corner(point, part.joints[0]) for point in _span(lines[part.joints[0]]))]
    corners = [triple] if len(part.joints) == 3 else [pair, triple]
    for joint in part.joints:  # the point of its axis that is farthest from the centre
        a, b = _span(lines[joint])
        corners.append(Corner((a @ part.centre) * b - (b @ part.centre) * a, joint))
    return corners


def _is_usual(lines: list[Line], parts: list[Part]) -> bool:
    """Whether a waist turns an upper arm and a forearm that move in one plane, and they carry a wrist."""
    shoulder, elbow, wrist = parts
    return bool(
        len(shoulder.joints) == 1
        and not any(line.slides for line in lines)
        and abs(lines[0].direction @ lines[1].direction) < NEARLY
        and off_planar([lines[joint] for joint in elbow.joints]) < NEARLY * NO_OFFSET
        and abs(wrist.centre[3]) > NEARLY
    )


def _usual_tetrahedra(lines: list[Line], wrist: Part, base: Array, tip: Array) -> list[list[Corner]]:
    """Positive for "front", "up" and "no-flip". Each axis gets a direction, whatever sign its file chose."""
    w, p = [line.direction for line in lines], [line.point for line in lines]
    centre, first = wrist.centre[:3] / wrist.centre[3], wrist.joints[0]
    is_spherical, to_wrist = first == 3, centre - p[first - 1]

    up = w[0] * _side(w[0][2], w[0] @ (p[1] - base), *w[0])
    outwards = w[first] * _side(w[first] @ to_wrist, w[first] @ np.cross(to_wrist, up), *w[first])
    ahead = np.cross(w[1], up)
    left = w[1] * _side(
        ahead @ (p[1] - p[0]),  # the shoulder stands out to the front,
        w[1] @ (centre - p[0]),  # or else the arm stands out to the left,
        w[1] @ np.cross(to_wrist, outwards) * is_spherical,  # or else the forearm passes above the elbow
        ahead @ (centre - p[2]),  # only a symmetric arm leaves it to where the forearm points at zero
        *ahead,
    )
    if is_spherical:
        straight, hinge = outwards, Corner(np.r_[w[4] * _side(w[4] @ left, w[4] @ up, *w[4]), 0], 4)
    else:
        straight, hinge = left, Corner(np.r_[left, 0], 1)
    alignment = w[5] @ straight  # it goes before the tip, since a tool may reach back behind the wrist
    hand = w[5] * _side(alignment * (abs(alignment) > 1 - NEARLY), w[5] @ (tip - centre), alignment, *w[5])

    waist, shoulder, elbow = (Corner(np.r_[p[joint], 1], joint) for joint in range(3))
    middle, across = Corner(np.r_[centre, 1], first), Corner(np.r_[left, 0], 1)
    return [
        [waist, middle, across, Corner(np.r_[up, 0], 0)],
        [shoulder, elbow, middle if is_spherical else Corner(np.r_[p[3], 1], 3), across],
        [middle, Corner(np.r_[outwards, 0], first), Corner(np.r_[hand, 0], 5), hinge],
    ]


def _side(*clues: float | Array) -> float:
    """The sign of the first that is not zero."""
    return next((float(np.sign(clue)) for clue in clues if np.abs(clue) > NO_OFFSET), 1.0)
