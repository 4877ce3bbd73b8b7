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

    def failure(self, name: str) -> Estimate:
        """The chance of any state but the first."""
        probability = min(float(self.distributions[name][1:].sum()), 1.0)
        if runs := self.runs.get(name):
            return estimate_from(round(probability * runs), runs, self.method)
        return Estimate(probability, self.method)
