"""The one check on which safety rests: every position from here to rest is legal, and the way is free."""

cimport numpy as cnp

from ..arrays cimport data, new_array
from ..velocity.terms cimport ACCELERATION_LIMIT, FREE, JOINT_LIMIT, OBSTACLE
from .ramp cimport brake, is_at_rest

cdef Py_ssize_t LONGEST = 100_000  # periods


cdef Restraint check_step(
    const Rates* rates, const Bounds* limits, const double* q, const Motion* stepped, object obstacles,
    int* joint
) except *:
    cdef Motion motion = stepped[0]
    cdef Py_ssize_t row, count = 1
    cdef int j, dof = rates.dof
    while count < LONGEST:
        for j in range(dof):  # one that is outside its limits may come back, but go no farther
            if not min(limits.lower[j], q[j]) <= motion.q[j] <= max(limits.upper[j], q[j]):
                joint[0] = j
                return JOINT_LIMIT
        if is_at_rest(rates, &motion):
            break
        brake(rates, &motion)
        count += 1
    else:
        return ACCELERATION_LIMIT
    if obstacles is None or count == 1:  # the last period of a way to rest stands still
        return FREE

    cdef cnp.ndarray rows = new_array(2, count, dof, 0)
    motion = stepped[0]
    for row in range(count):
        for j in range(dof):
            data(rows)[row * dof + j] = motion.q[j] if row else q[j]
        if row:
            brake(rates, &motion)
    return FREE if obstacles.is_free(rows) else OBSTACLE
