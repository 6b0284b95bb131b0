"""Getting past a filter by moving the target, as far as the goal allows.

Offsets of the target are tried in shells, from the inside out. The first that is accepted is then cut down
to what is needed.
"""

from libc.math cimport INFINITY, M_PI, copysign

from ...algebra.se3 cimport exp_twist
from ...algebra.sequence cimport evenly
from ...algebra.vectors cimport MAX_JOINTS, Pose, Twist, Vec, compose, norm, scale, times
from ...filter cimport accepts
from ...problem cimport EXACT, POSITION, Problem, Setup, Tolerance, copy, out_of_time
from ...solutions cimport Solution, Solutions, alike, ranked
from ..newton cimport converge
from ..residual cimport Local, error_at, errors_at
from .least_error cimport minimise_error
from .position_first cimport turn_closer
from .tolerances cimport allows_more_than_rounding, fit_tolerances

cdef double EDGE = 0.999
cdef int MOST_ORIGINS = 12, MOST_TURNED_ORIGINS = 4
cdef double APART = 0.4  # origins nearer to each other than this have much the same room
cdef int AXES = 12  # the first offsets of a shell are along and about each axis, both ways
cdef int OFFSETS = 40  # in a shell
cdef int OUTER_OFFSETS = 160


cdef Vec to_edge(const Tolerance* tolerance, Vec direction, bint to_corner, double largest) noexcept nogil:
    """A free axis gets no offset, since the self-motion covers it."""
    cdef Vec each = tolerance.each
    if tolerance.is_round:
        return scale(min(each.x, largest) / (norm(direction) + 1e-300), direction)
    if to_corner:
        direction = Vec(copysign(1, direction.x), copysign(1, direction.y), copysign(1, direction.z))
    return times(direction, Vec(finite(each.x, largest), finite(each.y, largest), finite(each.z, largest)))


cdef inline double finite(double room, double largest) noexcept nogil:
    return min(room, largest) if room < INFINITY else 0


cdef Twist direction_of(int number) noexcept nogil:
    """Each entry is within ±1."""
    cdef Twist direction
    cdef int i
    for i in range(6):
        if number < AXES:
            (<double*> &direction)[5 - i] = (i == number // 2) * (-1 if number % 2 else 1)
        else:
            (<double*> &direction)[i] = (2 * evenly(number // 2, i) - 1) * (-1 if number % 2 else 1)
    return direction


cdef Twist offset_of(const Setup* setup, int number, double share) noexcept nogil:
    cdef Twist direction = direction_of(number)
    cdef bint to_corner = number >= AXES and number // 2 % 2
    if setup.position_only:
        return Twist(scale(share * M_PI / (norm(direction.w) + 1e-300), direction.w), Vec(0, 0, 0))
    return Twist(
        scale(0 if setup.goal == POSITION else share, to_edge(&setup.turn, direction.w, to_corner, 3)),
        scale(share, to_edge(&setup.shift, direction.v, to_corner, setup.size)),
    )


cdef bint try_offset(const Problem* problem, const double* origin, Twist offset, double* q) noexcept nogil:
    """If the configuration near the origin for the target so moved will do, write it."""
    if norm(offset.w) + norm(offset.v) == 0 or out_of_time(problem):
        return False
    cdef Problem moved = problem[0]
    cdef Pose step = exp_twist(Twist(offset.w, Vec(0, 0, 0)))
    cdef double[MAX_JOINTS] trial
    cdef Local local
    step.p = offset.v
    moved.target = compose(&problem.target, &step)
    copy(problem, origin, trial)
    if problem.setup.is_short or converge(&moved, trial, 0, True, 3, &local) > EXACT:
        minimise_error(&moved, trial, NULL)
        if problem.setup.position_only:
            if not turn_closer(&moved, trial):
                return False
        elif errors_at(problem, trial).used > 1:
            fit_tolerances(&moved, trial)
    if not (problem.setup.position_only or errors_at(problem, trial).used <= 1):
        return False
    if not accepts(problem.filter, trial):
        return False
    copy(problem, trial, q)
    return True


cdef void cut_down(const Problem* problem, const double* origin, Twist offset, double* q) noexcept nogil:
    """Leave out the entries that are not needed, and bisect what is left."""
    cdef Twist less
    cdef double refused = 0, accepted = 1, share
    cdef int i
    for i in range(6):
        less = offset
        (<double*> &less)[i] = 0
        if (<double*> &offset)[i] != 0 and try_offset(problem, origin, less, q):
            offset = less
    for _ in range(6):
        share = 0.5 * (refused + accepted)
        if try_offset(problem, origin, Twist(scale(share, offset.w), scale(share, offset.v)), q):
            accepted = share
        else:
            refused = share


cdef bint try_shell(
    const Problem* problem, const double* origin, double share, int count, double* q
) noexcept nogil:
    cdef int number
    for number in range(count):
        if try_offset(problem, origin, offset_of(problem.setup, number, share), q):
            cut_down(problem, origin, offset_of(problem.setup, number, share), q)
            return True
    return False


cdef bint is_like_a_nearer(const Problem* problem, Solutions* origins, int rank) noexcept nogil:
    cdef int nearer
    for nearer in range(rank):
        if alike(problem, ranked(origins, rank).q, ranked(origins, nearer).q, APART):
            return True
    return False


cdef bint try_around(const Problem* problem, const double* origin, int outer_count, double* q) noexcept nogil:
    return (
        try_shell(problem, origin, 0.25, OFFSETS, q)
        or try_shell(problem, origin, 0.6, OFFSETS, q)
        or try_shell(problem, origin, EDGE, outer_count, q)
    )


cdef bint try_seed(const Problem* problem, double* q) noexcept nogil:
    """An arm that is within the tolerances already knows one way out."""
    cdef Twist error = error_at(problem, problem.rest)
    if errors_at(problem, problem.rest).used > 1 or not accepts(problem.filter, problem.rest):
        return False
    copy(problem, problem.rest, q)
    cut_down(problem, problem.rest, Twist(scale(-1, error.w), scale(-1, error.v)), q)
    return True


cdef bint relax_within_tolerances(const Problem* problem, Solutions* origins, double* q) noexcept nogil:
    cdef bint is_open, may_offset = allows_more_than_rounding(problem.setup)
    cdef Solution* origin
    cdef int rank, tried = 0
    for rank in range(origins.count):
        origin = ranked(origins, rank)
        is_open = not origin.is_refused and errors_at(problem, origin.q).used <= 1
        if is_open and accepts(problem.filter, origin.q):
            copy(problem, origin.q, q)
            return True
        if may_offset and tried < MOST_ORIGINS and not is_like_a_nearer(problem, origins, rank):
            if tried == 0 and try_seed(problem, q):
                return True
            if try_around(problem, origin.q, OUTER_OFFSETS if tried < 2 else OFFSETS, q):
                return True
            tried += 1
    return False


cdef bint relax_orientation(const Problem* problem, Solutions* origins, double* q) noexcept nogil:
    cdef double[MAX_JOINTS] found
    cdef double least = INFINITY, share, turn, tie = problem.setup.turn.widest
    cdef Solution* origin
    cdef int rank, tried = 0
    for rank in range(origins.count):
        origin = ranked(origins, rank)
        if origin.residual < least - tie and accepts(problem.filter, origin.q):
            least = origin.residual
            copy(problem, origin.q, q)
    for rank in range(origins.count):
        origin = ranked(origins, rank)
        if tried == MOST_TURNED_ORIGINS:
            break
        if origin.residual >= least - tie or is_like_a_nearer(problem, origins, rank):
            continue
        share, tried = 1.0 / 32, tried + 1
        while share <= 0.5 and share * M_PI < 2 * (least + origin.residual):
            if try_shell(problem, origin.q, share, OFFSETS, found):
                turn = errors_at(problem, found).orientation
                if turn < least - max(tie, 0.01):
                    least = turn
                    copy(problem, found, q)
                break
            share *= 2
    return least < INFINITY
