"""How each tool is asked for a top probability, and how its answer is read."""

import importlib.util
import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from xml.etree import ElementTree

from benchmarks.cases import Case
from benchmarks.processes import Caps, Run, command, measure, script


@dataclass(frozen=True)
class Answer:
    run: Run
    probability: float | None = None
    error: float = 0.0
    """The tool's own bound on its error."""


def faultnet(case: Case, caps: Caps) -> Answer:
    return from_json(measure(command("analyze", *case.arguments, "--json"), caps))


def scram(case: Case, caps: Caps) -> Answer:
    # SCRAM always lists cut sets. A limit of one event spares it that, and leaves the BDD whole.
    options = ["--bdd", "--probability=true", "--ccf=true", "--limit-order=1"]
    run = measure(["scram", *map(str, case.files), *options, f"--mission-time={case.time!r}"], caps)
    if run.problem:
        return Answer(run)
    results = ElementTree.fromstring(run.output).iter("sum-of-products")
    found = [r.get("probability") for r in results if case.top in (None, r.get("name"))]
    if len(found) != 1 or found[0] is None:
        return Answer(replace(run, problem="error"))
    return Answer(run, float(found[0]))


def storm(case: Case, caps: Caps) -> Answer:
    return from_json(measure(script("storm", case.files[0], case.time), caps))


def gate_for_gate(case: Case, caps: Caps) -> Answer:
    return from_json(measure(script("gate_for_gate", caps.memory, *case.arguments), caps))


def facts_of(run: Run) -> dict:
    """Later lines add to earlier ones, so that a process that was stopped still says something."""
    lines = [line for line in run.output.splitlines() if line[:1] + line[-1:] == "{}"]
    return {key: value for line in lines for key, value in json.loads(line).items()}


def from_json(run: Run) -> Answer:
    facts = facts_of(run)
    if run.problem or facts.get("probability") is None:
        return Answer(replace(run, problem=run.problem or facts.get("problem", "error")))
    return Answer(run, facts["probability"], facts.get("error", 0.0))


@dataclass(frozen=True)
class Peer:
    title: str
    answer: Callable[[Case, Caps], Answer]
    reads_galileo: bool
    is_installed: bool


PEERS = {
    "scram": Peer("SCRAM", scram, False, bool(shutil.which("scram"))),
    "storm": Peer("Storm", storm, True, bool(importlib.util.find_spec("stormpy"))),
    "pyagrum": Peer("Gate for gate", gate_for_gate, False, True),
}
