"""How the mission is cut into steps, and whether they are fine enough."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from faultnet.model.diagnostics import Diagnostic, LimitError, Log, counted
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    Element,
    RepairBox,
)
from faultnet.model.laws import Floats, Law
from faultnet.model.options import DEFAULT_STEPS

MAX_STEPS = 10**9
COARSE = 0.1
"""A rate times the step above this gets a warning."""

_FEW_TICKS = 100
_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class Slicing:
    time: float
    step: float
    steps: int
    discretised: bool = False
    warnings: tuple[Diagnostic, ...] = ()

    def times(self) -> Floats:
        """The time of each slice, of at least two. The last is the mission time to the bit."""
        return np.linspace(0.0, self.time or self.step, max(self.steps, 1) + 1)


def slice_mission(time: float, step: float | None, log: Log) -> Slicing:
    """The last slice is always at `time`: a step that does not divide it is shortened."""
    if time == 0:
        return Slicing(time, step or 1.0, 0)
    count = DEFAULT_STEPS if step is None else time / step
    if count > MAX_STEPS:
        message = f"--step {step:g} cuts the mission into {count:.3g} steps"
        raise LimitError(f"{message}; the limit is {MAX_STEPS:,}", hint="use a longer --step")
    steps = max(1, math.ceil(count * (1 - 1e-12)))
    if abs(steps - count) > _ROUNDING * count:
        log.warn(
            f"--step {step:g} does not divide the mission time {time:g}, so the net takes "
            f"{counted(steps, 'step')} of {time / steps:g}"
        )
    return Slicing(time, time / steps, steps)


def warn_of_coarse_step(elements: Sequence[Element], slicing: Slicing, log: Log) -> None:
    if not slicing.steps:
        return
    speeds = _top_speeds(elements)
    _warn_of_blurred_ages(elements, speeds, slicing, log)
    rates = _rates(elements, speeds, slicing)
    rate, element = max(rates, key=lambda pair: pair[0], default=(0.0, None))
    if element and rate * slicing.step > COARSE * (1 + _ROUNDING):
        log.warn(
            f"the step {slicing.step:g} is too coarse for the fastest rate, {rate:g} of "
            f"'{element.name}': the net does not resolve what happens within one step",
            element.position,
            f"use --step {COARSE / rate:.3g} or less, or --exact",
        )


def _top_speeds(elements: Sequence[Element]) -> dict[str, float]:
    """How fast persistent PDEPs can make the clocks of their dependents run."""
    speeds: dict[str, float] = {}
    for element in elements:
        if isinstance(element, Dependency) and not element.forces:
            for name in element.dependents:
                speeds[name] = speeds.get(name, 1.0) * max(element.factor, 1.0)
    return speeds


def _warn_of_blurred_ages(
    elements: Sequence[Element], speeds: Mapping[str, float], slicing: Slicing, log: Log
) -> None:
    """An age is counted in steps at the top speed, of which few may fit into the mission."""
    for event in elements:
        speed = speeds.get(event.name, 1.0)
        is_blurred = speed > 1 and slicing.steps < _FEW_TICKS * speed
        if is_blurred and isinstance(event, BasicEvent) and event.law and not event.law.phases():
            log.warn(
                f"the step {slicing.step:g} is too coarse for the age of '{event.name}', whose "
                f"clock can run {speed:g} times as fast",
                event.position,
                f"use --step {slicing.time / (_FEW_TICKS * speed):.3g} or less, or a fitted law",
            )


def _rates(
    elements: Sequence[Element], speeds: Mapping[str, float], slicing: Slicing
) -> Iterator[tuple[float, Element]]:
    for element in elements:
        match element:
            case BasicEvent(law=Law() as law) if law.is_lifetime:
                rate = _peak_rate(law, slicing) * speeds.get(element.name, 1.0)
                yield max(rate, element.repair_rate), element
            case RepairBox():
                yield element.rate, element
            case Component():
                for move in element.transitions:
                    yield _peak_rate(move.rate, slicing), element


def _peak_rate(law: Law | float, slicing: Slicing) -> float:
    """The fastest rate of a chain, or else the law's highest density over one step."""
    if not isinstance(law, Law):
        return law
    if phases := law.phases():
        return float(-phases.generator().diagonal().min())
    return float(np.diff(law.cdf(slicing.times())).max() / slicing.step)
