"""A way through a ladder graph, as in Descartes: each pose of the path is a rung, with a grid of offsets.

The graph is never built. A best-first search solves and checks only the nodes that it visits. From one rung
to the next it keeps its cell, or moves by one along one dimension. Where it is blocked, it goes back as far
as it must, and tries small offsets before large ones.
"""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from libc.math cimport sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ..algebra.vectors cimport MAX_JOINTS, Twist
from ..arrays cimport LARGEST_SEED, data, new_array, read_vector
from ..interrupts cimport Interrupts, check_interrupts
from ..problem cimport now
from .room cimport Room

cdef enum:
    MAX_DIMENSIONS = 10

# Costs, in rungs of progress. Those of an offset are for a whole tolerance, and fall with its square.
cdef double MOVE_COST = 1.5
cdef double OFFSET_COST = 6, LASTING_COST = 0.6  # at the node in hand, and for each rung on the way to it

ctypedef struct Dimension:
    int entry  # of the offset; or -1 for a self-motion
    int joint  # that the self-motion turns
    double step
    int cells  # to either side
    int ball  # the dimensions with the same number share one round tolerance

ctypedef struct Node:
    Py_ssize_t parent, rung
    double effort  # of the moves that led here
    short cell[MAX_DIMENSIONS]

ctypedef struct Move:  # a node that is not yet solved
    double priority
    Py_ssize_t parent
    int dimension, sign


cdef void* resized(void* memory, size_t size) except NULL nogil:
    memory = PyMem_RawRealloc(memory, size)
    if memory == NULL:
        with gil:
            raise MemoryError
    return memory


@cython.final
cdef class Ladder:
    cdef Room room
    cdef int dof, dimension_count
    cdef Dimension dimensions[MAX_DIMENSIONS]
    cdef Node* nodes
    cdef double* rows  # q of each node
    cdef Py_ssize_t node_count
    cdef Move* heap
    cdef Py_ssize_t heap_count
    cdef uint64_t* closed  # a hash table of the cells that are visited or refused
    cdef Py_ssize_t closed_count, capacity

    def __dealloc__(self):
        PyMem_RawFree(self.nodes)
        PyMem_RawFree(self.rows)
        PyMem_RawFree(self.heap)
        PyMem_RawFree(self.closed)

    cdef int grow(self) except -1 nogil:
        """Room for twice as many closed cells, and so for their nodes and their moves."""
        cdef Py_ssize_t i, slots = 2 * self.capacity
        cdef uint64_t* old = self.closed
        self.capacity = max(2 * self.capacity, 256)
        self.nodes = <Node*> resized(self.nodes, self.capacity * sizeof(Node))
        self.rows = <double*> resized(self.rows, self.capacity * self.dof * sizeof(double))
        self.heap = <Move*> resized(self.heap, self.capacity * (2 * self.dimension_count + 1) * sizeof(Move))
        self.closed = <uint64_t*> resized(NULL, 2 * self.capacity * sizeof(uint64_t))
        memset(self.closed, 0, 2 * self.capacity * sizeof(uint64_t))
        for i in range(slots):
            self.slot_of(old[i])[0] = old[i]
        PyMem_RawFree(old)
        return 0

    cdef uint64_t* slot_of(self, uint64_t key) noexcept nogil:
        cdef uint64_t mask = 2 * self.capacity - 1, slot = key >> 32 & mask
        while self.closed[slot] != 0 and self.closed[slot] != key:
            slot = (slot + 1) & mask
        return &self.closed[slot]

    cdef uint64_t key_of(self, const Node* node) noexcept nogil:
        cdef uint64_t key = node.rung
        cdef int d
        for d in range(self.dimension_count):
            key = ((key ^ key >> 29) * 65537 + <unsigned short> node.cell[d]) * 0x9E3779B97F4A7C15ull
        return key | 1

    cdef void push(self, Move move) noexcept nogil:
        cdef Py_ssize_t i = self.heap_count
        while i > 0 and move.priority < self.heap[(i - 1) // 2].priority:
            self.heap[i], i = self.heap[(i - 1) // 2], (i - 1) // 2
        self.heap[i], self.heap_count = move, self.heap_count + 1

    cdef Move pop(self) noexcept nogil:
        cdef Move first = self.heap[0], last = self.heap[self.heap_count - 1]
        cdef Py_ssize_t i = 0, child = 1
        self.heap_count = self.heap_count - 1
        while child < self.heap_count:
            child += child + 1 < self.heap_count and self.heap[child + 1].priority < self.heap[child].priority
            if last.priority <= self.heap[child].priority:
                break
            self.heap[i], i, child = self.heap[child], child, 2 * child + 1
        self.heap[i] = last
        return first

    cdef double offset_of(self, const Node* node, Twist* offset) noexcept nogil:
        """Returns its size, in tolerances and squared; or -1 if the cell lies outside them.

        A cell that a round tolerance cuts stands for the nearest point within it.
        """
        cdef double[MAX_DIMENSIONS] in_ball
        cdef const Dimension* each
        cdef double squared = 0, radius
        cdef int d
        memset(offset, 0, sizeof(Twist))
        memset(in_ball, 0, sizeof(in_ball))
        for d in range(self.dimension_count):
            in_ball[self.dimensions[d].ball] += node.cell[d] * node.cell[d]
        for d in range(self.dimension_count):
            each, radius = &self.dimensions[d], sqrt(in_ball[self.dimensions[d].ball])
            if radius > each.cells + 0.75:
                return -1
            if each.entry >= 0:
                (<double*> offset)[each.entry] = each.step * node.cell[d] / max(radius / each.cells, 1)
                squared += (<double> node.cell[d] / each.cells) ** 2
        return squared

    cdef Node child_of(self, Move move) noexcept nogil:
        cdef Node child = self.nodes[move.parent]
        child.parent, child.rung = move.parent, child.rung + 1
        child.cell[move.dimension] += move.sign
        child.effort += MOVE_COST * move.sign * move.sign
        return child

    cdef void offer(self, Move move) noexcept nogil:
        cdef Node child = self.child_of(move)
        cdef Twist offset
        cdef double size = self.offset_of(&child, &offset)
        if size >= 0 and self.slot_of(self.key_of(&child))[0] == 0:
            move.priority = child.effort + OFFSET_COST * size - child.rung
            self.push(move)

    cdef void add(self, const Node* node, const double* q) noexcept nogil:
        cdef Py_ssize_t index = self.node_count
        cdef int d
        self.nodes[index], self.node_count = node[0], index + 1
        memcpy(self.rows + index * self.dof, q, self.dof * sizeof(double))
        self.offer(Move(0, index, 0, 0))
        for d in range(self.dimension_count):
            self.offer(Move(0, index, d, 1))
            self.offer(Move(0, index, d, -1))

    cdef int solve(self, Move move, const Node* child, const Twist* offset, double* edge) except -1 nogil:
        """Write the parent's row, and after it the child's."""
        cdef const Dimension* along = &self.dimensions[move.dimension]
        cdef double[MAX_JOINTS] other
        cdef double* q = edge + self.dof
        cdef int j
        memcpy(edge, self.rows + move.parent * self.dof, self.dof * sizeof(double))
        memcpy(q, edge, self.dof * sizeof(double))
        self.room.turn_to(child.rung)
        if move.sign and along.entry < 0:
            for j in range(self.dof):
                other[j] = j == along.joint
            self.room.keep_spare(0, q, other)
            for j in range(self.dof):
                q[j] += move.sign * along.step * other[j]
        self.room.settle(offset, q)
        if move.sign == 0 and self.room.problem.setup.has_rest_posture:
            self.room.draw_to_rest(child.rung, offset, edge, q)
        return 0

    cdef int attempt(self, Move move) except -1 nogil:
        """Returns whether the move gave a new node."""
        cdef double[2 * MAX_JOINTS] edge
        cdef Twist offset
        cdef Node child = self.child_of(move)
        if self.closed_count + 1 >= self.capacity:
            self.grow()
        cdef uint64_t* slot = self.slot_of(self.key_of(&child))
        if slot[0] != 0:
            return False
        child.effort += LASTING_COST * self.offset_of(&child, &offset)
        self.solve(move, &child, &offset, edge)
        cdef bint is_admitted = self.room.admits(child.rung, edge + self.dof)
        if is_admitted and not self.room.connects(child.rung, edge):
            return False  # another edge may lead here
        slot[0], self.closed_count = self.key_of(&child), self.closed_count + 1
        if is_admitted:
            self.add(&child, edge + self.dof)
        return is_admitted

    cdef Py_ssize_t search(self, Py_ssize_t patience) except -1 nogil:
        """The first node on the highest rung that it reaches."""
        cdef Interrupts interrupts = Interrupts(0, NULL)
        cdef double timeout = self.room.problem.setup.timeout, began = now()
        cdef Py_ssize_t best = 0, closed_before = 0
        while self.heap_count and self.nodes[best].rung < self.room.count - 1:
            check_interrupts(&interrupts)
            if self.attempt(self.pop()) and self.nodes[self.node_count - 1].rung > self.nodes[best].rung:
                best, closed_before = self.node_count - 1, self.closed_count
            if self.closed_count - closed_before > patience or 0 < timeout < now() - began:
                break
        return best


def climb(Room room not None, start, dimensions, Py_ssize_t patience):
    """A row for each rung, as far as a way leads. It gives up after trying so many cells with no progress."""
    cdef Ladder ladder = Ladder()
    cdef double[MAX_JOINTS] q
    cdef Node root
    cdef Py_ssize_t node, dof = room.dof
    if not 0 < len(dimensions) <= MAX_DIMENSIONS:
        raise ValueError(f"a ladder has from 1 to {MAX_DIMENSIONS} dimensions, not {len(dimensions)}")
    ladder.room, ladder.dof, ladder.dimension_count = room, room.dof, len(dimensions)
    for d, (entry, joint, step, cells, ball) in enumerate(dimensions):
        ladder.dimensions[d] = Dimension(entry, joint, step, cells, ball)
    read_vector(start, "the start", room.dof, LARGEST_SEED, q)
    memset(&root, 0, sizeof(Node))
    with nogil:
        ladder.grow()
        ladder.add(&root, q)
        node = ladder.search(patience)
    cdef cnp.ndarray rows = new_array(2, ladder.nodes[node].rung + 1, room.dof, 0)
    for _ in range(len(rows)):
        memcpy(data(rows) + ladder.nodes[node].rung * dof, ladder.rows + node * dof, dof * sizeof(double))
        node = ladder.nodes[node].parent
    return rows
