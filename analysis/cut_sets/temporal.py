"""Splits a dynamic model into static logic and the modules in which order matters.

The model is lowered to the same terms over failure times as for an interval net.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from faultnet.analysis.cut_sets.chances import Chances
from faultnet.analysis.cut_sets.clocks import Clocks
from faultnet.analysis.cut_sets.conditions import Condition, Sum, fails
from faultnet.analysis.cut_sets.expansion import Expansion, OutOfWorkError
from faultnet.analysis.cut_sets.families import Families, Leaf
from faultnet.analysis.cut_sets.minimal import Change
from faultnet.analysis.cut_sets.notation import in_order, pandora
from faultnet.analysis.cut_sets.qualitative import Qualitative
from faultnet.analysis.references.bdd.formula import Formula, Op
from faultnet.analysis.references.bdd.modules import modules_of
from faultnet.model.answers import CutSet, Progress
from faultnet.model.diagnostics import LimitError, listing
from faultnet.model.elements import BasicEvent, Dependency, DependencyKind, Element, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Exponential, Fixed
from faultnet.model.loops import unroll_loops
from faultnet.model.traversal import cyclic_parts, postorder
from faultnet.translators.builder import NetBuilder
from faultnet.translators.interval.lowering import lower
from faultnet.translators.interval.program import Program
from faultnet.translators.interval.terms import InexpressibleError, Lifetime, ages

_WORK = 30_000_000
"""For all modules together, in comparisons of two conditions: some ten seconds."""
_LEAST_WORK = 1_000_000


@dataclass
class Static:
    model: FailureModel
    """Each of its basic events is in `events` or in `modules`."""
    chances: Callable[[list[list[CutSet]]], list[float]]
    """The probability of each cut sequence, from its parts."""
    events: dict[str, str] = field(default_factory=dict)
    """The user's event that each stands for."""
    modules: dict[str, Change] = field(default_factory=dict)
    order_limit: int | None = None
    """The order up to which the modules' sequences are complete, if not all were found."""


def without_time(
    plain: Qualitative,
    time: float,
    max_order: int | None,
    families: Families,
    spell: Callable[[str], str],
    progress: Progress,
) -> Static:
    sequences = _Sequences(plain, time, spell)
    terms, top = sequences.terms, plain.model.top
    modules = dict.fromkeys(_temporal_modules(terms, top))
    static = Static(FailureModel(top=top), sequences.joint_chances)
    for name in postorder([top], lambda n: () if n in modules else terms[n].references):
        if name in modules or name in sequences.numbers:
            static.model.add(BasicEvent(name, Fixed(0.5)))
            if name not in modules:
                static.events[name] = sequences.events[sequences.numbers[name]].name
        else:
            static.model.add(terms[name])
    for name in modules:
        progress("Finding the cut sequences", len(static.modules) / len(modules))
        order, work = static.order_limit or max_order, max(_WORK // len(modules), _LEAST_WORK)
        at_rest, conditions, limit = sequences.changing(name, order, work)
        leaves = map(families.leaf, sequences.leaves(conditions))
        static.modules[name] = at_rest, families.union(leaves)
        static.order_limit = limit or static.order_limit
    return static


def _temporal_modules(terms: FailureModel, top: str) -> Iterator[str]:
    """The outermost modules that hold more than gates over events and other modules."""
    names = postorder([top], lambda name: terms[name].references)
    numbers = {name: number for number, name in enumerate(names)}
    formula, temporal = Formula(), set()
    for number, term in enumerate(map(terms.__getitem__, names)):
        op = Op.EVENT if isinstance(term, Lifetime) and not term.references else Op.COUNT
        if isinstance(term, Gate) and term.kind in (GateKind.AND, GateKind.OR):
            op = Op[term.kind.name]
        elif not isinstance(term, Gate) and op is not Op.EVENT:
            temporal.add(number)
        formula.add(op, (numbers[name] for name in term.references))
    outer = {numbers[top]}
    for module in reversed(list(modules_of(formula, numbers[top]))):
        if module.root in outer and temporal.isdisjoint(module.gates):
            outer.update(module.variables)
        elif module.root in outer:
            yield names[module.root]


class _Sequences:
    def __init__(self, plain: Qualitative, time: float, spell: Callable[[str], str]) -> None:
        self._plain, self._time = plain, time
        self.events = plain.model.all_of(BasicEvent)
        self._spelt = [spell(event.name) for event in self.events]
        self._conditions = {text: fails(number) for number, text in enumerate(self._spelt)}
        """What each part of a cut sequence says, by its expression."""
        # Each event gets a law of its own, by which its lifetime is known among the terms.
        marked = [_marked(event, number) for number, event in enumerate(self.events)]
        self._marked = plain.model.copy()
        self._marked.elements.update((event.name, event) for event in marked)
        self.terms = _lowered(self._marked)
        number_of = {event.law: number for number, event in enumerate(marked)}
        self.numbers: dict[str, int] = {}
        for life in self.terms.all_of(Lifetime):
            if life.law in (Fixed(0.0), Fixed(1.0)):
                self.terms.put(
                    Gate(life.name, GateKind.AND if life.law == Fixed(1.0) else GateKind.OR, ())
                )
            else:
                self.numbers[life.name] = number_of[life.law]

    @cached_property
    def _clocks(self) -> Clocks:
        return Clocks(self._marked)

    @cached_property
    def _chances(self) -> Chances:
        return Chances(self.events, self._clocks, self._time)

    def changing(self, name: str, max_order: int | None, work: int) -> tuple[bool, Sum, int | None]:
        """A module's value at rest, what changes it, and the order past which that is not known."""
        at_rest = bool(Expansion(self.terms, self.numbers, 0, _WORK).expanded(name, True))
        found, order = None, 0
        with suppress(OutOfWorkError):
            while order != max_order:
                higher = order + 1 + order // 4
                higher = min(higher, max_order or higher)
                expansion = Expansion(self.terms, self.numbers, higher, work)
                found = expansion.minimal(name, not at_rest)
                order, work = higher, expansion.work
                if not expansion.truncated:
                    return at_rest, found, None
        if found is None:
            raise LimitError("the model is too large to find its cut sequences")
        return at_rest, found, order

    def leaves(self, conditions: Sum) -> Iterator[Leaf]:
        for condition, chance in zip(conditions, self._chances_of(conditions), strict=True):
            names = tuple(self.events[event].name for event in in_order(condition))
            weight = math.prod(map(self._alone, condition.failed)) if math.isnan(chance) else chance
            self._conditions[text := pandora(condition, self._spelt)] = condition
            yield Leaf(CutSet(names, chance, text), weight)

    def joint_chances(self, sequences: list[list[CutSet]]) -> list[float]:
        """Parts share no event, yet one may speed up another, as a primary does its warm spare."""
        splits = [self._split(parts) for parts in sequences]
        coupled = list(dict.fromkeys(c for _, conditions in splits for c in conditions))
        chance = dict(zip(coupled, self._chances_of(coupled), strict=True))
        return [math.prod(map(chance.__getitem__, rest), start=free) for free, rest in splits]

    def _split(self, parts: list[CutSet]) -> tuple[float, Sum]:
        """The chance of the parts that no clock ties, and the rest as independent conditions."""
        free = 1.0
        tied: list[tuple[set[int], Condition]] = []
        for part in parts:
            condition = self._conditions[part.expression]
            systems = self._clocks.systems(self.events[e].name for e in _named(condition))
            if not systems:
                free *= part.probability
                continue
            for other in [entry for entry in tied if not systems.isdisjoint(entry[0])]:
                tied.remove(other)
                systems |= other[0]
                condition = Condition._make(a | b for a, b in zip(condition, other[1], strict=True))
            tied.append((systems, condition))
        return free, [condition for _, condition in tied]

    def _chances_of(self, conditions: Sum) -> list[float]:
        held = self._plain.held
        return [
            math.nan if any(self.events[e].name in held for e in _named(condition)) else chance
            for condition, chance in zip(conditions, self._chances.of(conditions), strict=True)
        ]

    def _alone(self, number: int) -> float:
        event = self.events[number]
        assert event.law is not None
        return self._plain.held.get(event.name, event.law.probability(self._time))


def _named(condition: Condition) -> frozenset[int]:
    return condition.failed | condition.working | {late for _, late in condition.first}


def _marked(event: BasicEvent, number: int) -> BasicEvent:
    assert event.law is not None
    if event.house:
        return event
    # An event with a rate of 0 keeps its cut sequences, as it keeps its cut sets.
    timed = event.law.is_lifetime and (ages(event.law) or isinstance(event.law, Exponential))
    return replace(event, law=Exponential(number + 1) if timed else Fixed(1 / (number + 2)))


def _lowered(model: FailureModel) -> FailureModel:
    """Without what only makes a clock run faster or slower, for that rules out no order."""

    def is_needed(element: Element) -> bool:
        return not isinstance(element, Dependency) or element.kind is DependencyKind.FDEP

    model = model.with_elements(filter(is_needed, model.elements.values()))
    for event in model.all_of(BasicEvent):
        model.put(replace(event, dormancy=1.0 if event.dormancy else 0.0))
    program = Program(NetBuilder(model).helper_name)
    try:
        lower(model, program)
    except InexpressibleError as error:
        raise _refusal(model, str(error), error.names) from None
    used = postorder([model.top], lambda name: program[name].references)
    terms = program.terms.with_elements(map(program.__getitem__, used))
    unroll_loops(terms)
    for loop in cyclic_parts(terms.elements, lambda name: terms[name].references):
        names = tuple(name for name in loop if name in model) or (model.top,)
        raise _refusal(model, "claims, clocks or orders that depend on each other", names)
    return terms


def _refusal(model: FailureModel, what: str, names: tuple[str, ...]) -> LimitError:
    problem = f"cut sequences cannot be found for {what} ({listing(names)})"
    return LimitError(problem, model[names[0]].position)
