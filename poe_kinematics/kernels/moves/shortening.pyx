"""Shortening a free polyline.

A shortcut takes a part of the polyline, and draws some or all of the joints towards the straight line between
that part's ends (Geraerts and Overmars). One joint alone often can, where the whole arm cannot.
"""

cimport cython
cimport numpy as cnp
from libc.string cimport memcpy, memmove

from ..algebra.sequence cimport next_uniform
from ..algebra.vectors cimport MAX_TREE_JOINTS, Mask
from ..arrays cimport data
from ..interrupts cimport Interrupts, check_interrupts
from .free_space cimport FreeSpace, distance, interpolate

import numpy as np

cdef Mask ALL_JOINTS = <Mask> -1


def shortened(FreeSpace space not None, rows, tuning):
    """With the same ends."""
    cdef Path path = Path(space, rows, tuning)
    cdef int tries = tuning.shortcuts
    with nogil:
        path.drop_corners()
        path.take_shortcuts(tries)
        path.drop_corners()
    return path.row_array[: path.count].copy()


@cython.final
cdef class Path:
    cdef FreeSpace space
    cdef cnp.ndarray row_array, owner
    cdef double* rows
    cdef double* trial  # rows that may take the place of some
    cdef int count, dof
    cdef double least_gain, whole_share, snap
    cdef unsigned long long state
    cdef Interrupts interrupts

    def __cinit__(self, FreeSpace space not None, rows, tuning):
        self.space, self.dof, self.count = space, space.dof, len(rows)
        self.least_gain, self.whole_share, self.snap = tuning.least_gain, tuning.whole_share, tuning.snap
        self.row_array, self.owner = np.empty((2, self.count + 2 * tuning.shortcuts, self.dof))
        self.row_array[: self.count] = rows
        self.rows, self.trial = data(self.row_array), data(self.owner)

    cdef inline double* row(self, int number) noexcept nogil:
        return self.rows + <Py_ssize_t> number * self.dof

    cdef double length(self, const double* rows, int count) noexcept nogil:
        cdef double total = 0
        cdef int i
        for i in range(1, count):
            total += distance(self.space, rows + (i - 1) * self.dof, rows + i * self.dof)
        return total

    cdef void replace(self, int first, int stop, const double* rows, int count) noexcept nogil:
        """The rows from `first` up to `stop`, by these."""
        cdef size_t size = self.dof * sizeof(double)
        memmove(self.row(first + count), self.row(stop), (self.count - stop) * size)
        memcpy(self.row(first), rows, count * size)
        self.count = first + count + (self.count - stop)

    cdef bint is_free(self, const double* rows, int count) except -1 nogil:
        """A few configurations refuse most shortcuts for less than a proof would cost."""
        cdef double[MAX_TREE_JOINTS] q
        cdef int i
        check_interrupts(&self.interrupts)
        for i in range(1, count - 1):
            if not self.space.contains(rows + i * self.dof):
                return False
        if count == 2:
            interpolate(self.dof, rows, rows + self.dof, 0.5, q)
            if not self.space.contains(q):
                return False
        return self.space.is_free(rows, count)

    cdef int drop_corners(self) except -1 nogil:
        """From each corner that stays, straight to the last that it can reach."""
        cdef int last, first = 0
        while first < self.count - 2:
            memcpy(self.trial, self.row(first), self.dof * sizeof(double))
            last = self.count - 1
            while last > first + 1:
                memcpy(self.trial + self.dof, self.row(last), self.dof * sizeof(double))
                if self.is_free(self.trial, 2):
                    self.replace(first + 1, last, self.trial, 0)
                    break
                last -= 1 + (last - first) // 8
            first += 1
        return 0

    cdef int take_shortcuts(self, int tries) except -1 nogil:
        cdef double one, other, pull
        cdef Mask joints
        for _ in range(20 * tries):  # most draws gain too little to count as a try
            if tries == 0 or self.count == 2:
                break
            one, other = self.random_place(), self.random_place()
            joints, pull = ALL_JOINTS, 1
            if next_uniform(&self.state) > self.whole_share:
                joints = 0
                for _ in range(0, self.dof, 32):  # a draw is good for so many bits
                    joints = joints << 32 | <Mask> (next_uniform(&self.state) * 4294967295.0)
                pull = min(0.3 + next_uniform(&self.state), 1)
            tries -= self.try_shortcut(min(one, other), max(one, other), joints, pull)
        return 0

    cdef double random_place(self) noexcept nogil:
        """A row's index, plus a share of the next step. Corners are favoured, since they add none."""
        cdef double place = next_uniform(&self.state) * self.count
        cdef double share = place - <int> place
        if place >= self.count - 1 or share < self.snap:
            return <int> place
        return <int> place + 0.1 + 0.8 * (share - self.snap) / (1 - self.snap)

    cdef bint try_shortcut(self, double begin, double end, Mask joints, double pull) except -1 nogil:
        """False if it would gain too little to be worth a try."""
        cdef int dof = self.dof, first = <int> begin + 1, stop = <int> end + (end > <int> end)
        cdef int count = stop - first + 2  # the rows between the two places, and the places themselves
        cdef double* trial = self.trial
        cdef double* last = trial + (count - 1) * dof
        if count < 3:
            return False
        interpolate(dof, self.row(first - 1), self.row(first), begin - (first - 1), trial)
        memcpy(trial + dof, self.row(first), (count - 2) * dof * sizeof(double))
        interpolate(dof, self.row(stop), self.row(stop - 1), stop - end, last)
        cdef double before = self.length(trial, count)
        if joints == ALL_JOINTS:
            memcpy(trial + dof, last, dof * sizeof(double))
            count = 2
        elif not self.straighten(trial, count, joints, pull):
            return False
        if not before - self.length(trial, count) > self.least_gain * self.length(self.rows, self.count):
            return False
        if self.is_free(trial, count):
            self.replace(first - (begin == first - 1), stop + (end == stop), trial, count)
        return True

    cdef bint straighten(self, double* rows, int count, Mask joints, double pull) noexcept nogil:
        """Draw these joints that share of the way to their straight line. False if levelling fails."""
        cdef double[MAX_TREE_JOINTS] previous, straight
        cdef double whole = self.length(rows, count), gone = 0
        cdef int i, j, dof = self.dof
        cdef double* q
        memcpy(previous, rows, dof * sizeof(double))
        for i in range(1, count - 1):
            q = rows + i * dof
            gone += distance(self.space, previous, q)
            memcpy(previous, q, dof * sizeof(double))
            interpolate(dof, rows, rows + (count - 1) * dof, gone / whole, straight)
            for j in range(dof):
                if joints >> j & 1:
                    q[j] += pull * (straight[j] - q[j])
            if not self.space.level(q):
                return False
        return True
