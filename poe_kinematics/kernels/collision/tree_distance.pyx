"""The distance between two solids: down both trees of boxes, leaving out the boxes that are too far apart."""

from libc.math cimport fabs

from ..algebra.vectors cimport Pose, Vec, between, dot, invert, norm, rotate, scale, sub
from .box_tree cimport Node, Tree, has_piece, opens_first, place_piece
from .boxes cimport Box, carried_box, extent_along, gap_between_boxes
from .convex cimport BOX, PLANE, TRIANGLE, Convex, Kind, away_from_round, farthest, farthest_upright, rounding
from .gjk cimport convex_distance

cdef double PARALLEL = 1.5e-8  # the sine below which coal takes two planes never to meet

# Of the two kinds, a's comes first in Kind. So only a plane meets a plane, and if a has many leaves, so
# has b.
ctypedef struct Search:
    const Tree* a
    const Tree* b
    Pose T_a_b
    double near
    double least  # so far
    Vec way  # from a towards b, where they are that near


cdef double tree_distance(
    const Tree* a, const Tree* b, const Pose* T_a_b, double near, double far, Vec* way
) noexcept nogil:
    cdef Search search = Search(a, b, T_a_b[0], near, far, Vec(0, 0, 0))
    cdef bint swaps = b.kind < a.kind
    if swaps:
        a, b, search = b, a, Search(b, a, invert(T_a_b), near, far, Vec(0, 0, 0))
    cdef Box b_box = carried_box(&search.T_a_b, &b.root.box)
    if b.kind == PLANE:
        return min(between_planes(&a.root.box.frame, &b_box.frame), far)
    if not gap(&search, &a.root.box, &b_box) >= far:
        descend(&search, a.root, b.root, &b_box)
    if way != NULL:
        way[0] = scale(-1, rotate(T_a_b, search.way)) if swaps else search.way
    return search.least


cdef void descend(Search* search, const Node* a, const Node* b, const Box* b_box) noexcept nogil:
    """Open the larger node, and try its nearer child first. `b_box` is b's box in the frame of a's solid."""
    if has_piece(search.a, a) and has_piece(search.b, b) and measure_pieces(search, a, b, b_box):
        return
    cdef bint opens_a = opens_first(a, b)
    cdef Box[2] boxes
    cdef double[2] gaps
    cdef int i, turn
    for i in range(2):
        if opens_a:
            gaps[i] = gap(search, &a.children[i].box, b_box)
        else:
            boxes[i] = carried_box(&search.T_a_b, &b.children[i].box)
            gaps[i] = gap(search, &a.box, &boxes[i])
    for turn in range(2):
        i = turn ^ (gaps[1] < gaps[0])
        if gaps[i] >= search.least or search.least <= search.near:
            return
        if opens_a:
            descend(search, &a.children[i], b, b_box)
        else:
            descend(search, a, &b.children[i], &boxes[i])


cdef inline double gap(const Search* search, const Box* a, const Box* b) noexcept nogil:
    """No more than the distance between what the two boxes hold."""
    cdef Kind kind = search.a.kind
    if kind == PLANE:
        return fabs(dot(sub(b.frame.p, a.frame.p), a.frame.z)) - extent_along(b, a.frame.z)
    cdef Box seen
    if kind >= TRIANGLE:
        seen = Box(between(&a.frame, &b.frame), b.half)
        return gap_between_boxes(a.half, &seen)
    cdef double between_boxes = gap_between_boxes(a.half, b)  # a primitive's box lies along its own frame
    if kind == BOX or between_boxes >= search.least:
        return between_boxes
    # A round shape leaves its box's corners empty, so look also along the way from it to the other.
    cdef Vec away = away_from_round(kind, a.half, b.frame.p)
    cdef double length = norm(away)
    if length < 1e-12:
        return between_boxes
    away = scale(1 / length, away)
    cdef double to_centre = dot(sub(b.frame.p, farthest_upright(kind, a.half, away)), away)
    return max(between_boxes, to_centre - rounding(kind, a.half) - extent_along(b, away))


cdef bint measure_pieces(Search* search, const Node* a, const Node* b, const Box* b_box) noexcept nogil:
    """Whether that settles the two nodes. Hulls settle them only by being too far apart to matter."""
    cdef bint are_leaves = a.children == NULL and b.children == NULL
    cdef double distance, near = search.near, far = search.least
    if not are_leaves:
        far += search.a.hull.error + search.b.hull.error
        near = 0.99 * far
    cdef Convex first, second
    cdef Vec apart
    place_piece(&first, search.a, a, &a.box, NULL)
    place_piece(&second, search.b, b, b_box, &search.T_a_b)
    if first.kind == PLANE:
        distance = from_plane(&a.box.frame, &second, &apart)
    else:
        distance = convex_distance(&first, &second, NULL, near, far, &apart)
    if are_leaves and distance < far:
        search.least, search.way = distance, scale(-1, apart)
    return are_leaves or distance >= far


cdef double from_plane(const Pose* plane, const Convex* piece, Vec* apart) noexcept nogil:
    cdef double top = dot(sub(farthest(piece, plane.z), plane.p), plane.z)
    cdef double bottom = dot(sub(farthest(piece, scale(-1, plane.z)), plane.p), plane.z)
    apart[0] = scale(-1 if bottom > -top else 1, plane.z)
    return max(bottom, -top) - rounding(piece.kind, piece.box.half)


cdef double between_planes(const Pose* a, const Pose* b) noexcept nogil:
    cdef Pose T = between(a, b)
    return fabs(T.p.z) if norm(Vec(T.z.x, T.z.y, 0)) < PARALLEL else 0
