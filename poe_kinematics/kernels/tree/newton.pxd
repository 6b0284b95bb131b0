from .limbs cimport Stack, TreeProblem

# Fill the stack at q.
cdef void stack_up(const TreeProblem* problem, const double* q, Stack* stack) noexcept nogil
# Write only the errors, and return their norm.
cdef double stack_errors(const TreeProblem* problem, const double* q, double* errors) noexcept nogil
# Write q + step, for the step within the limits with the least |J step - error|² + damping |step - pull|².
# The stack is that at q, which is within the limits. A NULL pull is zero. `to` may be q.
cdef void take_step(
    TreeProblem* problem, const Stack* stack, const double* q, const double* pull, double damping,
    double* to
) noexcept nogil
# The step that would mend other errors, which are spoilt. It costs far less, since it goes by the stack, the
# damping and the active set of the last `take_step`.
cdef void mend(const TreeProblem* problem, const Stack* stack, double* errors, double* step) noexcept nogil
# Move q downhill, and return the residual. `problem.here` is left as it is there. It gives up after some
# steps in a row that each leave more than the share `stall` of the residual.
cdef double converge(TreeProblem* problem, double* q, double stall) noexcept nogil
