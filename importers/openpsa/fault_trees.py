"""The fault-tree layer: gates, basic and house events, and common-cause groups."""

from __future__ import annotations

from collections import Counter

from faultnet.importers.openpsa.common_cause import read_group
from faultnet.importers.openpsa.definitions import Definition, Definitions
from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.nodes import NodeError, label_of, only_operand, operands
from faultnet.importers.openpsa.values import Values
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.expressions import law_of
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed, Law

_STAND_IN = Fixed(0.0)
"""For an event that has been reported, so that neither it nor its users are reported again."""


def add_fault_trees(
    model: FailureModel, definitions: Definitions, values: Values, formulas: Formulas
) -> None:
    members = {member for _, group in definitions.groups for member in group}
    for definition in definitions.events.by_name.values():
        if definition.kind == "gate":
            _add_gate(model, definition, formulas)
        elif definition not in members:
            model.add(_event(model, definition, values))
    for group, group_members in definitions.groups:
        _add_group(model, group, group_members, values, formulas)
    formulas.add_undefined_events()
    # What is left are the members of groups that could not be read.
    for name in definitions.events.by_name:
        if name not in model:
            model.add(BasicEvent(name, _STAND_IN))
    _name_tops(model, definitions)


def _add_gate(model: FailureModel, definition: Definition, formulas: Formulas) -> None:
    node, path = definition.node, definition.scope[1:]
    blank = Gate(
        definition.name, GateKind.OR, (), label=label_of(node), path=path, position=node.position
    )
    try:
        formulas.add_gate(blank, only_operand(node, "formula"), definition.scope)
    except NodeError as error:
        error.report(definition.name, model.log)
        model.add(blank)


def _event(model: FailureModel, definition: Definition, values: Values) -> BasicEvent:
    node, name, house = definition.node, definition.name, definition.kind == "house-event"
    law: Law | None = None
    if operands(node):
        term = values.term_in(node, definition.scope, name)
        law = law_of(term, name, node.position) if term else _STAND_IN
    elif house:
        model.log.warn(f"the house event '{name}' has no value, so it is false", node.position)
        law = Fixed(0.0)
    if house and law not in (Fixed(0.0), Fixed(1.0)):
        model.log.error(f"'{name}': a house event is true or false", node.position)
    path = definition.scope[1:]
    return BasicEvent(
        name, law, house=house, label=label_of(node), path=path, position=node.position
    )


def _add_group(
    model: FailureModel,
    definition: Definition,
    members: list[Definition],
    values: Values,
    formulas: Formulas,
) -> None:
    try:
        group = read_group(definition, members, values, model.log)
    except NodeError as error:
        error.report(definition.name, model.log)
        return
    for element in group.elements(formulas.helper_name) if group else ():
        model.add(element)


def _name_tops(model: FailureModel, definitions: Definitions) -> None:
    """Tops are the gates that nothing uses. A tree's name stands for its top, if it has one."""
    gates = [d for d in definitions.events.by_name.values() if d.kind == "gate"]
    used = {name for element in model.elements.values() for name in element.references}
    tops = [gate for gate in gates if gate.name not in used]
    model.candidates = [top.name for top in tops]
    if len(tops) > 1 and model.log.errors:
        # A gate may be unused only because its user could not be read: do not ask for --top.
        model.candidates = model.candidates[:1]
    trees = Counter(top.scope[0] for top in tops if top.scope)
    model.aliases = {t.scope[0]: t.name for t in tops if t.scope and trees[t.scope[0]] == 1}
    model.aliases |= definitions.events.aliases()
