"""The law of a lifetime, given the moments at which its clock changes speed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from faultnet.model.laws import Floats
from faultnet.translators.interval.terms import Lifetime


def hazard(life: Lifetime, moments: Sequence[Floats], time: Floats) -> Floats:
    """The cumulative hazard by `time`. All arrays broadcast; a moment of inf is never."""
    total = life.law.cumulative_hazard(_age(life, moments, time))
    if not life.resumed:
        return total
    survived = life.law.cumulative_hazard(_age(life, moments, np.minimum(time, moments[0])))
    return _increase(survived, total)


def masses(life: Lifetime, moments: Sequence[Floats], boundaries: Floats) -> Floats:
    """Along a new last axis: failed at the start, between each two boundaries, and not at all."""
    hazards = hazard(life, [moment[..., None] for moment in moments], boundaries)
    survival = np.exp(-hazards)
    between = survival[..., :-1] * -np.expm1(-_increase(hazards[..., :-1], hazards[..., 1:]))
    return np.concatenate([-np.expm1(-hazards[..., :1]), between, survival[..., -1:]], axis=-1)


def mass_between(life: Lifetime, moment: Floats, start: Floats, end: Floats) -> Floats:
    """The chance of failing from `start` to `end`, for a lifetime with one switch."""
    first, last = (hazard(life, [moment], time) for time in (start, end))
    return np.asarray(np.exp(-first) * -np.expm1(-_increase(first, last)))


def _increase(first: Floats, last: Floats) -> Floats:
    # Once failure is certain both are inf, and there is nothing left to add.
    with np.errstate(invalid="ignore"):
        return np.where(last > first, last - first, 0.0)


def _age(life: Lifetime, moments: Sequence[Floats], time: Floats) -> Floats:
    """The integral of the clock's speed: a sum over which of the switches have been thrown."""
    age = np.zeros(np.broadcast_shapes(time.shape, *(moment.shape for moment in moments)))
    for thrown in product((False, True), repeat=len(moments)):
        pairs = zip(life.switches, thrown, strict=True)
        speed = life.speed * math.prod(s.after if on else s.before for s, on in pairs)
        if speed:
            start, end = np.zeros(()), time
            for moment, on in zip(moments, thrown, strict=True):
                start, end = (
                    (np.maximum(start, moment), end) if on else (start, np.minimum(end, moment))
                )
            age += speed * np.maximum(end - start, 0.0)
    return age
