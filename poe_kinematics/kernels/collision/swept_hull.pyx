"""Whether a moving solid stays clear of a still one: down both trees of boxes, as for their distance.

Each box or convex piece of the moving solid stands for the convex hull of its first and its last pose.
"""

from ..algebra.vectors cimport Pose, Vec, add, between, dot, invert, norm, scale, sub
from .box_tree cimport Node, Tree, has_piece, opens_first, place_piece
from .boxes cimport Box, carried_box, extent_along, half_of_bounds, highest, joined, lowest
from .convex cimport BOX, PLANE, TRIANGLE, Convex, Kind, away_from_round, farthest, farthest_upright, rounding
from .gjk cimport convex_distance

cdef double AMPLE = 2e-3  # metres

ctypedef struct Search:
    const Tree* a
    const Tree* b
    const Pose* T_first
    const Pose* T_last
    double distance  # with the bulge
    double ample  # hulls that are this far apart at one pose need only a shorter stretch
    Convex still, first, last  # the pieces in hand. They are here to keep the recursion's frames small

ctypedef struct SweptBox:
    Box first, last

# An upright box.
ctypedef struct Bounds:
    Vec low, high


cdef bint stays_apart(
    const Tree* a, const Tree* b, const Pose* T_first, const Pose* T_last, double distance, double bulge
) noexcept nogil:
    cdef Search search
    search.a, search.b, search.T_first, search.T_last = a, b, T_first, T_last
    search.distance, search.ample = distance + bulge, distance + AMPLE
    cdef SweptBox b_box = swept(&search, b.root)
    if b.kind == PLANE:
        return False
    return gap(&search, &a.root.box, &b_box) >= search.distance or descend(&search, a.root, b.root, &b_box)


cdef inline SweptBox swept(const Search* search, const Node* b) noexcept nogil:
    return SweptBox(carried_box(search.T_first, &b.box), carried_box(search.T_last, &b.box))


cdef bint descend(Search* search, const Node* a, const Node* b, const SweptBox* b_box) noexcept nogil:
    """Open the larger node, and try its nearer child first."""
    if has_piece(search.a, a) and has_piece(search.b, b):
        place_piece(&search.still, search.a, a, &a.box, NULL)
        place_piece(&search.first, search.b, b, &b_box.first, search.T_first)
        place_piece(&search.last, search.b, b, &b_box.last, search.T_last)
        if pieces_stay_apart(search):
            return True
        if (a.children == NULL and b.children == NULL) or pieces_have_room(search):
            return False
    cdef bint opens_a = opens_first(a, b)
    cdef SweptBox[2] boxes
    cdef double[2] gaps
    cdef int i, turn
    for i in range(2):
        if opens_a:
            gaps[i] = gap(search, &a.children[i].box, b_box)
        else:
            boxes[i] = swept(search, &b.children[i])
            gaps[i] = gap(search, &a.box, &boxes[i])
    for turn in range(2):
        i = turn ^ (gaps[1] < gaps[0])
        if gaps[i] >= search.distance:
            continue
        if opens_a and not descend(search, &a.children[i], b, b_box):
            return False
        if not opens_a and not descend(search, a, &b.children[i], &boxes[i]):
            return False
    return True


cdef inline Bounds bounds_of(const Box* box) noexcept nogil:
    cdef Vec half = half_of_bounds(box)
    return Bounds(sub(box.frame.p, half), add(box.frame.p, half))


cdef inline double gap_to_both(Bounds still, Bounds first, Bounds last) noexcept nogil:
    cdef Vec low = lowest(first.low, last.low), high = highest(first.high, last.high)
    return joined(highest(sub(low, still.high), sub(still.low, high)))


cdef inline double gap(const Search* search, const Box* a, const SweptBox* b) noexcept nogil:
    """No more than the distance between what the two hold: along a's axes, or else along b's."""
    cdef Kind kind = search.a.kind
    cdef Box first = b.first, last = b.last
    if kind == PLANE or kind >= TRIANGLE:  # a primitive's box lies along its own frame
        first.frame, last.frame = between(&a.frame, &b.first.frame), between(&a.frame, &b.last.frame)
    cdef double found = gap_to_both(Bounds(scale(-1, a.half), a.half), bounds_of(&first), bounds_of(&last))
    if kind == PLANE or found >= search.distance:
        return found
    if kind < BOX:  # a round shape leaves its box's corners empty
        found = max(found, gap_from_round(kind, a.half, b))
        if found >= search.distance:
            return found
    cdef Box still = Box(invert(&first.frame), a.half)
    last.frame = between(&first.frame, &last.frame)
    cdef Bounds own = Bounds(scale(-1, first.half), first.half)
    return max(found, gap_to_both(bounds_of(&still), own, bounds_of(&last)))


cdef inline double gap_from_round(Kind kind, Vec half, const SweptBox* b) noexcept nogil:
    cdef Vec away = away_from_round(kind, half, scale(0.5, add(b.first.frame.p, b.last.frame.p)))
    cdef double length = norm(away)
    if length < 1e-12:
        return 0
    away = scale(1 / length, away)
    cdef double first = dot(b.first.frame.p, away) - extent_along(&b.first, away)
    cdef double last = dot(b.last.frame.p, away) - extent_along(&b.last, away)
    return min(first, last) - dot(farthest_upright(kind, half, away), away) - rounding(kind, half)


cdef inline bint pieces_stay_apart(const Search* search) noexcept nogil:
    cdef double distance = search.distance + search.a.hull.error + search.b.hull.error
    return are_apart(&search.still, &search.first, &search.last, distance)


cdef inline bint pieces_have_room(const Search* search) noexcept nogil:
    """At both poses."""
    if not are_apart(&search.still, &search.last, NULL, search.ample):
        return False
    return are_apart(&search.still, &search.first, NULL, search.ample)


cdef bint are_apart(
    const Convex* still, const Convex* first, const Convex* last, double distance
) noexcept nogil:
    """`last` may be NULL."""
    cdef Vec origin = still.box.frame.p, up = still.box.frame.z
    if still.kind != PLANE:
        return convex_distance(still, first, last, 0.999 * distance, distance, &up) >= distance
    if height(first, origin, up) < 0:
        up = scale(-1, up)
    return height(first, origin, up) >= distance and (last == NULL or height(last, origin, up) >= distance)


cdef inline double height(const Convex* piece, Vec origin, Vec up) noexcept nogil:
    """Of its lowest point."""
    return dot(sub(farthest(piece, scale(-1, up)), origin), up) - rounding(piece.kind, piece.box.half)
