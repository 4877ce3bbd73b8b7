"""Open-PSA's built-in laws, elementwise in every argument."""

from __future__ import annotations

import numpy as np

from faultnet.model.expressions.arithmetic import Value, plain
from faultnet.model.laws import Floats

_WORKING, _FAILED, _IN_REPAIR = range(3)


def _by_hazard(hazard: Floats) -> Value:
    return Value(-np.expm1(-hazard), np.exp(-hazard))


def _mean_decay(x: Floats) -> Floats:
    """(1 - exp(-x)) / x, which is 1 at 0."""
    return np.where(x == 0, 1.0, -np.expm1(-x) / x)


def exponential(rate: Floats, time: Floats) -> Value:
    return _by_hazard(rate * time)


def weibull(scale: Floats, shape: Floats, shift: Floats, time: Floats) -> Value:
    return _by_hazard((np.maximum(time - shift, 0.0) / scale) ** shape)


def glm(demand: Floats, rate: Floats, repair: Floats, time: Floats) -> Value:
    exponent = (rate + repair) * time
    decay = np.exp(-exponent)
    settled = np.where(np.isposinf(exponent), 1 / (rate + repair), time * _mean_decay(exponent))
    return Value(demand * decay + rate * settled, (1 - demand) * decay + repair * settled)


def _tests_so_far(period: Floats, first: Floats, time: Floats) -> tuple[Floats, Floats]:
    """The whole periods since the first test, and the time since the last."""
    periods = np.maximum(time - first, 0.0) / period
    # 0.3 is the instant of a test every 0.1, although 0.3 / 0.1 is not 3.
    at_test = np.abs(periods - np.rint(periods)) <= 1e-14 * time / period
    whole = np.where(at_test, np.rint(periods), np.floor(periods))
    return whole, np.where(at_test, 0.0, time - first - whole * period)


def tested(rate: Floats, period: Floats, first: Floats, time: Floats) -> Value:
    """Tests and repairs take no time. At a test's instant, the value just before it."""
    whole, since = _tests_so_far(period, first, time)
    before_first = (whole == 0) & (since <= 0)
    return _by_hazard(rate * np.where(before_first, time, np.where(since > 0, since, period)))


def tested_and_repaired(
    rate: Floats, repair: Floats, period: Floats, first: Floats, time: Floats
) -> Value:
    """Tests take no time and find every failure."""
    no, yes = np.zeros_like(time), np.ones_like(time)
    return tested_in_full(rate, rate, repair, period, first, no, no, yes, yes, no, time)


def tested_in_full(
    rate: Floats,
    test_rate: Floats,
    repair: Floats,
    period: Floats,
    first: Floats,
    test_failure: Floats,
    duration: Floats,
    available: Floats,
    detection: Floats,
    bad_repair: Floats,
    time: Floats,
) -> Value:
    """A chain over working, failed unnoticed and in repair. Repair starts when the test ends."""

    def waiting(span: Floats) -> Floats:
        moves = np.zeros((*time.shape, 3, 3))
        moves[..., _WORKING, _FAILED], moves[..., _WORKING, _WORKING] = _by_hazard(rate * span)
        moves[..., _FAILED, _FAILED] = 1.0
        slower, gap = np.minimum(rate, repair) * span, np.abs(rate - repair) * span
        between = np.exp(-slower) * _mean_decay(gap)
        failed_again = np.maximum(-np.expm1(-slower) - slower * between, 0.0)
        repaired, moves[..., _IN_REPAIR, _IN_REPAIR] = _by_hazard(repair * span)
        moves[..., _IN_REPAIR, _WORKING] = (1 - bad_repair) * repair * span * between
        moves[..., _IN_REPAIR, _FAILED] = bad_repair * repaired + (1 - bad_repair) * failed_again
        return moves

    def testing(span: Floats) -> Floats:
        moves = waiting(span)
        fails, survives = _by_hazard(test_rate * span)
        moves[..., _WORKING, _WORKING] = (1 - test_failure) * survives
        for state, failed in ((_WORKING, test_failure + (1 - test_failure) * fails), (_FAILED, 1)):
            moves[..., state, _FAILED] = failed * (1 - detection)
            moves[..., state, _IN_REPAIR] = failed * detection
        return moves

    whole, since = _tests_so_far(period, first, time)
    cycle = testing(duration) @ waiting(period - duration)
    at_test = _repeat(waiting(first)[..., :1, :], cycle, whole)
    test = testing(np.minimum(since, duration))
    now = (at_test @ test @ waiting(np.maximum(since - duration, 0.0)))[..., 0, :]
    down = now[..., _FAILED] + now[..., _IN_REPAIR]
    under_test = at_test[..., 0, _WORKING] * test[..., _WORKING, _WORKING]
    down = down + np.where((available == 0) & (since <= duration), under_test, 0.0)
    down = np.where(time <= first, -np.expm1(-rate * time), down)
    return plain(np.where(duration <= period, down, np.nan))


def _repeat(start: Floats, moves: Floats, times: Floats) -> Floats:
    """`start` after `moves` has been applied `times` times, by repeated squaring."""
    left = np.where(np.isfinite(times), times, 0.0)
    while (left > 0).any():
        start = np.where((left % 2 == 1)[..., None, None], start @ moves, start)
        moves = moves @ moves
        moves /= moves.sum(axis=-1, keepdims=True)
        left = left // 2
    return start
