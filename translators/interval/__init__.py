"""Interval nets, in which a node holds the interval of its failure. See docs/interval.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from faultnet.model.diagnostics import InputError, listing
from faultnet.model.elements import Element, Gate, GateKind, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.loops import unroll_loops
from faultnet.model.options import Options
from faultnet.model.spares import spare_modules
from faultnet.model.traversal import cyclic_parts, postorder
from faultnet.translators.builder import NetBuilder
from faultnet.translators.interval.lowering import lower
from faultnet.translators.interval.profiles import Profiles
from faultnet.translators.interval.program import Program
from faultnet.translators.interval.scales import Scale, scales_of, timed_terms
from faultnet.translators.interval.tables import Tables, size_of
from faultnet.translators.interval.terms import Choice, Comparison, InexpressibleError, Lifetime
from faultnet.translators.interval.ties import open_comparisons
from faultnet.translators.interval.votes import expand_vote
from faultnet.translators.logic import add_logic
from faultnet.translators.shape import best_shape

__all__ = ["InexpressibleError", "Plan", "add_intervals", "plan_intervals"]

MAX_SWITCHES = 5
"""Of one clock. Each multiplies its table's size, and doubles the work for each entry."""


class Plan(NamedTuple):
    """The structure of an interval net, from which its size is known before any table is made."""

    terms: FailureModel
    shaped: FailureModel
    scales: Mapping[str, Scale]
    junction_tree_entries: int

    def table_entries(self, term: Element) -> int:
        names = {term.name, *term.references}
        return math.prod(size_of(self.shaped[name], self.scales) for name in names)


def plan_intervals(builder: NetBuilder, model: FailureModel, options: Options) -> Plan:
    """Raises InexpressibleError if intervals cannot hold the model.

    A variable that has a node in the builder already must be a leaf of `model`, and only under
    `--timed` can its time matter.
    """
    variables = [name for name, element in model.elements.items() if states_of(element)]
    asked = variables if options.timed else []
    known = {
        name: Scale(options.intervals, "t0" in builder.nodes[name].states)
        for name in asked
        if name in builder.nodes
    }
    program = _program(model, builder.helper_name, variables)
    _expand_timed_votes(program, model, asked)
    if options.ties == "split":
        open_comparisons(program)
    terms = _used(program.terms, variables)
    terms.top = model.top
    scales = scales_of(terms, asked, options.intervals, known)
    sizes = {name: size_of(term, scales) for name, term in terms.elements.items()}
    wide = {name: size for name, size in sizes.items() if size != 2}
    shape = best_shape(terms, terms.elements, wide, options.effort)
    scales = scales_of(shape.model, asked, options.intervals, known)
    return Plan(terms, shape.model, scales, shape.junction_tree_entries)


def add_intervals(builder: NetBuilder, plan: Plan, time: float, options: Options) -> bool:
    """Add the nodes that the builder lacks, and return whether they are discretised."""
    new = [term for name, term in plan.shaped.elements.items() if name not in builder.nodes]
    if new:
        largest = max(new, key=plan.table_entries)
        builder.make_room(largest.name, [sum(map(plan.table_entries, new))])
    profiles = Profiles(plan.terms, plan.scales, time, options.intervals)
    tables = Tables(builder, plan.shaped, plan.scales, profiles, options.ties)
    for term in filter(tables.holds, new):
        tables.add(term)
    add_logic(builder, (term for term in new if not tables.holds(term)))
    # The user's tool breaks its ties by the order of the nodes, as did the judge of the shape.
    for term in new:
        builder.nodes[term.name] = builder.nodes.pop(term.name)
    return any(_is_discretised(term, plan.scales) for term in new)


def _program(model: FailureModel, reserve: Callable[[str], str], variables: list[str]) -> Program:
    program = Program(reserve)
    lower(model, program)
    terms = program.terms = _used(program.terms, variables)
    unroll_loops(terms)
    for part in cyclic_parts(terms.elements, lambda name: terms[name].references):
        names = _at_fault(model, part)
        raise InexpressibleError("claims, clocks or orders that depend on each other", names)
    for life in terms.all_of(Lifetime):
        if len(life.switches) > MAX_SWITCHES:
            names = [name for name in (life.name, *life.references) if name in model]
            raise InexpressibleError(f"a rate that more than {MAX_SWITCHES} events change", names)
    return program


def _at_fault(model: FailureModel, loop: list[str]) -> list[str]:
    """The user's elements in a loop of terms, after the spare gates whose claims are in it."""
    names = [name for name in loop if name in model]
    users = spare_modules(model).users
    units = [name for name in names if name in users] if names else list(users)
    return list(dict.fromkeys([*(gate.name for unit in units for gate in users[unit]), *names]))


def _used(terms: FailureModel, variables: list[str]) -> FailureModel:
    used = postorder(variables, lambda name: terms[name].references)
    return terms.with_elements(map(terms.__getitem__, used))


def _expand_timed_votes(program: Program, model: FailureModel, asked: list[str]) -> None:
    timed = [program[name] for name in timed_terms(program.terms, asked)]
    if untimed := [term.name for term in timed if not _has_time(term)]:
        names = [name for name in untimed if name in model] or untimed
        if asked:
            raise InputError(
                f"--timed needs a failure time for every node, and {listing(names)} has none",
                model[names[0]].position if names[0] in model else None,
                "leave out --timed, and translate once for each --time",
            )
        raise InexpressibleError("a table whose timing matters", names)
    for term in timed:
        if isinstance(term, Gate) and term.kind is GateKind.VOTE:
            expand_vote(program, term)


def _has_time(term: Element) -> bool:
    if isinstance(term, Gate):
        return term.kind in (GateKind.AND, GateKind.OR, GateKind.VOTE)
    return isinstance(term, Choice) or (isinstance(term, Lifetime) and term.law.is_lifetime)


def _is_discretised(term: Element, scales: Mapping[str, Scale]) -> bool:
    if isinstance(term, Comparison):
        return term.left != term.right and term.left in scales and term.right in scales
    return isinstance(term, Lifetime) and any(name in scales for name in term.references)
