"""The flags that ask for a diagnosis, and those that choose a discretised net to answer from."""

from __future__ import annotations

from typing import TypedDict

import click

from faultnet.analyzer import DiagnosisOptions, wants_diagnosis
from faultnet.cli.flags import Flags, one_of, together
from faultnet.model.diagnosis import INFERENCES
from faultnet.model.graph import FailureModel
from faultnet.model.options import NetKind, Ties

diagnosis_flags = together(
    click.option(
        "--observe",
        multiple=True,
        metavar="NAME=STATE[@TIME]",
        help="What was seen, or a CSV file of it. May be repeated. TIME may be a span "
        "FROM..UNTIL, and STATE likelihoods such as ok:0.1,failed:0.9.",
    ),
    click.option(
        "--hold",
        multiple=True,
        metavar="NAME=STATE[@TIME]",
        help="Set a covariate from that time on, or give a CSV file of its settings.",
    ),
    click.option("--posteriors", is_flag=True, help="List the probability of every element."),
    click.option(
        "--joint", multiple=True, metavar="A,B", help="List these elements' joint states."
    ),
    click.option("--explain", is_flag=True, help="Find the most probable explanation."),
    click.option("--smooth", is_flag=True, help="At each time of --at, use later evidence too."),
    click.option(
        "--inference",
        type=one_of(*INFERENCES),
        default="auto",
        help="For a diagnosis. Default: exact where that fits, else particles.",
    ),
    click.option(
        "--cluster",
        "clusters",
        multiple=True,
        metavar="A,B",
        help="A cluster for Boyen-Koller: all that is below these. May be repeated.",
    ),
    click.option("--particles", type=int, metavar="N", help="Use a filter of N particles."),
    click.option("--seed", type=int, default=0, metavar="N", help="For the particles."),
)

discretisation_flags = together(
    click.option(
        "--net",
        type=one_of("interval", "2tbn"),
        help="Answer from this net, and not in continuous time.",
    ),
    click.option("--intervals", type=int, metavar="N", help="Answer from a net of N intervals."),
    click.option("--step", type=float, metavar="DT", help="Answer from a 2tbn with this step."),
    click.option("--ties", type=one_of("split", "whole"), help="In that net."),
    click.option("--exact", is_flag=True, help="Stay in continuous time, whatever the net."),
    click.option("--timed", is_flag=True, help="As for translate. It changes no answer."),
)


class DiscretisationOptions(TypedDict, total=False):
    net: NetKind | None
    intervals: int | None
    step: float | None
    ties: Ties | None


def diagnosis_options(flags: Flags, model: FailureModel) -> DiagnosisOptions:
    """The keywords for `analyze`; none if no flag of `diagnosis_flags` asks for anything."""
    options = DiagnosisOptions(
        observe=flags["observe"],
        hold=flags["hold"],
        posteriors=flags["posteriors"],
        joint=[name for text in flags["joint"] for name in _names(text, model)],
        explain=flags["explain"],
        smooth=flags["smooth"],
        inference=flags["inference"],
        clusters=[_names(text, model) for text in flags["clusters"]],
        particles=flags["particles"],
        seed=flags["seed"],
    )
    return options if wants_diagnosis(options) else {}


def discretisation_options(flags: Flags) -> DiscretisationOptions:
    """An exact net has the answer of continuous time, at any step."""
    if flags["exact"]:
        return {}
    return DiscretisationOptions(
        net=flags["net"], intervals=flags["intervals"], step=flags["step"], ties=flags["ties"]
    )


def _names(text: str, model: FailureModel) -> list[str]:
    """A name with a comma in it gets a flag to itself."""
    return [text] if text in model else [name.strip() for name in text.split(",")]
