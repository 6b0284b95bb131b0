from ..algebra.vectors cimport MAX_TREE_JOINTS
from ..velocity.terms cimport Bounds, Restraint
from .ramp cimport Motion, Rates

cdef enum Command:
    JOINTS, TWIST, TARGET


cdef class Setpoint:
    cdef Bounds limits, bounds  # the latter stand off from the limits
    cdef Rates rates
    cdef double[MAX_TREE_JOINTS] rest
    cdef bint has_rest
    cdef Motion motion, output  # the latter is a velocity controller's

    cdef Command command
    cdef double[MAX_TREE_JOINTS] asked  # of the joints
    cdef double* velocity  # that is wanted. A subclass points it to where its `plan` writes
    cdef readonly Restraint restraint  # why the last step was less than was asked
    cdef readonly int joint  # to blame, if that is a limit

    # What a chain and a tree each do in their own way. q is the middle of the coming period.
    # Write the velocity that is wanted and its restraint, and return the share that the way ahead allows.
    cdef double plan(self, const double* q, object obstacles) except -1
    # Change the last velocity as little as keeps each tool on its line.
    cdef void keep_to_line(self, const double* q, double* velocity) noexcept
    # Bend the rows of the way ahead, which go straight from q in steps of so many seconds, as the tools'
    # lines do. Returns the factor by which the velocity may be multiplied, if it is to take those bends.
    cdef double bend_way(self, const double* q, double step, int count, double* rows) noexcept
    # The motion has become the one after this period.
    cdef void note_step(self) noexcept
    # The tools are to stay where they come to rest.
    cdef void forget_command(self) noexcept

    # What those may use.
    cdef double* middle(self, double* q) noexcept
    # Write the same share of each asked velocity, as far as the joints' limits allow, and its restraint.
    cdef void plan_joints(self, const double* q) noexcept
    # The share of the way to the rest posture to go in a horizon, with a command of this speed.
    cdef double rest_share(self, double speed) noexcept
    # Write the shares of the velocity that the bends and the obstacles allow. Returns the contact, or None.
    cdef object look_ahead(self, const double* q, object obstacles, double* pace, double* free)
    # The share to take in the end. It notes the restraint, if that is one of these.
    cdef double eased(self, double pace, double free, bint is_obstructed) noexcept
