"""What a model is made of, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice, product

from faultnet.exporters.facts import law_in_words
from faultnet.exporters.report.numbers import given
from faultnet.exporters.report.symbols import symbol_of
from faultnet.model.diagnostics import counted
from faultnet.model.elements import Component, Element, Gate, TableGate, Transition, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Law

_MAX_LINES = 64
_ARROW = "\N{RIGHTWARDS ARROW}"


def census_of(model: FailureModel) -> str:
    """As in "4 gates (3 OR, 1 PAND), 10 basic events, 1 FDEP"."""
    gates = Counter(symbol_of(gate).title for gate in model.all_of(Gate))
    others = Counter(symbol_of(e).title for e in model.elements.values() if not isinstance(e, Gate))
    parts = [
        counted(count, title, title)
        if title.isupper()
        else counted(count, title.lower(), _plural(title))
        for title, count in others.most_common()
    ]
    if gates:
        kinds = ", ".join(f"{count:,} {title}" for title, count in gates.most_common())
        parts.insert(0, f"{counted(gates.total(), 'gate')} ({kinds})")
    return ", ".join(parts)


def _plural(title: str) -> str:
    return title.lower() + ("es" if title.endswith("x") else "s")


def details_of(element: Element, model: FailureModel) -> list[str]:
    """The lines that define a component or a table gate, which a few words cannot."""
    if isinstance(element, Component):
        count = 1 + len(element.transitions)
        lines = _component(element)
    elif isinstance(element, TableGate):
        count = len(element.rows)
        lines = _table(element, model)
    else:
        return []
    more = [f"and {count - _MAX_LINES:,} more lines"] if count > _MAX_LINES else []
    return [*islice(lines, _MAX_LINES), *more]


def _component(component: Component) -> Iterator[str]:
    yield f"at the start: {_distribution(component.states, component.initial)}"
    yield from map(_transition, component.transitions)


def _transition(move: Transition) -> str:
    if isinstance(move.rate, Law):
        rate = f"hazard of {law_in_words(move.rate, digits=12)}"
    else:
        rate = f"rate {given(move.rate)}"
    conditions = [f"after {', before that '.join(move.earlier)}"] if move.earlier else []
    conditions += [f"while {name} is {state}" for name, state in move.when]
    return f"{move.source} {_ARROW} {move.target}: {', '.join([rate, *conditions])}"


def _table(table: TableGate, model: FailureModel) -> Iterator[str]:
    combinations = product(*(states_of(model[name]) for name in table.inputs))
    for states, row in zip(combinations, table.rows, strict=True):
        yield f"{', '.join(states)} {_ARROW} {_distribution(table.states, row)}"


def _distribution(states: tuple[str, ...], chances: tuple[float, ...]) -> str:
    possible = ((state, chance) for state, chance in zip(states, chances, strict=True) if chance)
    return ", ".join(state if p == 1 else f"{state} {given(p)}" for state, p in possible)
