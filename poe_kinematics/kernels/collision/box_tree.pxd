from ..algebra.vectors cimport Pose, Vec, dot, identity, transform
from .boxes cimport Ball, Box
from .convex cimport HULL, TRIANGLE, Convex, Kind, Triangle
from .hull cimport Hull

ctypedef struct Node:
    Box box  # holds all that is below the node
    const Node* children  # two, side by side; NULL in a leaf
    const Triangle* triangle  # in a mesh's leaf

ctypedef struct Cube:
    Vec centre
    double edge

ctypedef struct Edge:
    Vec start, end

# A solid, in its own frame. A mesh has a leaf for each triangle, and cubes have one each, which is its box.
# Any other shape is a single leaf.
ctypedef struct Tree:
    Kind kind  # of its leaves
    const Node* root
    Ball ball  # holds it all
    Vec own_point  # any point that belongs to it
    const Edge* rim  # of a mesh's holes: the edges that no neighbouring triangle runs along the other way
    Py_ssize_t rim_count
    Hull hull  # of a mesh, if it has been given one


# Owns a Tree's memory. It never changes.
cdef class BoxTree:
    cdef Tree tree
    cdef Node* nodes
    cdef Py_ssize_t leaves
    cdef object triangles, rim, hull


cdef inline bint has_piece(const Tree* tree, const Node* node) noexcept nogil:
    """Whether a convex piece, closer than its box, holds what is below the node."""
    return node.children == NULL or (node == tree.root and tree.hull.block_count > 0)


cdef inline void place_piece(
    Convex* piece, const Tree* tree, const Node* node, const Box* box, const Pose* T
) noexcept nogil:
    """That piece, with the solid at T, or where it is if T is NULL. `box` is the node's, and is there too."""
    piece.kind, piece.box = tree.kind, box[0]
    if node.children != NULL:
        piece.kind, piece.hull, piece.box.frame = HULL, &tree.hull, T[0] if T != NULL else identity()
    elif tree.kind == TRIANGLE and T == NULL:
        piece.corners = node.triangle[0]
    elif tree.kind == TRIANGLE:
        piece.corners = Triangle(
            transform(T, node.triangle.a), transform(T, node.triangle.b), transform(T, node.triangle.c)
        )


cdef inline bint opens_first(const Node* a, const Node* b) noexcept nogil:
    """Of two nodes that are not both leaves, a search opens the larger."""
    return b.children == NULL or (
        a.children != NULL and dot(a.box.half, a.box.half) > dot(b.box.half, b.box.half)
    )
