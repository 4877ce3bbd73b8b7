"""The probabilities that a mixture must get right before it stands for a group in a net."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from faultnet.model.elements import Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.influence import below
from faultnet.model.laws import Floats
from faultnet.model.markov.layout import States
from faultnet.model.markov.mixture import Measure, Mixture


def measure_for(
    model: FailureModel, parts: Sequence[Sequence[str]], outcomes: Sequence[States]
) -> Measure:
    """Of each member, of each pair from different parts, and of the gates above the members."""
    part_of = {name: number for number, part in enumerate(parts) for name in part}
    members, owners = list(part_of), np.array(list(part_of.values()))
    # For what one part decides: whether it holds in each of the part's outcomes.
    holds = dict(zip(members, (c for rows in outcomes for c in rows.T.astype(float)), strict=True))
    spanning = []
    for name, needed, inputs in _gates_above(model, members):
        if inputs[0] in part_of and len({part_of.get(each) for each in inputs}) == 1:
            part_of[name] = part_of[inputs[0]]
            holds[name] = _at_least(needed, [holds[each] for each in inputs])
        else:
            spanning.append((name, needed, inputs))

    def measure(mixture: Mixture) -> Floats:
        chances = {name: mixture.tables[part_of[name]] @ holds[name] for name in holds}
        failed = np.array([chances[name] for name in members])
        pairs = ((failed * mixture.weights) @ failed.T)[owners[:, None] < owners]
        # Where inputs share a part this is not the gate's chance, but is as hard to integrate.
        for name, needed, inputs in spanning:
            chances[name] = _at_least(needed, [chances[each] for each in inputs])
        return np.append(pairs, [chance @ mixture.weights for chance in chances.values()])

    return measure


def _gates_above(model: FailureModel, members: list[str]) -> list[tuple[str, int, list[str]]]:
    """Inputs first, each with those of its inputs that stand on members, and how many it needs."""
    reached, gates = set(members), []
    for name in below(model, model.elements):
        gate = model[name]
        if name in reached or not isinstance(gate, Gate):
            continue
        if inputs := [each for each in gate.inputs if each in reached]:
            kinds = {GateKind.OR: 1, GateKind.NOR: 1, GateKind.VOTE: gate.minimum}
            gates.append((name, min(kinds.get(gate.kind, len(inputs)), len(inputs)), inputs))
            reached.add(name)
    return gates


def _at_least(needed: int, chances: list[Floats]) -> Floats:
    """Place by place, the chance that so many of these independent events hold."""
    counts = np.zeros((needed + 1, len(chances[0])))
    counts[0] = 1.0
    for chance in chances:
        more = counts[:-1] * chance
        counts[:-1] *= (1 - chance).clip(min=0.0)
        counts[1:] += more
    return np.asarray(counts[-1])
