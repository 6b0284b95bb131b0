"""From a goal and a Plan to the analytic candidates: write the Loop, and hand it to its solver."""

from ..algebra.angles cimport move_by
from ..algebra.vectors cimport Axis, Mask, Pose, carried, compose, identity, invert, motion, scale, sub
from ..problem cimport POSITION, Plan, Problem, Setup, bit
from ..scratch cimport borrow, give_back
from .closed_form cimport solve_pose, solve_position
from .elimination cimport eliminate
from .loop cimport Candidates, Loop
from .waves cimport Joint, new_attempt


cdef inline void append(Loop* loop, Axis axis, int index, double rest, double per_length) noexcept nogil:
    axis.point = scale(per_length, axis.point)
    loop.joints[loop.count] = Joint(axis, index, rest * per_length if axis.slides else rest)
    loop.count += 1


cdef void find_candidates(
    const Problem* problem, const Plan* plan, const double* rest, int cut, double slack, Candidates* found
) noexcept nogil:
    cdef const Setup* setup = problem.setup
    cdef double per_length = 1 / setup.size
    cdef int i, j, dof = setup.arm.dof
    cdef Mask held = setup.fixed
    for i in range(plan.swept_count):
        held |= bit(plan.swept[i])
    found.attempt, found.doubtful, found.width, found.count = new_attempt(slack), False, dof, 0

    # A held joint is a constant motion E. It carries the later axes, and the home pose, along.
    cdef Pose E = identity(), step, home = setup.arm.home
    cdef const Axis* axis
    cdef Loop loop
    loop.count, loop.scratch = 0, <Candidates*> borrow(problem.scratch, sizeof(Candidates))
    for j in range(dof + plan.added_count):
        if j < dof:
            axis = &setup.arm.axes[j]
        else:
            axis = &plan.added[j - dof]
        if j < dof and held & bit(j):
            found.draft[j] = move_by(rest[j])
            step = motion(axis, found.draft[j])
            E = compose(&E, &step)
        else:
            append(&loop, carried(&E, axis) if held else axis[0], j, rest[j] if j < dof else 0, per_length)
    if held:
        home = compose(&E, &home)

    if setup.goal == POSITION:
        loop.goal = identity()
        loop.goal.p = scale(per_length, sub(problem.target.p, home.p))
        solve_position(&loop, scale(per_length, home.p), found)
    else:
        step = invert(&home)
        loop.goal = compose(&problem.target, &step)
        loop.goal.p = scale(per_length, loop.goal.p)
        if plan.cut_count:
            eliminate(&loop, plan.cuts[cut], found)
        else:
            solve_pose(&loop, plan.group, found)
    give_back(problem.scratch, loop.scratch)

    for j in range(dof):
        if setup.sliding & ~held & bit(j):
            for i in range(found.count):
                found.rows[i][j].value *= setup.size
