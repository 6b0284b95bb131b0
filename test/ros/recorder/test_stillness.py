"""Stillness, on seeded random encoders."""

import math

import numpy as np
import pytest

from poe_kinematics.ros.recorder.stillness import BAND, NotStill, Stillness, is_same_pose

NOISE = 1e-4


def watch(motion, rate, seed, band=BAND, is_heard=lambda t: True, noise=NOISE):
    """When, in three seconds, the elbow is first found still, and where. Its driver wraps at ±π."""
    random, stillness = np.random.default_rng(seed), Stillness(band)
    arrivals = list((np.arange(3 * rate) + random.uniform(0, 0.5, 3 * rate))[::-1] / rate)
    for now in np.arange(0.05, 3, 0.05):
        while arrivals and arrivals[-1] <= now:
            if is_heard(t := arrivals.pop()):
                stillness.add(t, {"elbow": math.remainder(motion(t) + random.normal(0, noise), math.tau)})
        try:
            return now, stillness.mean(["elbow"], now)["elbow"]
        except NotStill as error:
            reason = error
    raise reason


@pytest.mark.parametrize("rate", [10, 50, 1000])
class TestAtEveryRate:
    @pytest.mark.parametrize("rest", [0.0, -1.3, math.pi])
    def test_noise_is_averaged(self, rate, rest):
        for seed in range(10):
            when, found = watch(lambda t: rest, rate, seed)
            assert 0.5 <= when < 1.2
            assert abs(math.remainder(found - rest, math.tau)) < 4 * NOISE / math.sqrt(rate / 2)

    @pytest.mark.parametrize(
        ("motion", "words"),
        [
            (lambda t: 0.5 * t, "'elbow' moves"),
            (lambda t: 0.002 * t, "'elbow' creeps"),
            (lambda t: math.pi - 0.003 + 0.002 * t, "'elbow' creeps"),
            (lambda t: 0.005 * math.sin(4 * math.pi * t), "'elbow' moves"),
        ],
    )
    def test_motion_is_named(self, rate, motion, words):
        for seed in range(3):
            with pytest.raises(NotStill, match=words):
                watch(motion, rate, seed)

    def test_it_waits_for_a_swing_to_die_away(self, rate):
        for seed in range(3):
            _, found = watch(lambda t: 1 + 0.1 * math.exp(-4 * t) * math.cos(15 * t), rate, seed)
            assert found == pytest.approx(1, abs=3e-4)

    @pytest.mark.parametrize("is_heard", [lambda t: False, lambda t: t < 0.4, lambda t: t % 0.8 < 0.3])
    def test_silence_is_not_stillness(self, rate, is_heard):
        with pytest.raises(NotStill, match="no joint states come"):
            watch(lambda t: 1.0, rate, 0, is_heard=is_heard)

    def test_a_coarse_encoder_may_flicker(self, rate):
        random, count = np.random.default_rng(0), math.tau / 4096
        assert 0 <= watch(lambda t: count * random.integers(2), rate, 0, noise=0)[1] <= count

    def test_a_wider_band_takes_more_noise(self, rate):
        with pytest.raises(NotStill):
            watch(lambda t: 1.0, rate, 0, noise=0.003)
        assert watch(lambda t: 1.0, rate, 0, band=0.03, noise=0.003)[1] == pytest.approx(1, abs=0.005)


def test_each_joint_must_be_fresh_and_keeps_its_digits():
    stillness = Stillness()
    for t in np.arange(0, 2, 0.1):
        stillness.add(t, {"elbow": 7.123456789012345} | ({"finger": 0.0} if t < 1 else {}))
    assert stillness.mean(["elbow"], 2) == {"elbow": 7.123456789012345}
    with pytest.raises(NotStill, match="no joint states come for 'finger'"):
        stillness.mean(["elbow", "finger"], 2)


def test_the_same_pose():
    assert is_same_pose({"a": math.pi, "b": 1}, {"b": 1.0005, "a": -math.pi}, BAND)
    assert not is_same_pose({"a": 0, "b": 1}, {"a": 0, "b": 1.01}, BAND)
