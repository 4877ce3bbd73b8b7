"""What a number of hits in a number of runs says about a probability."""

from __future__ import annotations

from faultnet.model.estimate import Estimate

RISK = 1e-3
"""How often a reported interval may miss the true value."""


def confidence_interval(hits: int, runs: int, risk: float = RISK) -> tuple[float, float]:
    """Clopper and Pearson's, which holds for any count, also for none."""
    from scipy.special import betainccinv, betaincinv

    low = betaincinv(hits, runs - hits + 1, risk / 2) if hits else 0.0
    high = betainccinv(hits + 1, runs - hits, risk / 2) if hits < runs else 1.0
    return float(low), float(high)


def margin(hits: int, runs: int, risk: float = RISK) -> float:
    """How far from the share of hits the interval reaches."""
    low, high = confidence_interval(hits, runs, risk)
    return max(hits / runs - low, high - hits / runs)


def estimate_from(hits: int, runs: int, method: str) -> Estimate:
    return Estimate(hits / runs, method, margin(hits, runs))
