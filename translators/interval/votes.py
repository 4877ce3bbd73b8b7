"""Votes over failure times, as the earliest and latest of two."""

from __future__ import annotations

from faultnet.model.elements import Gate
from faultnet.translators.interval.program import Program, earliest, latest


def expand_vote(program: Program, vote: Gate) -> None:
    """Redefine the vote as the k-th failure, by inserting each input into the order so far."""
    width, needed = len(vote.inputs), vote.minimum
    term = latest(vote.name, [])
    ranks: dict[int, str] = {}
    for count, time in enumerate(vote.inputs, 1):
        # Only the ranks that can still become the k-th are kept.
        wanted = range(max(1, needed - (width - count)), min(needed, count) + 1)
        updated = {}
        for rank in wanted:
            stem = f"{vote.name}_{rank}of{count}"
            term = latest(stem, [ranks[rank - 1], time] if rank > 1 else [time])
            if rank in ranks:
                term = earliest(stem, [ranks[rank], program.helper(term)])
            if count < width:
                updated[rank] = program.helper(term)
        ranks = updated
    program.define(vote.name, term)
