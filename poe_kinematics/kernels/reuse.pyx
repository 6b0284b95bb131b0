"""Callers repeat their options. Telling that costs far less than building a Solver again."""

cimport numpy as cnp

from .algebra.vectors cimport MAX_JOINTS
from .solver cimport Solver


cdef inline bint is_number(value):
    return isinstance(value, (float, int))


cpdef object frozen(value):
    """A value that cannot change behind our back; or a new object, which equals nothing."""
    if value is None or isinstance(value, (float, int, str)):
        return value
    if isinstance(value, cnp.ndarray):
        value = value.tolist()
    if isinstance(value, (list, tuple)) and all([is_number(item) for item in value]):
        return tuple(value)
    if type(value) is dict:
        return {key: frozen(item) for key, item in value.items()}
    return object()


cdef class Reusable:
    """A Solver, and the options that it was built from. Only the values of locked joints may differ."""

    cdef Solver solver
    cdef object goal
    cdef dict options
    cdef dict locks

    def __init__(self, Solver solver not None, goal, dict options not None, dict locks not None):
        """`locks` has the index, and the lowest and highest value, of each locked joint by its name."""
        self.solver, self.goal, self.locks = solver, goal, locks
        self.options = {name: frozen(value) for name, value in options.items()}

    def solver_for(self, goal, dict options not None):
        """None if these need another solver, or are at fault."""
        cdef Solver solver = self.solver
        if not isinstance(goal, str) or goal != self.goal or len(options) != len(self.options):
            return None
        for name, value in options.items():
            if name not in self.options:
                return None
            if name == "locked" and type(value) is dict:
                solver = self.locked_as(value)
            elif frozen(value) != self.options[name]:
                return None
        return solver

    cdef Solver locked_as(self, dict locked):
        cdef int[MAX_JOINTS] joints
        cdef double[MAX_JOINTS] values
        cdef double lowest, highest
        cdef int count = 0
        if len(locked) != len(self.locks):
            return None
        for name, value in locked.items():
            lock = self.locks.get(name)
            if lock is None or not is_number(value):
                return None
            joints[count], lowest, highest = <tuple> lock
            values[count] = value
            if not (lowest <= values[count] <= highest and abs(values[count]) < 1e300):
                return None
            count += 1
        return self.solver.locked_at(count, joints, values)
