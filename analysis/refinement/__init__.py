"""Ever finer nets of one model, from which answers, the check and --tolerance tell a net's error.

A net cuts the mission into *parts*: its intervals, or its steps.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from faultnet import translators
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.options import Options


def cut_into(parts: int, time: float, options: Options) -> Options:
    """The options for so many steps if they ask for a two-slice net, and else for intervals."""
    if options.net == "2tbn":
        return replace(options, step=time / parts or None)
    return replace(options, intervals=parts)


def finer_nets(
    model: FailureModel, options: Options, counts: Iterable[int], max_table_entries: int
) -> Iterator[tuple[int, Network]]:
    """The net for each count of parts, until the next would be too large. Raises LimitError."""
    assert options.time is not None
    entries = 0
    for parts in counts:
        network = translators.translate(model, cut_into(parts, options.time, options))
        yield parts, network
        growth = network.table_entries / (entries or network.table_entries)
        entries = network.table_entries
        if entries * growth > max_table_entries:
            return


def doublings(first: int, count: int) -> list[int]:
    return [first * 2**power for power in range(count)]
