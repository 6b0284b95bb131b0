"""Tracing a self-motion by continuation: predict along the tangent, and correct across it.

The tangent is the vector of the Jacobian's signed minors, so it has a direction of its own. Where two
branches nearly cross, it is opposite on the other one. That is how a step that has jumped is told.
"""

from libc.math cimport copysign, fabs, sqrt
from libc.string cimport memset

from ...algebra.svd cimport inner
from ...algebra.vectors cimport MAX_JOINTS
from ...problem cimport Problem
from ..newton cimport converge_to, sensitivity
from ..residual cimport Local, linearise
from .lanes cimport LANES, Lanes, Layout, from_lanes, lay_out, product, to_lanes, whole_turns

cdef double LONGEST_STRIDE = 0.95, FIRST_STRIDE = 0.55, SHORTEST_STRIDE = 0.004
cdef double CORRECTION = 0.055  # the strides aim at it
cdef double TOO_ROUGH = 0.08  # after a larger one comes another
cdef double LEAST_COSINE = 0.7  # of the angle by which the tangent may turn in a step
cdef double SAME_ARC = 0.08
cdef double NEARLY_SINGULAR = 20  # a sensitivity
cdef double IN_REACH = 0.03  # a residual that corrections can remove, with no damping


cdef void reset(const Problem* problem, Curve* curve) noexcept nogil:
    cdef int k
    lay_out(problem, &curve.layout)
    curve.count, curve.end_count, curve.has_gaps, curve.parity = 0, 0, False, 1
    for k in range(LANES):
        curve.pivots[k] = k


cdef inline void linearise_at(const Curve* curve, const double* point, Local* local) noexcept nogil:
    cdef double[MAX_JOINTS] q
    from_lanes(&curve.layout, point, q)
    linearise(curve.layout.problem, q, False, local)


cdef void choose_rows(Curve* curve, const Local* local) noexcept nogil:
    """For a goal of fewer than six conditions. Gram–Schmidt takes the longest row that is left, in turn."""
    cdef double[6][LANES] rows
    cdef double[6] squares
    cdef double share
    cdef int chosen, i, k, best, width = curve.layout.width
    for i in range(6):
        for k in range(width):
            rows[i][k] = (<const double*> &local.J[curve.layout.joints[k]])[i]
    for chosen in range(width - 1):
        best = 0
        for i in range(6):
            squares[i] = inner(rows[i], rows[i], width)
            best = i if squares[i] > squares[best] else best
        curve.rows[chosen] = best
        for i in range(6):
            share = 0 if i == best else inner(rows[i], rows[best], width) / (squares[best] + 1e-300)
            for k in range(width):
                rows[i][k] -= share * rows[best][k]
        for k in range(width):
            rows[best][k] = 0


cdef inline double correct_with(int rank, Curve* curve, const Local* local, Node* node) noexcept nogil:
    cdef double[LANES][6] columns  # those of J, in the order of the pivots, and then the error
    cdef Lanes along, across
    cdef double[6] inverse, factors
    cdef const double* column
    cdef double sign = 1, largest
    cdef int i, k, below, best, error = rank + 1
    for k in range(error + 1):
        column = <const double*> &local.error
        if k < error:
            column = <const double*> &local.J[curve.layout.joints[curve.pivots[k]]]
        for i in range(rank):
            columns[k][i] = column[i if rank == 6 else curve.rows[i]]
    for i in range(rank):  # Gauss. The last node's order of columns will mostly do, and one is left over
        largest = 0
        for k in range(i, error):
            largest = max(largest, fabs(columns[k][i]))
        if not largest > 1e-7:
            return -1
        if fabs(columns[i][i]) < 0.02 * largest:
            best = i + 1
            while fabs(columns[best][i]) < largest:
                best += 1
            for below in range(rank):
                columns[i][below], columns[best][below] = columns[best][below], columns[i][below]
            curve.pivots[i], curve.pivots[best] = curve.pivots[best], curve.pivots[i]
            curve.parity = -curve.parity
        inverse[i] = 1 / columns[i][i]
        sign *= columns[i][i]
        for below in range(i + 1, rank):
            factors[below] = columns[i][below] * inverse[i]
        for k in range(i + 1, error + 1):
            for below in range(i + 1, rank):
                columns[k][below] -= factors[below] * columns[k][i]

    for k in range(LANES):
        along[k] = across[k] = 0
    along[rank] = 1
    for i in reversed(range(rank)):
        along[i], across[i] = -columns[rank][i], columns[error][i]
        for k in reversed(range(i + 1, rank)):
            along[i] -= columns[k][i] * along[k]
            across[i] -= columns[k][i] * across[k]
        along[i] *= inverse[i]
        across[i] *= inverse[i]
    cdef double per_square = 1 / product(along, along), overlap = product(along, across) * per_square
    cdef double unit = copysign(sqrt(per_square), sign * curve.parity)
    for k in range(LANES):
        across[k] -= overlap * along[k]
        node.at[curve.pivots[k]] += across[k]
        node.tangent[curve.pivots[k]] = unit * along[k]
    return sqrt(product(across, across))


cdef double correct(Curve* curve, const Local* local, Node* node) noexcept nogil:
    """Set the node's tangent, and take Newton's step across it. Returns its length, or -1 if singular."""
    if curve.layout.width == 7:  # the compiler unrolls the usual case
        return correct_with(6, curve, local, node)
    return correct_with(curve.layout.width - 1, curve, local, node)


cdef inline double place_on(const Layout* layout, const Node* end, const double* point) noexcept nogil:
    """How far along the segment that leads to this node the point lies, whole turns aside; or else -1."""
    cdef Lanes offset, chord, on_segment
    cdef double farthest = (end.length + SAME_ARC) ** 2
    cdef int k
    for k in range(LANES):
        offset[k] = point[k] - end.at[k]
        offset[k] -= whole_turns(layout, k, offset[k])
        if k == 2 and offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2 > farthest:  # as it mostly is
            return -1
    if product(offset, offset) > farthest:
        return -1
    cdef const Node* start = end - 1 if end.length else end
    for k in range(LANES):
        chord[k] = end.at[k] - start.at[k]
    cdef double share = min(max(1 + product(offset, chord) / (product(chord, chord) + 1e-30), 0), 1)
    point_on(end, share, on_segment)
    for k in range(LANES):
        offset[k] += end.at[k] - on_segment[k]
    return share if product(offset, offset) < SAME_ARC * SAME_ARC else -1


cdef inline bint run_alike(const Node* one, const Node* other) noexcept nogil:
    return one.sense * other.sense * product(one.tangent, other.tangent) > 0


cdef inline bint arrives_at(const Curve* curve, const Node* end, const Node* other) noexcept nogil:
    """A segment that only begins at the other node, or stops just short of it, does not."""
    return 1e-6 < place_on(&curve.layout, end, other.at) < 1 - 1e-6 and run_alike(end, other)


cdef bint is_traced(const Curve* curve, const Node* node, bint has_tangent) noexcept nogil:
    """Without its tangent, a node cannot be told from its twin. Then the answer is no."""
    cdef const Node* end
    cdef int i
    for i in reversed(range(curve.count)):
        end = &curve.nodes[i]
        if place_on(&curve.layout, end, node.at) >= 0:
            if not end.has_twin or (has_tangent and run_alike(end, node)):
                return True
    return False


cdef inline bint is_full(const Curve* curve) noexcept nogil:
    return curve.count + 2 > MAX_NODES or curve.end_count + 2 > MAX_ENDS


cdef bint settle_on(Curve* curve, Local* local, Node* node) noexcept nogil:
    """Correct until that is small. Returns whether it gets there."""
    cdef double miss, most = 0.5
    if curve.layout.width < 7:
        choose_rows(curve, local)
    while True:
        miss = correct(curve, local, node)
        if not 0 <= miss < most:
            return False
        if miss < 0.3 * TOO_ROUGH:
            return True
        most = 0.4 * miss
        linearise_at(curve, node.at, local)


cdef Start begin_arc(Curve* curve, const double* point, int patience, double* miss) noexcept nogil:
    cdef const Problem* problem = curve.layout.problem
    cdef double[MAX_JOINTS] q
    cdef Local local
    if is_full(curve):
        curve.has_gaps = True
        return SINGULAR
    cdef Node* node = &curve.nodes[curve.count]
    node.at = point
    node.length, node.sense, node.has_twin = 0, 1, True
    if is_traced(curve, node, False):
        return TRACED
    from_lanes(&curve.layout, point, q)
    miss[0] = converge_to(IN_REACH, problem, q, 0, False, patience, &local)
    if not miss[0] < IN_REACH:
        return OFF_CURVE
    to_lanes(&curve.layout, q, node.at)
    if not settle_on(curve, &local, node) or problem.setup.is_short:  # whose other rows must agree too
        miss[0] = converge_to(1e-7, problem, q, 0, False, 2, &local)
        if 1e-7 < miss[0] < 3e-3:  # a small loop is nearly singular, and slow to get to
            miss[0] = converge_to(1e-7, problem, q, 0, False, 4, &local)
        if not miss[0] < 1e-6:
            return OFF_CURVE
        to_lanes(&curve.layout, q, node.at)
        if not settle_on(curve, &local, node):
            to_lanes(&curve.layout, q, node.at)
            memset(node.tangent, 0, sizeof(Lanes))
            curve.count, curve.has_gaps = curve.count + 1, True
            return SINGULAR
    if is_traced(curve, node, True):
        return TRACED
    curve.stride, curve.sensitivity = FIRST_STRIDE, sensitivity(problem, &local)
    node.has_twin = curve.sensitivity > NEARLY_SINGULAR
    curve.ends[curve.end_count] = curve.count
    curve.count, curve.end_count = curve.count + 1, curve.end_count + 1
    return NEW


cdef bint begin_opposite(Curve* curve, int first) noexcept nogil:
    if is_full(curve) or arrives_at(curve, &curve.nodes[curve.count - 1], &curve.nodes[first]):
        return False
    cdef Node* node = &curve.nodes[curve.count]
    cdef int k
    node[0] = curve.nodes[first]
    for k in range(LANES):
        node.tangent[k] *= -1
    curve.count, curve.stride, node.sense = curve.count + 1, FIRST_STRIDE, -1
    return True


cdef void end_arc(Curve* curve) noexcept nogil:
    if curve.end_count < MAX_ENDS and curve.nodes[curve.count - 1].length:
        curve.ends[curve.end_count] = curve.count - 1
        curve.end_count += 1


cdef double try_stride(Curve* curve, const Node* last, Node* node) noexcept nogil:
    """Fill the next node. Returns how far off the prediction was, or -1 if the stride is too long."""
    cdef double stride = curve.stride, miss, cosine
    cdef double bending = 0.5 * stride * stride / last.length if last.length else 0
    cdef const Node* before = last - 1 if last.length else last
    cdef Lanes chord
    cdef Local local
    cdef int k
    for k in range(LANES):
        node.at[k] = last.at[k] + stride * last.tangent[k] + bending * (last.tangent[k] - before.tangent[k])
    linearise_at(curve, node.at, &local)
    miss = correct(curve, &local, node)
    if not 0 <= miss < 0.3 * stride + SHORTEST_STRIDE:
        return -1
    if miss > min(TOO_ROUGH, 3 * TOO_ROUGH * stride) * (0.05 if last.has_twin else 1):
        linearise_at(curve, node.at, &local)
        if not 0 <= correct(curve, &local, node) < 0.4 * miss:
            return -1
    node.sense, node.has_twin = last.sense, last.has_twin
    cosine = node.sense * product(node.tangent, last.tangent)
    if cosine < -LEAST_COSINE and stride < 4 * SHORTEST_STRIDE:  # a true crossing: go straight on
        node.sense, cosine = -node.sense, -cosine
    if cosine < LEAST_COSINE:
        return -1
    for k in range(LANES):
        node.tangent[k] *= node.sense
        chord[k] = node.at[k] - last.at[k]
    node.length = sqrt(product(chord, chord)) * (1 + (1 - cosine) / 12)  # an arc of a circle, from its chord
    return miss


cdef bint extend_arc(Curve* curve) noexcept nogil:
    if is_full(curve):
        curve.has_gaps = True
        return False
    cdef Node* node = &curve.nodes[curve.count]
    cdef double miss = try_stride(curve, node - 1, node)
    cdef int i
    while miss < 0:
        curve.stride *= 0.4
        if curve.stride < SHORTEST_STRIDE:
            return False
        miss = try_stride(curve, node - 1, node)
    curve.count += 1
    curve.stride = min(curve.stride * min(max(sqrt(CORRECTION / (miss + 1e-9)), 0.6), 1.6), LONGEST_STRIDE)
    for i in range(curve.end_count):
        if arrives_at(curve, node, &curve.nodes[curve.ends[i]]):
            return False
    return True
