"""An approximate distribution, with its error."""

from __future__ import annotations

import math
from dataclasses import dataclass

from faultnet.model.laws import Floats


@dataclass(frozen=True, slots=True)
class Distribution:
    """Over the states of one variable, with an absolute error for each."""

    values: Floats
    errors: Floats
    method: str

    @property
    def relative_error(self) -> float:
        """Of the chance of any state but the first."""
        error, value = float(self.errors[1:].sum()), float(self.values[1:].sum())
        return error / value if value else math.inf if error else 0.0
