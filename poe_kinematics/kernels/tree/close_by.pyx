"""The usual call of a control loop, in one piece: every group of limbs is solved without restarts."""

cimport cython
cimport numpy as cnp

from ..algebra.vectors cimport MAX_JOINTS, MAX_TREE_JOINTS
from ..arrays cimport LARGEST_SEED, as_joints, data, new_array, read_vector
from ..scratch cimport Scratch, give_back
from ..search.residual cimport Errors, errors_at
from .descent cimport SETTLED, solve_close_by
from .limbs cimport TreeProblem, distance, of_limb
from .restarts cimport solve_limb
from .solver cimport TreeSolver

cnp.import_array()

cdef double UNBEATABLE = 0.2  # so near the seed, a chain's wider search finds nothing nearer


@cython.final
cdef class CloseBy:
    cdef tuple groups, joint_names
    cdef TreeSolver whole

    def __init__(self, groups, TreeSolver whole not None, joint_names):
        """A TreeSolver for each group of limbs, and the one that has all the joints."""
        self.groups, self.whole, self.joint_names = tuple(groups), whole, tuple(joint_names)

    def solve(self, targets, seed):
        """q, and the largest error of a position and of an orientation. None if a search is needed."""
        cdef TreeProblem problem
        cdef TreeSolver group
        cdef Errors errors
        cdef double[MAX_TREE_JOINTS] whole_seed, values
        cdef double[MAX_JOINTS] own
        cdef double position = 0, orientation = 0
        cdef int i, j, dof = self.whole.compiled.dof
        cdef bint is_solved
        cdef Scratch scratch = Scratch.__new__(Scratch)
        cdef cnp.ndarray q = new_array(1, dof, 0, 0)
        read_vector(as_joints(seed, "the seed", self.joint_names), "the seed", dof, LARGEST_SEED, whole_seed)
        for j in range(dof):
            data(q)[j] = min(max(whole_seed[j], self.whole.compiled.lower[j]), self.whole.compiled.upper[j])
        for group in self.groups:
            give_back(&scratch.arena, scratch.block)
            group.begin(&problem, &scratch.arena)
            group.read_targets(targets, &problem)
            for j in range(group.compiled.dof):
                problem.seed[j] = whole_seed[group.places[j]]
            with nogil:
                is_solved = solve_group(&problem, values)
            if not is_solved:
                return None
            for i in range(group.compiled.limb_count):
                errors = errors_at(&problem.limbs[i], of_limb(&group.compiled.limbs[i], values, own))
                if not errors.used <= 1:
                    return None
                position, orientation = max(position, errors.position), max(orientation, errors.orientation)
            for j in range(group.compiled.dof):
                data(q)[group.places[j]] = values[j]
        return q, position, orientation


cdef bint solve_group(TreeProblem* problem, double* q) noexcept nogil:
    """A limb on its own is a chain, and must get that one's answer: with no redundancy, from its solver."""
    if problem.setup.limb_count > 1:
        return solve_close_by(problem, SETTLED, q)
    if problem.setup.limbs[0].setup.freedom and solve_close_by(problem, SETTLED / 20, q):
        if distance(problem, q, problem.seed) < UNBEATABLE:
            return True
    return solve_limb(problem, 0, False, problem.seed, q)
