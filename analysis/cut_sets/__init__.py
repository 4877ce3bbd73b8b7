"""Minimal cut sets, and minimal cut sequences where the order of failures matters."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import islice

from faultnet.analysis.answer import TopSolver
from faultnet.analysis.answer.logic import Logic
from faultnet.analysis.cut_sets.families import NONE, Families, Leaf
from faultnet.analysis.cut_sets.minimal import Change, minimal_sets
from faultnet.analysis.cut_sets.qualitative import Qualitative, qualitative
from faultnet.analysis.ranking import falling
from faultnet.analysis.references.bdd.formula import Op, formula_of
from faultnet.model.answers import CutSet, CutSets
from faultnet.model.diagnostics import LimitError, Log
from faultnet.model.elements import NEGATING_KINDS, BasicEvent, Gate

__all__ = ["cut_sets_of"]

Spell = Callable[[str], str]
"""Writes a name as Pandora's notation wants it."""


def cut_sets_of(solver: TopSolver, max_order: int | None, max_count: int, spell: Spell) -> CutSets:
    """Notices of the limits that bite go to the model's log."""
    log = solver.model.log
    solver.progress("Finding the cut sets", None)
    plain, families = qualitative(solver.model, solver.time), Families()
    known = _events(plain, solver.time, families, spell)
    ordered, reached = False, None
    chances: Callable[[list[list[CutSet]]], list[float]] = _independent
    if plain.model is solver.model:
        logic = solver.logic
    else:
        from faultnet.analysis.cut_sets.temporal import without_time

        static = without_time(plain, solver.time, max_order, families, spell, solver.progress)
        known |= {name: known[event] for name, event in static.events.items()} | static.modules
        ordered, reached, chances = bool(static.modules), static.order_limit, static.chances
        top = static.model.top
        logic = Logic(formula_of(static.model, 0.0, [top]), top, solver.progress, nets=False)
    family = _top_family(logic, known, families)

    highest = families.highest_order(family)
    order = min(limit for limit in (highest, max_order, reached) if limit is not None)
    by_order = families.count_by_order(family, order)
    place = {name: number for number, name in enumerate(plain.model.elements)}
    likeliest = islice(families.likeliest(family, order), min(max_count, sum(by_order.values())))
    parts = [[leaf.cut_set for leaf in leaves] for leaves in likeliest]
    listed = [_joined(*each, place) for each in zip(parts, chances(parts), strict=True)]
    if chances is not _independent and not any(math.isnan(c.probability) for c in listed):
        listed.sort(key=lambda cut_set: falling(cut_set.probability))
    limits = [limit for limit in (reached, order if order < highest else None) if limit is not None]
    found = CutSets(
        listed=tuple(listed),
        by_order=by_order,
        ordered=ordered,
        order_limit=min(limits, default=None),
        count_limit=max_count if sum(by_order.values()) > max_count else None,
    )
    if any(gate.kind in NEGATING_KINDS for gate in plain.model.all_of(Gate)):
        log.notice(
            "the tree is not coherent: a cut set brings about the top event if all other events "
            "work, and further failures may undo that"
        )
    _tell_limits(log, found, max_order)
    return found


def _events(plain: Qualitative, time: float, families: Families, spell: Spell) -> dict[str, Change]:
    changes = {}
    for event in plain.model.all_of(BasicEvent):
        assert event.law is not None
        name, weight = event.name, plain.held.get(event.name, event.law.probability(time))
        if event.house:
            changes[name] = weight > 0, NONE
        else:
            cut_set = CutSet((name,), math.nan if name in plain.entangled else weight, spell(name))
            changes[name] = False, families.leaf(Leaf(cut_set, weight))
    return changes


def _top_family(logic: Logic, known: Mapping[str, Change], families: Families) -> int:
    formula = logic.formula
    try:
        modules = logic.diagrams()
    except LimitError:
        raise LimitError("the decision diagram that the cut sets come from is too large") from None
    events = {
        terms[0]: known[name]
        for name, terms in formula.terms.items()
        if formula.ops[terms[0]] is Op.EVENT
    }
    return minimal_sets(formula, modules, events, logic.top, families)


def _independent(sequences: list[list[CutSet]]) -> list[float]:
    return [math.prod((part.probability for part in parts), start=1.0) for parts in sequences]


def _joined(parts: list[CutSet], chance: float, place: Mapping[str, int]) -> CutSet:
    parts = sorted(parts, key=lambda part: place[part.events[0]])
    text = " . ".join(part.expression for part in parts)
    if text.startswith("(") and " . " not in text:
        text = text[1:-1]
    return CutSet(tuple(name for part in parts for name in part.events), chance, text)


def _tell_limits(log: Log, found: CutSets, max_order: int | None) -> None:
    kind = "cut sequences" if found.ordered else "cut sets"
    if found.order_limit is not None:
        asked = found.order_limit == max_order
        why = "--max-order" if asked else "the limit on work"
        tell = log.notice if asked else log.warn
        events = "event" if found.order_limit == 1 else "events"
        tell(f"{kind} of more than {found.order_limit} {events} are left out, by {why}")
    if found.count_limit is not None:
        log.notice(
            f"only the {found.count_limit:,} most probable of {found.count:,} {kind} are listed",
            hint="raise --max-cut-sets",
        )
    if 0 in found.by_order:
        log.warn("the top event holds when nothing has failed, so its one cut set is empty")
