"""Votes that SCRAM 0.16 gets wrong: it takes two of (A, A, B) for B.

It also comes to that form by its own simplifications, as from a gate that only passes A on.
"""

from __future__ import annotations

from faultnet.exporters.rewriting.constants import constant_values
from faultnet.exporters.rewriting.draft import Draft
from faultnet.model.elements import Gate, GateKind, operands_of
from faultnet.model.influence import below


def expand_repeating_votes(draft: Draft) -> None:
    """AND and OR in place of each vote in which two inputs rest on the very same events."""
    model = draft.model
    votes = [gate for gate in model.all_of(Gate) if gate.kind is GateKind.VOTE]
    if not votes:
        return
    constants = constant_values(model)
    events: dict[str, int] = {}  # A bit for each basic event that the element rests on.
    for index, name in enumerate(below(model, (vote.name for vote in votes))):
        events[name] = 0 if isinstance(model[name], Gate) or name in constants else 1 << index
        for operand in () if name in constants else operands_of(model[name]):
            events[name] |= events[operand]
    for vote in votes:
        if len({events[name] for name in vote.inputs}) < len(vote.inputs):
            _expand(draft, vote)


def _expand(draft: Draft, vote: Gate) -> None:
    at_least: dict[int, str] = {}  # For each count, that so many of the inputs so far have failed.
    for seen, name in enumerate(vote.inputs, 1):
        fewest = max(1, vote.minimum - (len(vote.inputs) - seen))
        for count in range(min(seen, vote.minimum), fewest - 1, -1):
            logic = name
            if count > 1:
                logic = draft.gate(vote.name, GateKind.AND, [at_least[count - 1], name])
            if count in at_least:
                logic = draft.gate(vote.name, GateKind.OR, [at_least[count], logic])
            at_least[count] = logic
    draft.redefine(vote.name, GateKind.OR, [at_least[vote.minimum]])
