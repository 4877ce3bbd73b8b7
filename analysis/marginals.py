"""The distributions of many variables, each exact or sampled."""

from __future__ import annotations

from dataclasses import dataclass, field

from faultnet.analysis.binomial import estimate_from
from faultnet.model.estimate import Estimate
from faultnet.model.laws import Floats


@dataclass(frozen=True)
class Marginals:
    distributions: dict[str, Floats]
    method: str
    runs: dict[str, int] = field(default_factory=dict)
    """For each variable that was sampled, the number of runs."""
    junction_tree_entries: int | None = None
    relative_error: float = 0.0
    """Of what was not sampled, where quadrature or extrapolation went into it."""

    @classmethod
    def of_samples(cls, distributions: dict[str, Floats], runs: int) -> Marginals:
        return cls(distributions, _by_samples(runs), dict.fromkeys(distributions, runs))

    def overlaid(self, exact: Marginals, top: str) -> Marginals:
        """With the exact distributions in place of sampled ones. The method is that of `top`."""
        runs = {name: runs for name, runs in self.runs.items() if name not in exact.distributions}
        method = _by_samples(runs[top]) if top in runs else exact.method
        distributions = self.distributions | exact.distributions
        return Marginals(distributions, method, runs, exact.junction_tree_entries)

    def failure(self, name: str) -> Estimate:
        """The chance of any state but the first."""
        probability = min(float(self.distributions[name][1:].sum()), 1.0)
        if runs := self.runs.get(name):
            return estimate_from(round(probability * runs), runs, self.method)
        return Estimate(probability, self.method, self.relative_error * probability)


def _by_samples(runs: int) -> str:
    return f"{runs:,} samples of the net"
