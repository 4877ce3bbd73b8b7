"""Dependencies and restrictions that a file lists as a gate's input."""

from __future__ import annotations

from dataclasses import replace

from faultnet.model.elements import Dependency, Gate, GateKind, Restriction, RestrictionKind
from faultnet.model.graph import FailureModel


def detach_constraints(model: FailureModel) -> None:
    """Take them out of the gates' inputs, in place. They act wherever they are defined.

    A SEQ used as an event occurs when all its inputs have, so it becomes an AND beside a free SEQ.
    """
    if not model.all_of(Dependency) and not model.all_of(Restriction):
        return
    used = {*model.tops, *(name for e in model.elements.values() for name in e.references)}
    below_gates = {name for gate in model.all_of(Gate) for name in gate.inputs}
    for seq in model.all_of(Restriction):
        if seq.kind is RestrictionKind.SEQ and seq.name in used:
            if seq.name in below_gates:
                model.log.warn(
                    f"the SEQ '{seq.name}' is a gate's input, and occurs once all its inputs have",
                    seq.position,
                    "Storm ignores it as an input, so its answer may differ",
                )
            model.add(replace(seq, name=model.unused_name(f"{seq.name}_order"), helper=True))
            gate = Gate(seq.name, GateKind.AND, seq.inputs, label=seq.label, helper=seq.helper)
            model.put(replace(gate, path=seq.path, position=seq.position))
    emptied = []
    for gate in model.all_of(Gate):
        inputs = tuple(
            name
            for name in gate.inputs
            if not isinstance(model.elements.get(name), Dependency | Restriction)
        )
        if inputs == gate.inputs:
            continue
        if not inputs and gate.kind is not GateKind.OR:
            message = f"gate '{gate.name}' has only dependencies or restrictions as inputs"
            model.log.error(message, gate.position, "they never occur, so give the gate an event")
        else:
            model.put(replace(gate, inputs=inputs))
            if not inputs:
                emptied.append(gate)
    _warn_of_emptied(model, emptied)


def _warn_of_emptied(model: FailureModel, emptied: list[Gate]) -> None:
    """An OR that only gathers dependencies is a habit in Galileo, and harmless under another OR."""
    decisive = {*model.tops} | {
        name for gate in model.all_of(Gate) if gate.kind is not GateKind.OR for name in gate.inputs
    }
    for gate in emptied:
        if gate.name in decisive:
            model.log.warn(
                f"'{gate.name}' never occurs: it has only dependencies or restrictions as inputs",
                gate.position,
                "list the events on which they act",
            )
