"""The nearest solution that a filter accepts. A filter says only yes or no, so it has to be asked.

First find an accepted point: at short steps along a curve, or along rays where there are more dimensions.
Then creep from there towards the seed, up to the edge of what is refused, and along that edge.
"""

from libc.math cimport INFINITY, ceil, fabs, sqrt

from ...algebra.sequence cimport evenly
from ...algebra.svd cimport inner
from ...algebra.vectors cimport MAX_JOINTS, Mask
from ...filter cimport accepts
from ...limits cimport clamp, idle_joints, unwind_about
from ...problem cimport ANALYTIC, EXACT, Problem, Setup, copy, distance, out_of_time
from ...scratch cimport borrow, give_back
from ...solutions cimport Solutions, alike, insert, ranked
from ..continuation.curve cimport MAX_NODES, Curve, Node, point_on
from ..continuation.layout cimport Layout, from_lanes
from ..continuation.segments cimport nearest_on_segment
from ..continuation.tracing cimport trace_curve
from ..newton cimport converge
from ..residual cimport Local, linearise
from ..strategy cimport add_sample, find_exact
from .descent cimport descend
from .slide cimport advance, towards

cdef double COARSE = 0.16, FINE = 0.02  # the steps along a curve, in its two passes
cdef double SHORTEST_CREEP = 2e-4
cdef double FIRST_RAY_STEP = 0.02, LONGEST_RAY_STEP = 0.3
cdef int RAY_STEPS = 24
cdef int RAYS_EACH = 6  # for each dimension of the self-motion
cdef int MOST_ORIGINS = 4  # of rays
cdef int MOST_CREEPS = 4  # from the points of a sample
cdef double[3] SIDEWAYS = [1, 3, 9]  # for each unit towards the seed, in a step along an edge

cdef enum:
    MAX_RAYS = 36

ctypedef struct Best:
    double distance
    double* q

ctypedef struct Ray:
    double q[MAX_JOINTS]
    double heading[MAX_JOINTS]
    bint is_alive


cdef inline void offer(const Problem* problem, const double* q, Best* best) noexcept nogil:
    if distance(problem, q) < best.distance:
        best.distance = distance(problem, q)
        copy(problem, q, best.q)


cdef double normalise(const Problem* problem, double* direction) noexcept nogil:
    cdef double length = sqrt(inner(direction, direction, problem.setup.arm.dof))
    cdef int j
    for j in range(problem.setup.arm.dof):
        direction[j] /= length + 1e-300
    return length


cdef bint step_along(const Problem* problem, double* direction, double length, double* q) noexcept nogil:
    """Move the solution q so far along its continuum. The direction becomes the nearest that it allows."""
    cdef double[MAX_JOINTS] aim
    cdef Local local
    cdef int j
    for j in range(problem.setup.arm.dof):
        aim[j] = q[j] + direction[j]
    linearise(problem, q, False, &local)
    cdef Mask held = towards(problem, q, &local, aim, direction)
    if not normalise(problem, direction) > 1e-3:
        return False
    held |= advance(problem.setup, direction, length, q)
    return converge(problem, q, held, True, 2, &local) <= EXACT


cdef void any_direction(const Problem* problem, int number, double* direction) noexcept nogil:
    """Of a fixed sequence, in which each odd one is opposite to the one before."""
    cdef int j
    for j in range(problem.setup.arm.dof):
        direction[j] = (evenly(number // 2 + 1, j) - 0.5) * (-1 if number % 2 else 1)


cdef bint try_step(const Problem* problem, const double* heading, double length, double* q) noexcept nogil:
    """Take it if it leads nearer to the seed, and is accepted."""
    cdef double[MAX_JOINTS] trial, direction
    copy(problem, q, trial)
    copy(problem, heading, direction)
    if not step_along(problem, direction, length, trial):
        return False
    if distance(problem, trial) > distance(problem, q) - 1e-9 or not accepts(problem.filter, trial):
        return False
    copy(problem, trial, q)
    return True


cdef bint creep_once(const Problem* problem, double length, int* side, double* q) noexcept nogil:
    """Straight towards the seed, or else at a slant. The side that worked last time is tried first."""
    cdef double[MAX_JOINTS] downhill, aim, across, heading
    cdef double overlap
    cdef Local local
    cdef int j, slant, dof = problem.setup.arm.dof, sides = 4 * (problem.setup.freedom - 1)
    linearise(problem, q, False, &local)
    towards(problem, q, &local, problem.seed, downhill)
    normalise(problem, downhill)
    if try_step(problem, downhill, length, q):
        return True
    for _ in range(sides):
        any_direction(problem, side[0], aim)
        for j in range(dof):
            aim[j] += q[j]
        towards(problem, q, &local, aim, across)
        overlap = inner(across, downhill, dof)
        for j in range(dof):
            across[j] -= overlap * downhill[j]
        normalise(problem, across)
        for slant in range(3):
            for j in range(dof):
                heading[j] = downhill[j] + SIDEWAYS[slant] * across[j]
            if try_step(problem, heading, length, q):
                return True
        side[0] += 1
    return False


cdef void creep(const Problem* problem, const double* accepted, double length, Best* best) noexcept nogil:
    """From an accepted solution to the nearest one around it, in steps that shrink from this length."""
    cdef double[MAX_JOINTS] q
    cdef Local local
    cdef int side = 0
    copy(problem, accepted, q)
    linearise(problem, q, False, &local)
    if problem.setup.freedom and descend(problem, q, &local, INFINITY) <= EXACT:
        if accepts(problem.filter, q):  # nothing is in the way of this valley's own nearest point
            offer(problem, q, best)
            return
    copy(problem, accepted, q)
    for _ in range(200):
        if length < SHORTEST_CREEP or out_of_time(problem):
            break
        length *= 1.3 if creep_once(problem, length, &side, q) else 0.4
        length = min(length, LONGEST_RAY_STEP)
    offer(problem, q, best)


cdef void ask_along_segment(
    const Layout* layout, const Node* end, double spacing, Solutions* solutions, Best* best
) noexcept nogil:
    """A point just beyond a limit stands for the end of its legal interval, however short that is."""
    cdef const Problem* problem = layout.problem
    cdef double[MAX_JOINTS] q, nearest
    cdef double to_beat = best.distance + spacing
    cdef Local local
    cdef int i, count = <int> max(ceil(fabs(end.length) / spacing), 1)
    cdef Mask on_limits
    cdef bint has_found = False
    for i in range(count):
        from_lanes(layout, point_on(end, (i + 0.5) / count), q)
        if unwind_about(problem.setup, problem.loose_centre, q) > spacing + 0.01:
            continue
        on_limits = clamp(problem.setup, q, 0)
        if distance(problem, q) > to_beat:
            continue
        if best.distance < INFINITY and alike(problem, q, best.q, spacing):  # the creep has been here
            continue
        if converge(problem, q, on_limits, True, 2, &local) > EXACT:
            continue
        if accepts(problem.filter, q):
            to_beat, has_found = distance(problem, q), True
            copy(problem, q, nearest)
        elif spacing == COARSE:
            insert(problem, q, local.residual, 0.5, solutions)
    if has_found:
        creep(problem, nearest, 0.5 * spacing, best)


cdef bint ask_along_curve(const Problem* problem, Solutions* solutions, Best* best) noexcept nogil:
    """The nearest segments first, in a coarse pass and a fine one. Returns whether that covers all."""
    cdef Curve* curve = <Curve*> borrow(problem.scratch, sizeof(Curve))
    cdef double* distances = <double*> borrow(problem.scratch, MAX_NODES * sizeof(double))
    cdef int* order = <int*> borrow(problem.scratch, MAX_NODES * sizeof(int))
    cdef double[MAX_JOINTS] q
    cdef const Node* end
    cdef int i, place, is_fine
    trace_curve(problem, solutions, curve)
    for i in range(curve.count):
        distances[i], place = nearest_on_segment(&curve.layout, &curve.nodes[i], INFINITY, q), i
        while place > 0 and distances[order[place - 1]] > distances[i]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = i
    for is_fine in range(2):
        for i in range(curve.count):
            if not distances[order[i]] < best.distance + FINE or out_of_time(problem):
                break
            end = &curve.nodes[order[i]]
            ask_along_segment(&curve.layout, end, FINE if is_fine else COARSE, solutions, best)
    cdef bint has_gaps = curve.has_gaps
    give_back(problem.scratch, curve)
    return not has_gaps


cdef void ask_along_rays(const Problem* problem, const double* origin, Best* best) noexcept nogil:
    """They spread from a refused solution in step, and each ends where it is first accepted."""
    cdef Ray* rays = <Ray*> borrow(problem.scratch, MAX_RAYS * sizeof(Ray))
    cdef Ray* ray
    cdef double length = FIRST_RAY_STEP
    cdef int i, creeps = 0
    cdef int count = min(RAYS_EACH * problem.setup.freedom, MAX_RAYS) if problem.setup.freedom > 1 else 4
    for i in range(count):
        copy(problem, origin, rays[i].q)
        any_direction(problem, i, rays[i].heading)
        rays[i].is_alive = True
    for _ in range(RAY_STEPS):
        for i in range(count):
            ray = &rays[i]
            if not ray.is_alive or creeps >= MOST_CREEPS or out_of_time(problem):
                continue
            ray.is_alive = step_along(problem, ray.heading, length, ray.q)
            ray.is_alive &= distance(problem, ray.q) < best.distance + 2 * length
            if ray.is_alive and accepts(problem.filter, ray.q):
                creep(problem, ray.q, 0.5 * length, best)
                ray.is_alive, creeps = False, creeps + 1
        length = min(1.4 * length, LONGEST_RAY_STEP)
    give_back(problem.scratch, rays)


cdef bint is_on_continuum(const Problem* problem, const double* solution) noexcept nogil:
    cdef double[MAX_JOINTS] q, direction
    copy(problem, solution, q)
    any_direction(problem, 0, direction)
    return step_along(problem, direction, FIRST_RAY_STEP, q) and not alike(problem, q, solution, 1e-4)


cdef void ask_each(
    const Problem* problem, Solutions* solutions, const double* refused, Best* best
) noexcept nogil:
    """The listed solutions, and the continuum around the nearest that are refused."""
    cdef double* q
    cdef int rank, origins = 0
    for rank in range(solutions.count):
        q = ranked(solutions, rank).q
        if ranked(solutions, rank).distance >= best.distance:
            break
        if not alike(problem, q, refused, 1e-9) and accepts(problem.filter, q):
            offer(problem, q, best)
        elif origins < MOST_ORIGINS and not out_of_time(problem):
            if problem.setup.freedom or is_on_continuum(problem, q):
                ask_along_rays(problem, q, best)
                origins += 1


cdef void ask_sample(const Problem* problem, Solutions* solutions, Best* best) noexcept nogil:
    cdef int rank, creeps = 0
    add_sample(problem, solutions)
    for rank in range(solutions.count):
        if ranked(solutions, rank).distance > best.distance + 0.5 or creeps == MOST_CREEPS:
            break
        if not out_of_time(problem) and accepts(problem.filter, ranked(solutions, rank).q):
            creep(problem, ranked(solutions, rank).q, LONGEST_RAY_STEP, best)
            creeps += 1


cdef void ask_all(
    const Problem* problem, Solutions* solutions, const double* refused, Best* best
) noexcept nogil:
    cdef int freedom = problem.setup.freedom
    if freedom != 1 or not ask_along_curve(problem, solutions, best):
        ask_each(problem, solutions, refused, best)
    if freedom > 1 and best.distance > distance(problem, refused) + 0.2:
        ask_sample(problem, solutions, best)


cdef void free_idle_joints(const Setup* setup, Setup* free) noexcept nogil:
    """They are of no use to the goal, but a filter may care. The plans know nothing of them."""
    cdef Mask idle = idle_joints(setup)
    cdef int j
    free[0] = setup[0]
    for j in range(setup.arm.dof):
        free.freedom += idle >> j & 1
    free.fixed, free.plan_count = setup.fixed & ~idle, 0
    if free.freedom == 1:  # every curve goes through a solution that is known, so no restart is needed
        free.method = ANALYTIC


cdef bint find_accepted(const Problem* problem, Solutions* solutions, double* q) noexcept nogil:
    cdef double[MAX_JOINTS] refused
    cdef Best best = Best(INFINITY, q)
    cdef Problem every = problem[0]
    cdef Setup* free
    copy(problem, q, refused)
    every.wants_all = True
    if problem.setup.freedom == 0:
        find_exact(&every, solutions)
        insert(problem, refused, 0, 1e-6, solutions)
    ask_all(&every, solutions, refused, &best)
    if idle_joints(problem.setup):
        every.setup = free = <Setup*> borrow(problem.scratch, sizeof(Setup))
        free_idle_joints(problem.setup, free)
        ask_all(&every, solutions, refused, &best)
        give_back(problem.scratch, free)
    return best.distance < INFINITY
