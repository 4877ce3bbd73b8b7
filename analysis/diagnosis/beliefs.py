"""An engine's answers in the user's names."""

from __future__ import annotations

from itertools import product

from faultnet.analysis.diagnosis.case import Case
from faultnet.analysis.diagnosis.inquiry import Answer, Query
from faultnet.analysis.ranking import falling
from faultnet.model.diagnosis import Belief, Outcome, Posterior
from faultnet.model.elements import ORDER_KINDS, BasicEvent, Component, Element, Gate, states_of
from faultnet.model.laws import Floats


def belief_of(case: Case, query: Query, answer: Answer, prior: Answer) -> Belief:
    model = case.model
    posteriors = [
        Posterior(
            name=name,
            is_cause=_is_cause(model[name]),
            states=dict(zip(states_of(model[name]), chances.tolist(), strict=True)),
            suspicion=_suspicion(chances),
            prior=_suspicion(prior.marginals[name]),
            error=answer.error_of(name),
        )
        for name, chances in answer.marginals.items()
    ]
    posteriors.sort(key=lambda each: (not each.is_cause, falling(each.suspicion)))
    joint: tuple[Outcome, ...] = ()
    if answer.joint is not None:
        combinations = product(*(states_of(model[name]) for name in query.joint))
        joint = tuple(
            Outcome(dict(zip(query.joint, states, strict=True)), chance, answer.error)
            for states, chance in zip(combinations, answer.joint.ravel().tolist(), strict=True)
        )
    return Belief(
        time=query.time,
        kind=_kind(case, query),
        probability=_suspicion(answer.marginals[model.top]),
        top_error=answer.error_of(model.top),
        error=answer.error,
        posteriors=tuple(posteriors),
        joint=joint,
    )


def explanation_of(case: Case, answer: Answer) -> Outcome | None:
    """Other gates follow from the causes and the order gates, so they are left out."""
    if answer.explanation is None:
        return None
    states, probability, error, _ = answer.explanation
    listed = {
        name: states_of(element)[states[name]]
        for name, element in case.model.elements.items()
        if states.get(name)
        and (_is_cause(element) or (isinstance(element, Gate) and element.kind in ORDER_KINDS))
    }
    return Outcome(listed, probability, error)


def _is_cause(element: Element) -> bool:
    return isinstance(element, Component) or (isinstance(element, BasicEvent) and not element.house)


def _suspicion(chances: Floats) -> float:
    return min(float(chances[1:].sum()), 1.0)


def _kind(case: Case, query: Query) -> str:
    latest = max((finding.until for finding in case.observed), default=-1.0)
    if latest < query.time:
        return "predicted"
    return "smoothed" if query.smoothed and latest > query.time else "filtered"
