# What a tree's solver is asked. Each limb is a chain's problem, and their errors are stacked into one.

from libc.math cimport sqrt

from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS, Mask
from ..filter cimport Filter
from ..problem cimport Problem, Setup
from ..scratch cimport Arena

cdef enum:
    MAX_TIPS = 32

ctypedef struct Limb:  # the chain from the base to one tip
    const Setup* setup
    const Setup* alone  # the same, with the joints that it shares locked
    int joints[MAX_JOINTS]  # the places of its joints in the tree's q
    Mask own  # of the tree's joints, those that move this tip and no other
    int first_row, row_count  # in the stack
    int rows[6]  # the entries of its error that count

ctypedef struct TreeSetup:
    int dof, limb_count, row_count
    Limb limbs[MAX_TIPS]
    Mask locked, periodic
    Mask idle  # they move no tip
    int first_row[MAX_TREE_JOINTS]  # a joint's column is zero outside these rows
    int end_row[MAX_TREE_JOINTS]
    double lower[MAX_TREE_JOINTS]
    double upper[MAX_TREE_JOINTS]
    double span[MAX_TREE_JOINTS]  # how far from the seed it is worth looking
    double weights[MAX_TREE_JOINTS]

# The problem as it looks from one configuration: J · step ≈ error. The rows are weighted.
ctypedef struct Stack:
    double* J  # column by column
    double* error
    double residual  # the norm of the error

ctypedef struct TreeProblem:
    const TreeSetup* setup
    Problem* limbs  # only their setups and targets are filled in
    double* row_weights  # all 1, except while the errors are being fitted into their tolerances
    Mask held  # the joints that stay: the locked ones, at the least
    Mask yielding  # limbs whose errors are only to be small, once the others' are within their tolerances
    Filter* filter  # or NULL
    Arena* scratch
    Stack here, there  # working space, as are the next two
    double* gram
    Mask active  # the joints that the last step held, or left on a limit
    double seed[MAX_TREE_JOINTS]  # what "nearest" is measured from; it may be outside the limits


cdef inline void copy(const TreeProblem* problem, const double* source, double* destination) noexcept nogil:
    cdef int j
    for j in range(problem.setup.dof):
        destination[j] = source[j]


cdef inline void clamp(const TreeProblem* problem, const double* source, double* destination) noexcept nogil:
    cdef int j
    for j in range(problem.setup.dof):
        destination[j] = min(max(source[j], problem.setup.lower[j]), problem.setup.upper[j])


cdef inline double distance(const TreeProblem* problem, const double* a, const double* b) noexcept nogil:
    cdef double total = 0
    cdef int j
    for j in range(problem.setup.dof):
        total += problem.setup.weights[j] * (a[j] - b[j]) * (a[j] - b[j])
    return sqrt(total)


cdef inline double* of_limb(const Limb* limb, const double* q, double* values) noexcept nogil:
    """Fill in the limb's own q from the tree's, and return it."""
    cdef int j
    for j in range(limb.setup.arm.dof):
        values[j] = q[limb.joints[j]]
    return values
