from ..algebra.vectors cimport Vec
from .boxes cimport Ball, Box
from .convex cimport Kind, Triangle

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


# Owns a Tree's memory. It never changes.
cdef class BoxTree:
    cdef Tree tree
    cdef Node* nodes
    cdef Py_ssize_t leaves
    cdef object triangles, rim
