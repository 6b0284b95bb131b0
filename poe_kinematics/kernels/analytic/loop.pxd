# The equation that the analytic solvers are given, e^[S1]θ1 … e^[Sn]θn = G, and their answers.
# Lengths are in units of the arm's size, so that one set of thresholds serves every arm.

from ..algebra.angles cimport angle_of
from ..algebra.vectors cimport MAX_JOINTS, Move, Pose, carried
from .waves cimport Attempt, Joint

cdef enum:
    MAX_CANDIDATES = 32
    MAX_MOVES = MAX_JOINTS + 2  # a loop may add two joints that the arm does not have

ctypedef struct Candidates:
    Attempt attempt
    bint doubtful  # the arithmetic was ill-conditioned, so some may be missing
    int width, count  # the moves in a row, and the rows in use
    Move draft[MAX_MOVES]  # the candidate being worked out
    Move rows[MAX_CANDIDATES][MAX_MOVES]

ctypedef struct Loop:
    int count
    Joint joints[6]  # the first `count`, in the order of the product
    Pose goal  # G
    Candidates* scratch  # for the solutions of a part of the loop


cdef inline void draft(Candidates* found, const Joint* joint, Move move) noexcept nogil:
    """Put the joint's move in the draft. Its angle is taken here, once for all the branches that share it."""
    if not joint.axis.slides:
        move.value = angle_of(move.cos, move.sin)
    found.draft[joint.index] = move


cdef inline void keep_draft(Candidates* found) noexcept nogil:
    """Append the draft to the rows, unless they are full."""
    cdef int i
    if found.count < MAX_CANDIDATES:
        for i in range(found.width):
            found.rows[found.count][i] = found.draft[i]
        found.count += 1


cdef inline void cycle(const Joint* joints, int count, const Pose* goal, int last, Joint* out) noexcept nogil:
    """Write to `out` the same loop, cut elsewhere so that it ends with joint `last`.

    G e⁻¹ = (G e⁻¹ G⁻¹) G, so a joint moves from the end to the front if G carries its axis along.
    """
    cdef int i, tail = count - 1 - last
    for i in range(tail):
        out[i] = joints[last + 1 + i]
        out[i].axis = carried(goal, &out[i].axis)
    for i in range(last + 1):
        out[tail + i] = joints[i]
