"""Substitutions. One with no source is an implication, which the top event must meet."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.openpsa.definitions import Definitions, Scope
from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.nodes import NodeError, only_operand, operands, required, unexpected
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import listing
from faultnet.model.elements import Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below

_PARTS = ("hypothesis", "source", "target")


def apply_substitutions(
    model: FailureModel, definitions: Definitions, formulas: Formulas, tops: list[str]
) -> None:
    rules: dict[Node, str] = {}
    for node, scope in definitions.other_layers.items():
        try:
            if node.name == "define-substitution" and (rule := _rule(node, scope, model, formulas)):
                rules[node] = rule
        except NodeError as error:
            error.report(node.value("name"), model.log)
    if not rules:
        return
    formulas.add_undefined_events()
    tops = [top for top in dict.fromkeys(tops) if isinstance(model.elements.get(top), Gate)]
    for top in tops:
        _remark(model, top, rules)
    plain = {top: formulas.helper_name(f"{top}_unsubstituted") for top in tops}
    for gate in model.all_of(Gate):
        gate = replace(gate, inputs=tuple(plain.get(name, name) for name in gate.inputs))
        if gate.name in plain:
            model.add(replace(gate, name=plain[gate.name], label="", helper=True))
            inputs = (plain[gate.name], *rules.values())
            gate = replace(gate, kind=GateKind.AND, inputs=inputs, minimum=0, maximum=0)
        model.put(gate)


def _rule(node: Node, scope: Scope, model: FailureModel, formulas: Formulas) -> str | None:
    """The event that the substitution is met; None if it is no implication."""
    name = required(node, "name")
    parts: dict[str, Node] = {}
    for part in operands(node):
        if part.name not in _PARTS or parts.setdefault(part.name, part) is not part:
            raise unexpected(part, "expected in this substitution", ())
    if "hypothesis" not in parts or "target" not in parts:
        raise NodeError(node, "a substitution needs a <hypothesis> and a <target>")
    if "source" in parts:
        model.log.warn(
            f"the substitution '{name}' is NOT applied, so the probability may be wrong",
            node.position,
            "with a <source> it rewrites cut sets, which no net can do; change the gates instead",
        )
        return None
    sides = (only_operand(parts[tag], "formula") for tag in ("hypothesis", "target"))
    inputs = tuple(formulas.event_of(side, scope) for side in sides)
    label = f"The substitution {name} is met"
    rule = Gate(formulas.helper_name(f"{name}_met"), GateKind.IMPLY, inputs, label=label)
    return model.add(replace(rule, helper=True, position=node.position))


def _remark(model: FailureModel, top: str, rules: dict[Node, str]) -> None:
    names = listing(node.value("name") for node in rules)
    message = f"a top event counts only where it meets the substitutions {names}"
    model.log.notice(message, next(iter(rules)).position)
    events = {node: set(below(model, [rule])) for node, rule in rules.items()}
    reached = set(below(model, [top]))
    while linked := [node for node in events if not reached.isdisjoint(events[node])]:
        reached.update(*map(events.pop, linked))
    for node in events:
        model.log.warn(
            f"the substitution '{node.value('name')}' shares no event with '{top}', but lowers "
            "its probability",
            node.position,
            "SCRAM does the same; remove it if it is meant for another tree",
        )
