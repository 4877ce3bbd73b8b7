"""Expands terms over failure times into sums of conditions on the events.

All of it comes from one question: has this term occurred by the instant of that event?
"""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import NamedTuple

from faultnet.analysis.cut_sets.conditions import (
    ALWAYS,
    Index,
    Sum,
    absorbed,
    ahead,
    both,
    fails,
    loosened,
    works,
)
from faultnet.model.elements import Gate, GateKind, StateEvent, TableGate, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder
from faultnet.translators.interval.terms import (
    AFTER,
    BEFORE,
    ORDER_STATES,
    SAME,
    Choice,
    Comparison,
    Lifetime,
    ages,
    times_in,
)

START, END = -1, -2
"""The instants that are no event's."""

_PRODUCT_WORK = 6
"""Of joining two conditions, in comparisons of two."""


class OutOfWorkError(Exception):
    pass


class _Occurred(NamedTuple):
    """That the term has occurred by the instant, or strictly before it; or that it has not."""

    name: str
    instant: int = END
    strictly: bool = False
    holds: bool = True


class _InState(NamedTuple):
    name: str
    states: frozenset[int]


_Question = _Occurred | _InState
_Answering = Generator[_Question, Sum, Sum]
"""Yields what it needs to know, so that no depth of terms needs recursion."""


class Expansion:
    """Leaves out what needs more than `max_order` failures, and gives up past `work`."""

    def __init__(
        self, terms: FailureModel, numbers: Mapping[str, int], max_order: int, work: int
    ) -> None:
        self._terms, self._numbers, self._max_order = terms, numbers, max_order
        self._lives = {number: name for name, number in numbers.items()}
        self._known: dict[_Question, Sum] = {}
        self.work = work
        self.truncated = False

    def minimal(self, name: str, holds: bool) -> Sum:
        """The weakest conditions under which the term has this value at the mission time."""
        everything, kept = Index(), Index()
        found = []
        for condition in absorbed(self.expanded(name, holds), everything):
            found.append(loosened(condition, everything))
            self._charge(everything)
        found = absorbed(found, kept)
        minimal = []
        for condition in reversed(found):
            kept.remove(condition)
            if not kept.covers(condition):
                kept.add(condition)
                minimal.append(condition)
            self._charge(kept)
        return minimal[::-1]

    def expanded(self, name: str, holds: bool) -> Sum:
        question = _Occurred(name, holds=holds)
        stack: list[tuple[_Question, _Answering]] = [(question, self._answer(question))]
        answer: Sum | None = None
        while stack:
            asked, answering = stack[-1]
            try:
                needed = next(answering) if answer is None else answering.send(answer)
            except StopIteration as stop:
                answer = self._known[asked] = stop.value
                stack.pop()
            else:
                if (answer := self._known.get(needed)) is None:
                    stack.append((needed, self._answer(needed)))
        return self._known[question]

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise OutOfWorkError

    def _charge(self, index: Index) -> None:
        work, index.work = index.work, 0
        self._spend(work + 1)

    def _any(self, sums: Iterable[Sum]) -> Sum:
        index, conditions = Index(), list(itertools.chain.from_iterable(sums))
        self._spend(_PRODUCT_WORK * len(conditions))
        kept = absorbed(conditions, index)
        self._charge(index)
        return kept

    def _all(self, *sums: Sum) -> Sum:
        product = [ALWAYS]
        for factor in sorted(sums, key=len):
            self._spend(_PRODUCT_WORK * len(product) * len(factor))
            joined = (both(one, other) for one in product for other in factor)
            possible = [condition for condition in joined if condition is not None]
            short = [c for c in possible if len(c.failed) <= self._max_order]
            self.truncated |= len(short) < len(possible)
            product = self._any([short])
        return product

    def _at_least(self, wanted: int, sums: Sequence[Sum]) -> Sum:
        if wanted <= 1:
            return self._any(sums) if wanted == 1 else [ALWAYS]
        reached: list[Sum] = [[ALWAYS]] + [[]] * wanted
        for seen, operand in enumerate(sums, 1):
            for count in range(min(seen, wanted), max(wanted - len(sums) + seen - 1, 0), -1):
                reached[count] = self._any([reached[count], self._all(reached[count - 1], operand)])
        return reached[wanted]

    def _each(self, questions: Iterable[_Question]) -> Generator[_Question, Sum, list[Sum]]:
        answers = []
        for question in questions:
            answers.append((yield question))
        return answers

    def _answer(self, question: _Question) -> _Answering:
        term = self._terms[question.name]
        if isinstance(question, _InState):
            return self._in_state(question)
        match term:
            case Lifetime():
                return self._lifetime(term, question)
            case Choice():
                return self._choice(term, question)
            case StateEvent():
                return self._state_event(term, question.holds)
        assert isinstance(term, Gate)
        return self._gate(term, question)

    def _lifetime(self, life: Lifetime, question: _Occurred) -> _Answering:
        _, instant, strictly, holds = question
        event = self._numbers[life.name]
        if instant == START and (strictly or ages(life.law)):
            return [] if holds else [ALWAYS]
        if instant == event:
            return [ALWAYS] if holds != strictly else []
        timed = ages(life.law) and instant != END
        if not holds:
            return [ahead(instant, event) if timed else works(event)]
        starts = yield from self._each(_Occurred(name, event, True) for name in life.references)
        return self._all([ahead(event, instant) if timed else fails(event)], *starts)

    def _gate(self, gate: Gate, question: _Occurred) -> _Answering:
        sides = {}
        ranges = _ranges(gate, question.holds)
        for holds in (True, False):
            if any(low if holds else high < len(gate.inputs) for low, high in ranges):
                sides[holds] = yield from self._each(
                    # `A implies B` is `not A or B`.
                    question._replace(
                        name=name, holds=holds != (gate.kind is GateKind.IMPLY and not i)
                    )
                    for i, name in enumerate(gate.inputs)
                )
        return self._any(
            self._all(
                self._at_least(low, sides.get(True, [])),
                self._at_least(len(gate.inputs) - high, sides.get(False, [])),
            )
            for low, high in ranges
        )

    def _choice(self, choice: Choice, question: _Occurred) -> _Answering:
        """Where both times agree, the condition does not matter."""
        then = yield question._replace(name=choice.then)
        otherwise = [] if question.holds else [ALWAYS]
        if choice.otherwise is not None:
            otherwise = yield question._replace(name=choice.otherwise)
        variable, states = choice.condition.variable, frozenset(choice.condition.states)
        cases = [self._all(then, otherwise)]
        for chosen, branch in ((states, then), (self._states(variable) - states, otherwise)):
            if branch and branch != cases[0]:
                cases.append(self._all(branch, (yield _InState(variable, chosen))))
        return self._any(cases)

    def _state_event(self, event: StateEvent, holds: bool) -> _Answering:
        names = states_of(self._terms[event.variable])
        states = (i for i, name in enumerate(names) if (name in event.failed_states) == holds)
        return (yield _InState(event.variable, frozenset(states)))

    def _states(self, name: str) -> frozenset[int]:
        term = self._terms[name]
        names = ORDER_STATES if isinstance(term, Comparison) else states_of(term)
        return frozenset(range(len(names) or 2))

    def _in_state(self, question: _InState) -> _Answering:
        name, states = question
        term = self._terms[name]
        if not states or states == self._states(name):
            return [ALWAYS] if states else []
        if isinstance(term, TableGate):
            return (yield from self._table(term, states))
        if not isinstance(term, Comparison):
            return (yield _Occurred(name, holds=1 in states))
        cases = []
        for state, sides in ((BEFORE, (term.left, term.right)), (AFTER, (term.right, term.left))):
            if state in states:
                cases.append((yield from self._first(*sides, or_with=SAME in states)))
        if cases:
            return self._any(cases)
        one = yield from self._first(term.left, term.right, or_with=True)
        return self._all(one, (yield from self._first(term.right, term.left, or_with=True)))

    def _first(self, name: str, rival: str, or_with: bool) -> _Answering:
        """There is an instant by which the term has occurred and the rival has not."""
        cases = []
        for instant in self._instants(name):
            questions = [_Occurred(name, instant), _Occurred(rival, instant, or_with, False)]
            if instant != START:
                questions.append(_Occurred(self._lives[instant]))
            cases.append(self._all(*(yield from self._each(questions))))
        return self._any(cases)

    def _instants(self, name: str) -> list[int]:
        below = map(self._terms.__getitem__, postorder([name], lambda n: times_in(self._terms[n])))
        lives = [term for term in below if isinstance(term, Lifetime) and ages(term.law)]
        return [START, *(self._numbers[life.name] for life in lives)]

    def _table(self, table: TableGate, states: frozenset[int]) -> _Answering:
        """Rows that differ only in the first input, or then in the last, are asked as one."""
        rows = itertools.product(*(sorted(self._states(name)) for name in table.inputs))
        boxes = [
            tuple(frozenset([state]) for state in row)
            for row, chances in zip(rows, table.rows, strict=True)
            if chances.index(max(chances)) in states
        ]
        for axis in range(len(table.inputs)):
            merged: dict[tuple[frozenset[int], ...], frozenset[int]] = {}
            for box in boxes:
                others = (*box[:axis], *box[axis + 1 :])
                merged[others] = merged.get(others, frozenset()) | box[axis]
            boxes = [(*others[:axis], own, *others[axis:]) for others, own in merged.items()]
        cases = []
        for box in boxes:
            cases.append(self._all(*(yield from self._each(map(_InState, table.inputs, box)))))
        return self._any(cases)


def _ranges(gate: Gate, holds: bool) -> list[tuple[int, int]]:
    """The runs of numbers of failed inputs with which the gate has this value."""
    width = len(gate.inputs)
    counts: Sequence[int] = {
        GateKind.AND: range(width, width + 1),
        GateKind.OR: range(1, width + 1),
        GateKind.IMPLY: range(1, width + 1),
        GateKind.VOTE: range(gate.minimum, width + 1),
        GateKind.CARDINALITY: range(gate.minimum, gate.maximum + 1),
        GateKind.NOT: range(1),
        GateKind.NOR: range(1),
        GateKind.NAND: range(width),
        GateKind.XOR: range(1, width + 1, 2),
        GateKind.IFF: range(0, width + 1, 2),
    }[gate.kind]
    runs = itertools.groupby(range(width + 1), counts.__contains__)
    return [(run[0], run[-1]) for run in (list(run) for value, run in runs if value == holds)]
