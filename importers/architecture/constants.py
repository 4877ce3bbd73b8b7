"""Taking constants and bare wires out of traced gates, with no change to any failure time.

"True" is a failure at the start. Under an order gate that is not the same as no input at all: it
ties with other events that are there from the start. So there it stays, as a gate.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from faultnet.model.elements import COHERENT_KINDS, ORDER_KINDS, Gate, GateKind
from faultnet.model.traversal import postorder


def simplify(
    gates: Mapping[str, Gate],
    roots: Iterable[str],
    wires: Collection[str],
    forced: Collection[str] = (),
) -> dict[str, Gate]:
    """The gates that `roots` still need. A wire or helper that only passes on one input goes.

    Loops may remain, but not those that nothing outside them can set off. A gate that is
    `forced` from outside can occur whatever its inputs do.
    """
    tops = dict.fromkeys(roots)
    order = reached(gates, tops)
    done = {name: _constant(gates[name], False) for name in _impossible(gates, order, forced)}
    values = dict.fromkeys(done, False)
    stands_for: dict[str, str] = {}
    for name in order:
        if name in done:
            continue
        gate = _fold(_rewired(gates[name], stands_for), values)
        done[name] = gate
        if name in forced:
            continue
        if not gate.inputs:
            values[name] = gate.kind is GateKind.AND
        elif _only_passes_on(gate) and (gate.helper or name in wires) and name not in tops:
            stands_for[name] = gate.inputs[0]
    # Within a loop, a gate can be folded before a wire that feeds it.
    done = {name: _rewired(gate, stands_for) for name, gate in done.items()}
    kept = set(reached(done, tops))
    return {name: done[name] for name in gates if name in kept}


def reached(gates: Mapping[str, Gate], roots: Iterable[str]) -> list[str]:
    """The gates at and below `roots`, inputs first."""
    order = postorder(roots, lambda name: gates[name].inputs if name in gates else ())
    return [name for name in order if name in gates]


def _only_passes_on(gate: Gate) -> bool:
    return gate.kind is GateKind.OR and len(gate.inputs) == 1 and gate.inputs != (gate.name,)


def _rewired(gate: Gate, stands_for: dict[str, str]) -> Gate:
    def source(name: str) -> str:
        passed = []
        while name in stands_for:
            passed.append(name)
            name = stands_for[name]
        stands_for.update(dict.fromkeys(passed, name))
        return name

    inputs = tuple(map(source, gate.inputs))
    if gate.kind in (GateKind.AND, GateKind.OR):
        inputs = tuple(dict.fromkeys(inputs))
    return gate if inputs == gate.inputs else replace(gate, inputs=inputs)


def _impossible(gates: Mapping[str, Gate], order: list[str], forced: Collection[str]) -> list[str]:
    """The gates that no failure can reach, found as a least fixed point."""
    waiting: dict[str, int] = {}
    users: dict[str, list[str]] = {}
    for name in order:
        inputs, waiting[name] = ((), 0) if name in forced else _needs(gates[name])
        for other in inputs:
            users.setdefault(other, []).append(name)
    possible = [name for name in users if name not in gates]
    possible += [name for name in order if waiting[name] <= 0]
    for name in possible:
        for user in users.get(name, ()):
            waiting[user] -= 1
            if waiting[user] == 0:
                possible.append(user)
    return [name for name in order if waiting[name] > 0]


def _needs(gate: Gate) -> tuple[tuple[str, ...], int]:
    """Inputs, and how many of them at the least must fail for the gate to occur."""
    match gate.kind:
        case GateKind.AND | GateKind.PAND | GateKind.SAND:
            return gate.inputs, len(gate.inputs)
        case GateKind.OR | GateKind.XOR:
            return gate.inputs, 1
        case GateKind.POR:
            return gate.inputs[:1], 1
        case GateKind.VOTE | GateKind.CARDINALITY:
            return gate.inputs, gate.minimum
    return (), 0


def _constant(gate: Gate, value: bool) -> Gate:
    return _as(gate, GateKind.AND if value else GateKind.OR, ())


def _as(
    gate: Gate, kind: GateKind, inputs: tuple[str, ...], minimum: int = 0, maximum: int = 0
) -> Gate:
    return replace(gate, kind=kind, inputs=inputs, minimum=minimum, maximum=maximum, inclusive=True)


def _fold(gate: Gate, values: Mapping[str, bool]) -> Gate:
    if gate.kind is GateKind.SPARE:
        return gate
    if gate.kind in ORDER_KINDS:
        return _fold_order(gate, values)
    free = tuple(name for name in gate.inputs if name not in values)
    true = sum(values.get(name, False) for name in gate.inputs)
    if len(free) == len(gate.inputs) and (len(free) > 1 or gate.kind is GateKind.NOT):
        return gate
    if gate.kind in COHERENT_KINDS:
        return _counting(gate, free, _needs(gate)[1] - true, len(free))
    return _fold_negating(gate, values, free, true)


def _fold_order(gate: Gate, values: Mapping[str, bool]) -> Gate:
    if any(values.get(name) is False for name in _needs(gate)[0]):
        return _constant(gate, False)
    inputs = tuple(name for name in gate.inputs if values.get(name) is not False)
    if len(inputs) == 1:
        return _fold(_as(gate, GateKind.OR, inputs), values)
    if all(name in values for name in inputs):
        return _constant(gate, gate.inclusive or gate.kind is GateKind.SAND)
    return replace(gate, inputs=inputs)


def _fold_negating(
    gate: Gate, values: Mapping[str, bool], free: tuple[str, ...], true: int
) -> Gate:
    match gate.kind:
        case GateKind.NOT | GateKind.NOR:
            return _counting(gate, free, 0, -true)
        case GateKind.NAND:
            return _counting(gate, free, 0, len(gate.inputs) - 1 - true)
        case GateKind.CARDINALITY:
            return _counting(gate, free, gate.minimum - true, gate.maximum - true)
        case GateKind.IMPLY:
            premise, conclusion = map(values.get, gate.inputs)
            if premise is False or conclusion:
                return _constant(gate, True)
            wanted = int(premise is True)
            return _counting(gate, free, wanted, wanted)
        case GateKind.XOR if len(free) > 1:
            one_true = tuple(name for name in gate.inputs if values.get(name))[: true % 2]
            return replace(gate, inputs=free + one_true)
    wanted = (true + (gate.kind is GateKind.XOR)) % 2
    return _counting(gate, free, wanted, wanted)


def _counting(gate: Gate, inputs: tuple[str, ...], fewest: int, most: int) -> Gate:
    """The plainest gate that occurs when from `fewest` to `most` of `inputs` have."""
    count = len(inputs)
    fewest, most = max(fewest, 0), min(most, count)
    if fewest > most or (fewest, most) == (0, count):
        return _constant(gate, fewest <= most)
    if most == count and fewest in (1, count):
        return _as(gate, GateKind.OR if fewest == 1 else GateKind.AND, inputs)
    if most == count:
        return _as(gate, GateKind.VOTE, inputs, fewest)
    if most == 0:
        return _as(gate, GateKind.NOT if count == 1 else GateKind.NOR, inputs)
    if (fewest, most) == (0, count - 1):
        return _as(gate, GateKind.NAND, inputs)
    return _as(gate, GateKind.CARDINALITY, inputs, fewest, most)
