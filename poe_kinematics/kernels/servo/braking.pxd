from ..velocity.terms cimport Bounds, Restraint
from .ramp cimport Motion, Rates

# What forbids the step from q to `stepped`, or braking from there to rest. FREE if nothing does.
# `obstacles` is None, or has `is_free(rows)`. For a position limit, `joint` is set.
cdef Restraint check_step(
    const Rates* rates, const Bounds* limits, const double* q, const Motion* stepped, object obstacles,
    int* joint
) except *
