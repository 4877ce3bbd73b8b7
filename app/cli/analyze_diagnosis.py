"""A diagnosis as JSON, as CSV with a row for each probability, and as tables to read."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

from faultnet.cli.analyze_output import Cell, Output, Table
from faultnet.cli.console import plus_minus
from faultnet.model.diagnosis import Belief, Diagnosis, Outcome, Posterior

_MOST_COLUMNS = 8
_ROUGH = 1e-6
_LARGEST_LOGARITHM = 700  # Of a float, with a little room.


def describe_diagnosis(out: Output, diagnosis: Diagnosis, with_posteriors: bool) -> None:
    if count := len(diagnosis.observations):
        likelihood = _from_logarithm(diagnosis.log_likelihood)
        what = f"the {count:,} observations" if count > 1 else "the observation"
        is_rough = any(p.is_cause and p.error > _ROUGH for p in diagnosis.belief.posteriors)
        out.say(f"  likelihood of {what}: {'about ' if is_rough else ''}{likelihood}")
    if out.as_json:
        out.facts.update(_facts(diagnosis))
        return
    beliefs = diagnosis.history or (diagnosis.belief,)
    if with_posteriors and out.as_csv:
        out.table(_posterior_rows(beliefs))
    elif with_posteriors:
        for is_cause, title in ((True, "Causes"), (False, "Consequences")):
            if chosen := [p for p in diagnosis.belief.posteriors if p.is_cause == is_cause]:
                out.table(_ranking(f"{title} at time {diagnosis.belief.time:g}", chosen))
    if diagnosis.history and not out.as_csv:
        out.table(_history(diagnosis.history, with_posteriors))
    if diagnosis.belief.joint:
        is_narrow = len(beliefs) > 1 and len(diagnosis.belief.joint) <= _MOST_COLUMNS
        out.table((_joint_columns if is_narrow and not out.as_csv else _joint_rows)(beliefs))
    if diagnosis.explanation:
        out.table(_explanation(diagnosis.explanation, out.as_csv))


def _from_logarithm(logarithm: float) -> str:
    """A long stream's likelihood is too small for a float."""
    if abs(logarithm) < _LARGEST_LOGARITHM:
        return f"{math.exp(logarithm):.6g}"
    exponent, fraction = divmod(logarithm / math.log(10), 1)
    return f"{10**fraction:.6g}e{exponent:+.0f}"


def _facts(diagnosis: Diagnosis) -> dict[str, Any]:
    facts = _belief_facts(diagnosis.belief) | {
        "observations": list(map(str, diagnosis.observations)),
        "log_likelihood": diagnosis.log_likelihood,
    }
    if diagnosis.holds:
        facts["holds"] = list(map(str, diagnosis.holds))
    if diagnosis.history:
        facts["curve"] = list(map(_belief_facts, diagnosis.history))
    if diagnosis.explanation:
        facts["explanation"] = asdict(diagnosis.explanation)
    return facts


def _belief_facts(belief: Belief) -> dict[str, Any]:
    facts = asdict(belief)
    facts["error"] = facts.pop("top_error")
    if not belief.joint:
        del facts["joint"]
    return facts


def _posterior_rows(beliefs: tuple[Belief, ...]) -> Table:
    rows = [
        (belief.time, belief.kind, posterior.name, state, probability, posterior.error)
        for belief in beliefs
        for posterior in belief.posteriors
        for state, probability in posterior.states.items()
    ]
    return Table("", ("time", "kind", "name", "state", "probability", "error"), rows)


def _ranking(title: str, posteriors: list[Posterior]) -> Table:
    columns: tuple[str, ...] = ("name", "suspicion", "prior")
    rows: list[list[Cell]] = [[each.name, each.suspicion, each.prior] for each in posteriors]
    if any(each.error for each in posteriors):
        columns += ("error",)
        for row, each in zip(rows, posteriors, strict=True):
            row.append(_rounded(each.error))
    if any(map(_has_own_states, posteriors)):
        columns += ("states",)
        for row, each in zip(rows, posteriors, strict=True):
            states = each.states.items() if _has_own_states(each) else ()
            row.append(", ".join(f"{state} {probability:.6g}" for state, probability in states))
    return Table(title, columns, rows)


def _rounded(error: float) -> float:
    return float(f"{error:.1e}")


def _has_own_states(posterior: Posterior) -> bool:
    return list(posterior.states) != ["ok", "failed"]


def _history(beliefs: tuple[Belief, ...], with_causes: bool) -> Table:
    """The top, and as many of the states of causes as fit: those that get most probable."""
    chances = [
        {
            f"{each.name}={state}" if _has_own_states(each) else each.name: probability
            for each in belief.posteriors
            if each.is_cause and with_causes
            for state, probability in list(each.states.items())[1:]
        }
        for belief in beliefs
    ]
    ranked = sorted(chances[0], key=lambda key: -max(row[key] for row in chances))
    shown = ranked[: _MOST_COLUMNS - 2]
    title = "Over time"
    if len(shown) < len(ranked):
        title += f", with the {len(shown)} most suspect causes (--csv and --json have all)"
    has_error = any(belief.top_error for belief in beliefs)
    rows: list[list[Cell]] = [
        [
            b.time,
            b.kind,
            b.probability,
            *[_rounded(b.top_error)] * has_error,
            *(row[key] for key in shown),
        ]
        for b, row in zip(beliefs, chances, strict=True)
    ]
    return Table(title, ("time", "kind", "top event", *["error"] * has_error, *shown), rows)


def _joint_rows(beliefs: tuple[Belief, ...]) -> Table:
    rows: list[list[Cell]] = [
        [belief.time, *outcome.states.values(), outcome.probability, outcome.error]
        for belief in beliefs
        for outcome in belief.joint
    ]
    names = beliefs[0].joint[0].states
    return Table("Joint states", ("time", *names, "probability", "error"), rows)


def _joint_columns(beliefs: tuple[Belief, ...]) -> Table:
    outcomes = beliefs[0].joint
    columns = (" ".join(outcome.states.values()) for outcome in outcomes)
    rows = [(belief.time, *(each.probability for each in belief.joint)) for belief in beliefs]
    error = max(each.error for belief in beliefs for each in belief.joint)
    title = f"Joint states of {', '.join(outcomes[0].states)}"
    if error:
        title += f", each{plus_minus(error)}"
    return Table(title, ("time", *columns), rows)


def _explanation(outcome: Outcome, as_csv: bool) -> Table:
    if as_csv:
        listed = outcome.states.items() or [("", "ok")]
        rows = [(name, state, outcome.probability, outcome.error) for name, state in listed]
        return Table("", ("explanation", "state", "probability", "error"), rows)
    rest = "all else is ok" if outcome.states else "everything is ok"
    probability = f"{outcome.probability:.6g}{plus_minus(outcome.error)}"
    title = f"Most probable explanation, with probability {probability} ({rest})"
    return Table(title, ("name", "state"), list(outcome.states.items()))
