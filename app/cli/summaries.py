"""A network and a check, in words and as JSON keys."""

from __future__ import annotations

from faultnet.cli.console import VERDICT_OUTCOMES, Console, Outcome, plus_minus
from faultnet.model.diagnostics import counted
from faultnet.model.network import Network
from faultnet.model.results import CheckResult

_MISMATCHES_SHOWN = 10


def describe_network(console: Console, network: Network, tops: list[str], title: str) -> None:
    """`tops` are the names that the top events' nodes have in the file."""
    console.facts.update(
        top=tops[0],
        top_event=network.nodes[network.top].label,
        tops=[
            {"top": top, "top_event": network.nodes[node].label}
            for top, node in zip(tops, network.tops, strict=True)
        ],
        time=network.time,
        measure=network.measure,
        net=network.kind,
        intervals=network.intervals,
        step=network.step,
        steps=network.steps,
        nodes=len(network.nodes),
        table_entries=network.table_entries,
    )
    kind = "two-slice net" if network.kind == "2tbn" else f"{network.kind} net"
    if network.steps is not None:
        kind += f" of {counted(network.steps, 'step')} of {network.step:g}"
    elif network.intervals is not None and (network.discretised or "--timed" in network.settings):
        kind += f" of {counted(network.intervals, 'interval')}"
    elif network.intervals is not None:
        kind = "net with no discretisation error"
    size = f"{counted(len(network.nodes), 'node')}, {network.table_entries:,} table entries"
    console.say(f"{title}: {kind}, {size}")
    noun = "nodes" if network.other_tops else "node"
    console.say(f"Top {noun} {', '.join(tops)}: {network.measure} at time {network.time:g}")


def describe_check(console: Console, result: CheckResult) -> Outcome:
    """Call it after `describe_network`, to whose keys it adds."""
    console.warn(result.warnings)
    console.facts.update(_facts(result))
    for entry, one in zip(console.facts["tops"], result.tops, strict=True):
        entry.update(_facts(one))
        if result.parts:
            console.say(f"{one.top_event}: {one.verdict}")
        console.say(_line("net", one.probability, one.probability_error, one.solved_by))
        console.say(_line("reference", one.reference, one.reference_error, one.reference_method))
        if (error := one.discretisation_error) is not None:
            share = f" ({abs(error) / one.reference:.3%})" if one.reference else ""
            # Under sampling, most of the difference can be chance.
            margin = plus_minus(one.probability_error + one.reference_error)
            console.say(f"  discretisation error {error:.2e}{margin}{share}")
    for mismatch in result.mismatches[:_MISMATCHES_SHOWN]:
        console.say(f"  {mismatch}")
    if (hidden := len(result.mismatches) - _MISMATCHES_SHOWN) > 0:
        console.say(f"  and {hidden:,} more")
    console.say(f"Check: {result.verdict} ({counted(result.compared, 'node')} compared)")
    return VERDICT_OUTCOMES[result.verdict]


def _facts(result: CheckResult) -> dict[str, object]:
    return {
        "probability": result.probability,
        "probability_error": result.probability_error,
        "solved_by": result.solved_by,
        "junction_tree_entries": result.junction_tree_entries,
        "reference": result.reference,
        "reference_error": result.reference_error,
        "reference_method": result.reference_method,
        "discretisation_error": result.discretisation_error,
        "compared": result.compared,
        "mismatches": list(map(str, result.mismatches)),
        "verdict": result.verdict,
    }


def _line(title: str, probability: float | None, error: float, method: str) -> str:
    if probability is None:
        return f"  {title:<10} not known"
    return f"  {title:<10} {probability:.5e}{plus_minus(error)}  ({method})"
