"""Importance measures, which all follow from the top's probability given each event's state."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from faultnet.analysis.answer import TopSolver
from faultnet.analysis.importance.effect import Effect
from faultnet.analysis.importance.static import term_effects
from faultnet.analysis.ranking import falling
from faultnet.analysis.references.bdd.formula import Chance
from faultnet.model.answers import Importance
from faultnet.model.diagnostics import LimitError
from faultnet.model.elements import BasicEvent, Element, StateEvent
from faultnet.model.graph import FailureModel

__all__ = ["importance_of"]


def importance_of(solver: TopSolver) -> tuple[Importance, ...]:
    """Of every event that bears on the top, by falling criticality."""
    model = solver.model
    solver.progress("Ranking the events", None)
    found = None
    if model.is_static:
        with suppress(LimitError):
            found = list(_static(solver))
    return tuple(sorted(_by_joints(solver) if found is None else found, key=_rank))


def _events(model: FailureModel) -> list[str]:
    def is_cause(element: Element) -> bool:
        if isinstance(element, StateEvent):
            return not model.is_static
        return isinstance(element, BasicEvent) and not element.house

    return [name for name, element in model.elements.items() if is_cause(element)]


def _static(solver: TopSolver) -> Iterator[Importance]:
    logic = solver.logic
    effects, chances = term_effects(logic), logic.values.chances
    no_effect = Effect(np.array([chances[logic.top]] * 2), 0.0)
    if logic.top in logic.values.errors:
        solver.model.log.warn(
            "part of the logic is simulated, so importance is an estimate; "
            "it is rough for events that seldom matter"
        )
    for name in _events(solver.model):
        if name in logic.formula.terms:  # Else only an emission uses it.
            term = logic.formula.terms[name][0]
            effect = effects.get(term, no_effect)
            yield _measures(name, chances[term], effect, chances[logic.top][1])


def _by_joints(solver: TopSolver) -> Iterator[Importance]:
    from faultnet.analysis.importance.joints import joints_of

    joints = joints_of(solver.model, solver.time, _events(solver.model), solver.progress)
    for name, joint in joints.items():
        ok, failed = joint.sum(axis=1).tolist()
        yield _measures(name, (ok, failed), Effect.of_joint(joint), float(joint[:, 1].sum()))


def _measures(name: str, chance: Chance, effect: Effect, top: float) -> Importance:
    failed = chance[1]
    if_ok, if_failed = effect.given[:, 1].tolist()
    return Importance(
        event=name,
        probability=failed,
        birnbaum=effect.birnbaum + 0.0,  # Not -0.
        fussell_vesely=min(_ratio(failed * if_failed if failed else 0.0, top), 1.0),
        criticality=_ratio(failed * effect.birnbaum + 0.0 if failed else 0.0, top),
        raw=_ratio(if_failed, top),
        rrw=_ratio(top, if_ok),
    )


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.inf if above > 0 else math.nan


def _rank(importance: Importance) -> tuple[float, float]:
    """Not by Fussell-Vesely, which is high for any likely event, even one with no effect."""
    return falling(importance.criticality), falling(importance.birnbaum)
