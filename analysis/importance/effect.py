"""What knowing one variable does to an event above it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from faultnet.model.laws import Floats


@dataclass(frozen=True, slots=True)
class Effect:
    given: Floats
    """P(the event is false, true), in one row for the variable false and one for it true."""
    birnbaum: float
    """given[1, 1] - given[0, 1], kept apart because it can be had without that subtraction."""

    @classmethod
    def of_joint(cls, joint: Floats) -> Effect:
        """From the joint distribution, with a row for each state of the variable."""
        with np.errstate(invalid="ignore"):
            given = joint / joint.sum(axis=1, keepdims=True)
        return cls(given, float(gap(given[1], given[0])))

    def through(self, outer: Effect) -> Effect:
        """On whatever the event affects, if the variable has no other way there."""
        return Effect(self.given @ outer.given, self.birnbaum * outer.birnbaum)


def gap(first: Floats, second: Floats) -> Floats:
    """How much likelier `first` is to be true, from the side on which the chances are smaller."""
    by_truth = first[..., 1] + second[..., 1] < 1
    return np.where(by_truth, first[..., 1] - second[..., 1], second[..., 0] - first[..., 0])
