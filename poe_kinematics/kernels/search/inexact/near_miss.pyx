"""The one place where nearness is weighed against exactness.

A solution that is just beyond a limit, just out of reach, or far along the valley of a singularity leaves
behind a near miss: a configuration within the default tolerances. It wins if the solution would be a jump.
"""

from libc.math cimport INFINITY, M_SQRT2, sqrt

from ...algebra.least_squares cimport twist_dot
from ...algebra.vectors cimport MAX_JOINTS, Vec, scale
from ...filter cimport accepts
from ...forward cimport pose_at
from ...limits cimport clamp
from ...problem cimport EXACT, LEVER, NEAR_MISS, Problem, Setup, Tolerance, copy, distance
from ...scratch cimport borrow, give_back
from ...solutions cimport Solution, Solutions
from ..newton cimport converge, take_step
from ..residual cimport Errors, Local, errors_at, least_motion, linearise
from ..self_motion.descent cimport Step, begin_steps, step_with_stiffness
from ..strategy cimport beyond_reach
from .position_first cimport place, turn_closer
from .tolerances cimport fit_tolerances, has_room, tightest

from poe_kinematics.kernels import arguments

cdef double UNSEEN_SHIFT = arguments.Setup._field_defaults["position_tolerance"]
cdef double UNSEEN_TURN = arguments.Setup._field_defaults["orientation_tolerance"]
# An arm that has to move farther than NEARBY anyway may as well be exact, to six decimals.
cdef double NEARBY = 0.3, ROUNDED = 1e-6
cdef double LEAST_JUMP = 0.01, SURE_JUMP = 0.1  # of extra motion: for an arm that could stay, and for any
cdef double JUMP_RATIO = 10  # between those, so many times the motion that would do
cdef double WORTHWHILE = 0.02  # with the position first: the least turn that a unit of a jump must gain
cdef double SAME_BRANCH = 1  # and how far the arm may move to avoid it
cdef double FIRST_STIFFNESS = 0.01

ctypedef struct Contest:
    const Problem* problem
    const Problem* aim  # the same; but if the rival uses the caller's room, the target is the rival's pose
    const double* rival
    double radius  # of the motion that would make the rival a jump


cdef inline double motion_to(const Problem* problem, const double* q) noexcept nogil:
    """The distance, without what it takes to get inside the limits."""
    return sqrt(max(distance(problem, q) ** 2 - distance(problem, problem.rest) ** 2, 0))


cdef inline double jump_radius(double motion) noexcept nogil:
    """That motion is a jump, if one shorter than this would do. Negative if it is none in any case."""
    return max(motion - SURE_JUMP, (motion - LEAST_JUMP) / (1 + JUMP_RATIO))


cdef inline bint is_unseen(Errors errors) noexcept nogil:
    return errors.used <= 1 and errors.position <= UNSEEN_SHIFT and errors.orientation <= UNSEEN_TURN


cdef inline bint is_rounding(Errors errors) noexcept nogil:
    return max(errors.position, errors.orientation) <= ROUNDED


cdef Tolerance at_most(const Tolerance* tolerance, double most) noexcept nogil:
    most = min(most, tightest(tolerance))
    return Tolerance(Vec(most, most, most), True, most)


cdef Problem confined(const Problem* problem, Setup* setup) noexcept nogil:
    """The problem with that copy of its setup, in which no joint passes a limit by a whole turn."""
    cdef Problem twin = problem[0]
    setup[0], twin.setup = problem.setup[0], setup
    setup.periodic = 0
    return twin


cdef bint trade_errors(const Problem* problem, double* q) noexcept nogil:
    """The least error may exceed one of the default tolerances, and leave room in the other."""
    cdef Setup* setup = <Setup*> borrow(problem.scratch, sizeof(Setup))
    cdef Problem tight = confined(problem, setup)
    setup.shift, setup.turn = at_most(&setup.shift, UNSEEN_SHIFT), at_most(&setup.turn, UNSEEN_TURN)
    cdef bint fits = fit_tolerances(&tight, q)
    give_back(problem.scratch, setup)
    return fits


cdef bint approach(const Problem* problem, double radius, double stiffness, double* q) noexcept nogil:
    """Minimise |error|² + stiffness · |q - seed|², ever softer, until the error is too small to be seen.

    That is Tikhonov's regularisation. Its path leads away from the seed, so it ends at the radius.
    """
    cdef double weight = LEVER * problem.setup.size * UNSEEN_TURN / UNSEEN_SHIFT  # of the position
    cdef double residual = INFINITY
    cdef Local local
    cdef Step step
    cdef int j
    begin_steps(problem, &step)
    for _ in range(30):
        linearise(problem, q, True, &local)
        local.error.v = scale(weight, local.error.v)
        for j in range(problem.setup.arm.dof):
            local.J[j].v, local.motion[j].v = scale(weight, local.J[j].v), scale(weight, local.motion[j].v)
        residual = sqrt(twist_dot(&local.error, &local.error))
        if residual <= M_SQRT2 * UNSEEN_TURN and is_unseen(errors_at(problem, q)):
            return True
        stiffness = max(0.2 * stiffness, 0.1 * local.residual ** 2)
        step_with_stiffness(problem, &local, stiffness, &step, q)
        if motion_to(problem, q) > 1.5 * radius:
            return False
        if step.length < 1e-3 * local.residual:
            break
    return residual <= NEAR_MISS and trade_errors(problem, q)


cdef void refine(const Problem* problem, double* q) noexcept nogil:
    """Remove as much of the error as takes next to no motion."""
    cdef double[MAX_JOINTS] trial
    cdef Local local
    copy(problem, q, trial)
    converge(problem, trial, 0, True, 2, &local)
    if motion_to(problem, q) >= jump_radius(motion_to(problem, trial)):
        copy(problem, trial, q)
        if local.residual <= EXACT:
            return
    for _ in range(3):
        linearise(problem, q, True, &local)
        take_step(problem.setup, &local, problem.setup.fixed, 0, 1e-3, NULL, q)


cdef bint will_do(const Contest* contest, const double* trial, double* q) noexcept nogil:
    """If so, write it."""
    cdef const Problem* problem = contest.problem
    cdef Errors errors = errors_at(contest.aim, trial)
    cdef double motion = motion_to(problem, trial)
    if motion >= contest.radius or not is_unseen(errors) or errors_at(problem, trial).used > 1:
        return False
    if motion > NEARBY and contest.rival and is_rounding(errors_at(contest.aim, contest.rival)):
        if not is_rounding(errors) or motion > motion_to(problem, contest.rival) - NEARBY:
            return False
    if not accepts(problem.filter, trial):
        return False
    copy(problem, trial, q)
    return True


cdef bint try_from(
    const Contest* contest, const double* start, double radius, double stiffness, double* q
) noexcept nogil:
    cdef double[MAX_JOINTS] rough, fine
    copy(contest.aim, start, rough)
    clamp(contest.aim.setup, rough, 0)
    if not approach(contest.aim, radius, stiffness, rough):
        return False
    copy(contest.aim, rough, fine)
    refine(contest.aim, fine)
    return will_do(contest, fine, q) or will_do(contest, rough, q)


cdef bint find_unseen(const Contest* contest, const Solution* hint, double* q) noexcept nogil:
    """The seed itself, or what is nearest to it; or else what is close to an attempt that just failed."""
    cdef const Problem* problem = contest.problem
    cdef Errors errors = errors_at(contest.aim, problem.rest)
    cdef double near = min(contest.radius, NEARBY)
    if is_unseen(errors) and will_do(contest, problem.rest, q):
        return True
    if least_motion(problem.setup, errors.position, errors.orientation) < near:
        if try_from(contest, problem.rest, near, FIRST_STIFFNESS, q):
            return True
    if hint.distance == INFINITY or motion_to(problem, hint.q) >= contest.radius:
        return False
    return try_from(contest, hint.q, contest.radius, 0, q)


cdef bint turn_on_branch(const Problem* problem, double* q) noexcept nogil:
    cdef Setup* setup = <Setup*> borrow(problem.scratch, sizeof(Setup))
    cdef Problem local = confined(problem, setup)
    cdef bint is_placed = turn_closer(&local, q)
    give_back(problem.scratch, setup)
    return is_placed


cdef bint find_nearly_as_turned(const Problem* problem, const double* rival, double* q) noexcept nogil:
    """With the position first: at the position, and too little worse in its turn to pay for the jump."""
    cdef const Setup* setup = problem.setup
    cdef double motion = motion_to(problem, rival), radius = min(motion - SURE_JUMP, SAME_BRANCH)
    if radius <= 0 or tightest(&setup.turn) < UNSEEN_TURN:
        return False
    cdef double least = errors_at(problem, rival).orientation, gain
    cdef Errors errors = errors_at(problem, problem.rest)
    if least_motion(setup, errors.position, errors.orientation - least - WORTHWHILE * motion) > radius:
        return False

    cdef double[2][MAX_JOINTS] trials  # with the best turn close by, and with the least motion
    cdef Problem position = problem[0]
    cdef int i
    position.setup = setup.position_only
    copy(problem, problem.rest, trials[1])
    if not (approach(&position, radius, FIRST_STIFFNESS, trials[1]) and place(problem, trials[1])):
        return False
    copy(problem, trials[1], trials[0])
    for i in range(0 if turn_on_branch(problem, trials[0]) else 1, 2):
        gain = errors_at(problem, trials[i]).orientation - least
        if motion_to(problem, trials[i]) < min(radius, motion - gain / WORTHWHILE):
            if errors_at(&position, trials[i]).used <= 1 and accepts(problem.filter, trials[i]):
                copy(problem, trials[i], q)
                return True
    return False


cdef bint find_near_miss(
    const Problem* problem, const Solutions* exact, const double* rival, double* q
) noexcept nogil:
    if exact.clear_radius == INFINITY or (rival == NULL and beyond_reach(problem)):
        return False
    cdef double radius = jump_radius(motion_to(problem, rival)) if rival else INFINITY
    cdef Contest contest = Contest(problem, problem, rival, radius)
    cdef Problem aim
    if radius <= exact.clear_radius:
        return False
    if rival and problem.setup.position_only:
        return find_unseen(&contest, &exact.near_miss, q) or find_nearly_as_turned(problem, rival, q)
    if rival and has_room(problem.setup) and not is_unseen(errors_at(problem, rival)):
        aim, contest.aim = problem[0], &aim
        aim.target = pose_at(&problem.setup.arm, rival)
    return find_unseen(&contest, &exact.near_miss, q)
