"""`faultnet analyze` beside its peers, model by model."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarks import markdown, tools
from benchmarks.cases import Case
from benchmarks.processes import Caps
from benchmarks.tools import Answer, Peer

TOLERANCE = 1e-4
_US = "faultnet"

Answers = Mapping[Case, Answer]


def compare(cases: Sequence[Case], peers: Sequence[Peer], caps: Caps, plot: Path | None) -> None:
    for peer in peers:
        if not peer.is_installed:
            markdown.paragraph(f"{peer.title} is not installed, so it is left out.")
    kinds = {case.is_galileo for case in cases}
    peers = [peer for peer in peers if peer.is_installed and peer.reads_galileo in kinds]
    ours: dict[Case, Answer] = {}
    theirs: dict[str, dict[Case, Answer]] = {peer.title: {} for peer in peers}
    columns = [name for peer in peers for name in (f"{peer.title} (s)", "Ratio", "Difference")]
    markdown.table("Model", "Probability", f"{_US} (s)", "MB", *columns)
    for case in cases:
        our = ours[case] = tools.faultnet(case, caps)
        cells = [_probability(our), markdown.seconds(our.run), markdown.megabytes(our.run.memory)]
        for peer in peers:
            if peer.reads_galileo == case.is_galileo:
                their = theirs[peer.title][case] = peer.answer(case, caps)
                cells += _beside(our, their)
            else:
                cells += [""] * 3
        markdown.row(case.name, *cells)
    _totals(ours, theirs, caps)
    if plot:
        _draw({_US: ours, **theirs}, caps, plot)


def _is_answered(answer: Answer) -> bool:
    """An estimate that is less precise than the tolerance does not count."""
    return answer.probability is not None and answer.error <= TOLERANCE * answer.probability


def _probability(answer: Answer) -> str:
    if answer.probability is None:
        return ""
    return f"{answer.probability:.5e}" + (
        "" if _is_answered(answer) else f" +/- {answer.error:.0e}"
    )


def _difference(our: Answer, their: Answer) -> float | None:
    if our.probability is None or their.probability is None:
        return None
    larger = max(our.probability, their.probability)
    return abs(our.probability - their.probability) / larger if larger else 0.0


def _beside(our: Answer, their: Answer) -> list[str]:
    if (difference := _difference(our, their)) is None:
        return [markdown.seconds(their.run), "", ""]
    mark = "**" * (difference > TOLERANCE)
    ratio = markdown.ratio(our.run.seconds, their.run.seconds)
    return [markdown.seconds(their.run), ratio, f"{mark}{difference:.0e}{mark}"]


def _totals(ours: Answers, theirs: Mapping[str, Answers], caps: Caps) -> None:
    def total(answers: Sequence[Answer]) -> float:
        return sum(a.run.seconds if _is_answered(a) else caps.seconds for a in answers)

    for title, answers in theirs.items():
        pairs = [(ours[case], answer) for case, answer in answers.items()]
        shared = [pair for pair in pairs if all(map(_is_answered, pair))]
        markdown.table(
            "Tool", "Answered", f"Total, a miss as {caps.seconds:g} s", "Where both answer (s)"
        )
        sums = []
        for side, name in enumerate((_US, title)):
            every = [pair[side] for pair in pairs]
            sums.append((total(every), total([pair[side] for pair in shared])))
            answered = f"{sum(map(_is_answered, every))} of {len(pairs)}"
            markdown.row(name, answered, *(f"{seconds:.1f}" for seconds in sums[-1]))
        markdown.row("Ratio", "", *map(markdown.ratio, *sums))
        differing = [
            c.name for c, a in answers.items() if (_difference(ours[c], a) or 0) > TOLERANCE
        ]
        markdown.paragraph(
            f"Answers that differ from {title} by more than {TOLERANCE:.0e}, relative: "
            f"{', '.join(differing) or 'none'}."
        )


def _draw(by_tool: Mapping[str, Answers], caps: Caps, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    for title, answers in by_tool.items():
        times = sorted(answer.run.seconds for answer in answers.values() if _is_answered(answer))
        counts = [*range(1, len(times) + 1), len(times)]
        label = f"{title}: {len(times)} of {len(answers)}"
        axes.step([*times, caps.seconds], counts, ".-", where="post", label=label)
    axes.set(xscale="log", xlabel="Seconds for each model", ylabel="Models answered", ylim=0)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)
