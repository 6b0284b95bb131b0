"""RRT-Connect (Kuffner and LaValle): one tree grows from the start and one from the goals, until they meet.

The smaller tree always takes the next turn, since it is the one that is hemmed in. Most of its samples are
drawn around its own nodes, which finds the way out of a shelf sooner than samples from the whole range.
"""

cimport cython
cimport numpy as cnp
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ..algebra.sequence cimport next_uniform
from ..algebra.vectors cimport MAX_TREE_JOINTS
from ..arrays cimport as_doubles, data
from ..interrupts cimport Interrupts, check_interrupts, rough_time
from .free_space cimport FreeSpace, distance, interpolate, squared_distance

import numpy as np

cdef enum:
    NONE = -1

cdef double CLOCK_TICK = 0.01  # the rough clock must not end a search before the caller's time is up


def connect(FreeSpace space not None, start, goals, tuning, int turns, int seed, double seconds):
    """The rows of a free polyline from the start to a goal, or None after so many turns or seconds."""
    cdef Tree first = Tree(space, [start], turns), last = Tree(space, goals, turns)
    cdef Search search = Search(space, tuning, seed)
    cdef double deadline = rough_time() + seconds + CLOCK_TICK
    cdef bint have_met = False
    with nogil:
        for _ in range(turns):
            check_interrupts(&search.interrupts)
            if first.count - first.roots <= last.count - last.roots:
                have_met = search.take_turn(first, last)
            else:
                have_met = search.take_turn(last, first)
            if have_met or rough_time() > deadline:
                break
    return np.array(first.branch()[::-1] + last.branch()[1:]) if have_met else None


@cython.final
cdef class Tree:
    cdef FreeSpace space
    cdef cnp.ndarray node_array, parent_array
    cdef double* nodes
    cdef int* parents
    cdef int count, roots, capacity

    def __cinit__(self, FreeSpace space not None, roots, int turns):
        self.space, self.count, self.roots = space, len(roots), len(roots)
        self.capacity = self.roots + 2 * turns
        self.node_array = np.empty((self.capacity, space.dof))
        self.parent_array = np.empty(self.capacity, np.intc)
        self.node_array[: self.roots] = as_doubles(roots, "roots")
        self.parent_array[: self.roots] = NONE
        self.nodes, self.parents = data(self.node_array), <int*> cnp.PyArray_DATA(self.parent_array)

    cdef list branch(self):
        """From the newest node back to its root."""
        cdef int node = self.count - 1
        rows = []
        while node != NONE:
            rows.append(self.node_array[node])
            node = self.parents[node]
        return rows

    cdef inline const double* node(self, int number) noexcept nogil:
        return self.nodes + <Py_ssize_t> number * self.space.dof

    cdef int nearest(self, const double* q) noexcept nogil:
        cdef double squared, least = INFINITY
        cdef int number, found = 0
        for number in range(self.count):
            squared = squared_distance(self.space, q, self.node(number))
            if squared < least:
                found, least = number, squared
        return found

    cdef int add(self, const double* q, int parent) noexcept nogil:
        memcpy(<double*> self.node(self.count), q, self.space.dof * sizeof(double))
        self.parents[self.count] = parent
        self.count = self.count + 1
        return self.count - 1


@cython.final
cdef class Search:
    cdef FreeSpace space
    cdef double step, local_share, local_radius
    cdef unsigned long long state
    cdef Interrupts interrupts

    def __cinit__(self, FreeSpace space not None, tuning, int seed):
        self.space, self.state = space, seed
        self.step = tuning.levelled_step if space.is_levelled else tuning.step
        self.local_share, self.local_radius = tuning.local_share, tuning.local_radius

    cdef bint take_turn(self, Tree growing, Tree other) except -1 nogil:
        """True if the newest nodes of the two are then the same."""
        cdef double[MAX_TREE_JOINTS] sample
        self.draw(growing, sample)
        cdef int node = self.extend(growing, growing.nearest(sample), sample, False)
        if node == NONE:
            return False
        cdef const double* target = growing.node(node)
        node = other.nearest(target)
        while (node := self.extend(other, node, target, True)) != NONE:
            if squared_distance(self.space, other.node(node), target) == 0:
                return True
        return False

    cdef void draw(self, Tree tree, double* q) noexcept nogil:
        cdef const double* centre = tree.node(<int> (next_uniform(&self.state) * tree.count))
        cdef double low, high, radius = INFINITY
        cdef int j
        if next_uniform(&self.state) < self.local_share:
            radius = self.local_radius * next_uniform(&self.state)
        for j in range(self.space.dof):
            low = min(max(centre[j] - radius, self.space.lower[j]), self.space.upper[j])
            high = max(min(centre[j] + radius, self.space.upper[j]), self.space.lower[j])
            q[j] = low + next_uniform(&self.state) * (high - low)

    cdef int extend(self, Tree tree, int node, const double* target, bint is_free) except -2 nogil:
        """One step from the node towards a target, which may be known to be free. The new node, or NONE."""
        cdef double[2 * MAX_TREE_JOINTS] edge
        cdef int dof = self.space.dof
        cdef double* new = edge + dof
        cdef double gap = distance(self.space, tree.node(node), target)
        if tree.count == tree.capacity:
            return NONE
        memcpy(edge, tree.node(node), dof * sizeof(double))
        memcpy(new, target, dof * sizeof(double))
        if gap > self.step:
            interpolate(dof, edge, target, self.step / gap, new)
        if gap > self.step or not is_free:
            if not self.space.level(new):
                return NONE
            if is_free and distance(self.space, new, target) > gap - self.step / 4:
                return NONE  # levelling has undone the step
            if not self.space.contains(new):
                return NONE
        return tree.add(new, node) if self.space.is_free(edge, 2) else NONE
