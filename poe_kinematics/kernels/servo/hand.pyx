"""Where a target is and how it moves, from noisy poses: a critically damped alpha-beta-gamma filter.

A pose that is repeated is no news, so a hand may be read less often than the arm is commanded.
"""

from libc.math cimport exp
from libc.string cimport memcmp

from ..algebra.se3 cimport exp_twist
from ..algebra.vectors cimport Vec, add, compose, norm, scale
from ..velocity.task cimport POSE, mix, scale_twist, way_between

cdef double BANDWIDTH = 15  # rad/s. More follows a swing more closely, and less lets less noise through
cdef double LONGEST_INTERVAL = 0.06  # seconds: poses that change less often are steps, and have no velocity
# What a pose misses the prediction by beyond this is a jump. It moves the estimate, and not its velocity.
cdef double SURPRISE = 0.5  # metres for each second between poses
cdef double TURN_PER_METRE = 5


cdef void hear(Hand* hand, const Pose* pose, double period) noexcept nogil:
    cdef bint is_news = not hand.is_known or memcmp(pose, &hand.heard, sizeof(Pose)) != 0
    hand.since += period
    hand.is_moving &= hand.is_known and (is_news or hand.since <= 1.5 * hand.interval + 0.015)
    if hand.is_moving:
        hand.pose = moved(&hand.pose, mix(period, hand.velocity, period * period / 2, hand.acceleration))
        hand.velocity = mix(1, hand.velocity, period, hand.acceleration)
    if not is_news and hand.is_moving:
        return
    if hand.is_moving or is_news and hand.is_known and hand.since <= max(LONGEST_INTERVAL, period):
        hand.interval, hand.is_moving = min(max(hand.since, 0.9 * hand.interval), LONGEST_INTERVAL), True
        correct(hand, pose, hand.since)
    else:
        hand.pose, hand.interval = pose[0], 0
        hand.velocity = hand.acceleration = Twist(Vec(0, 0, 0), Vec(0, 0, 0))
    if is_news:
        hand.heard, hand.since, hand.is_known = pose[0], 0, True


cdef void correct(Hand* hand, const Pose* pose, double seconds) noexcept nogil:
    cdef Twist miss = way_between(&hand.pose, pose, POSE)
    cdef double most = SURPRISE * max(seconds, 0.01), memory = exp(-BANDWIDTH * seconds)
    cdef Twist usual = Twist(clipped(miss.w, TURN_PER_METRE * most), clipped(miss.v, most))
    cdef double gain = (1 - memory) / seconds
    hand.pose = moved(pose, scale_twist(-memory * memory * memory, usual))
    hand.velocity = mix(1, hand.velocity, 1.5 * gain * (1 - memory * memory), usual)
    hand.acceleration = mix(1, hand.acceleration, gain * gain * (1 - memory), usual)


cdef Pose pose_ahead(const Hand* hand, double seconds) noexcept nogil:
    cdef Twist way = scale_twist(seconds, hand.velocity)
    return moved(&hand.pose, Twist(clipped(way.w, 1.5), way.v))  # past half a turn, the way round would flip


cdef inline Vec clipped(Vec v, double length) noexcept nogil:
    return scale(length / max(norm(v), length), v)


cdef Pose moved(const Pose* T, Twist way) noexcept nogil:
    cdef Pose turn = exp_twist(Twist(way.w, Vec(0, 0, 0)))
    cdef Pose there = compose(&turn, T)
    there.p = add(T.p, way.v)
    return there
