"""Observations as NAME=STATE[@TIME], or in a CSV file. docs/diagnosis.md has both forms."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping

from faultnet.importers.csv_table import Cell, Table, column_key, read_table
from faultnet.importers.source import Source
from faultnet.model.decoding import composed
from faultnet.model.diagnosis import Observation
from faultnet.model.diagnostics import Log, Position

State = str | Mapping[str, float]
Item = str | os.PathLike[str]
Observed = Item | Iterable[Item] | Mapping[str, State | bool]
"""Texts and files, or the states at the mission time by name."""

_FORM = "write NAME=STATE, NAME=STATE@TIME or NAME=STATE@FROM..UNTIL, or name a CSV file"
_NEXT_OBSERVATION = re.compile(r",(?=[^,=]+=)")
_SOFT = re.compile(r"\s*([^:,;]+?)\s*:\s*(\d+,\d[-+\deE]*|[-+.\deE]+|inf|nan)\s*(?:[,;]|\Z)")
_HEADINGS = {
    "name": ("name", "event", "element", "node", "variable", "component"),
    "state": ("state", "value", "status", "observation", "observed", "evidence"),
    "time": ("time", "t", "at", "from", "start", "hour", "hours", "timeh", "timestamp"),
    "until": ("until", "to", "end"),
    "note": ("note", "notes", "comment", "comments", "remark", "remarks", "description"),
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings}
_UNIT = re.compile(r"[(\[](.*)[)\]]\Z")
_HOURS = ("h", "hr", "hrs", "hour", "hours")
_EXPECTED = "the columns name, state and time, or a column time and one for each element"


def read_observations(given: Observed, log: Log) -> tuple[Observation, ...]:
    """Errors go to `log`. Names and states are not yet held against a model."""
    if isinstance(given, Mapping):
        return tuple(
            Observation(composed(name), _given_state(state)) for name, state in given.items()
        )
    observations: list[Observation] = []
    for item in [given] if isinstance(given, str | os.PathLike) else given:
        if not isinstance(item, str) or _names_a_file(item):
            observations += _read_file(Source.read(item), log)
        else:
            texts = _NEXT_OBSERVATION.split(composed(item))
            texts = texts if all("=" in text for text in texts) else [composed(item)]
            observations += filter(None, (_parse(text, log) for text in texts))
    return tuple(observations)


def _given_state(state: State | bool) -> State:
    if isinstance(state, Mapping):
        return {composed(str(name)): likelihood for name, likelihood in state.items()}
    return _state(composed(str(state)))


def _names_a_file(text: str) -> bool:
    if text == "-" or text.lower().endswith((".csv", ".tsv")):
        return True
    return bool(text) and "=" not in text and os.access(text, os.F_OK)


def _parse(text: str, log: Log) -> Observation | None:
    name, _, rest = text.rpartition("=")
    state, at, when = rest.partition("@")
    if not name.strip() or not state.strip():
        log.error(f"'{text}' is not an observation", hint=_FORM)
        return None
    try:
        times = [float(word) for word in re.split(r"\.\.|:", when, maxsplit=1)] if at else []
    except ValueError:
        log.error(f"{text}: '{when}' is not a time", hint=_FORM)
        return None
    time, until = [*times, None, None][:2]
    return Observation(name.strip(), _state(state.strip()), time, until)


def _state(text: str) -> State:
    """Soft evidence is ok:0.2,failed:0.9. Anything else is left to be the name of a state."""
    pairs = _SOFT.findall(text)
    if not pairs or _SOFT.sub("", text) or len(dict(pairs)) < len(pairs):
        return text
    try:
        return {state: float(likelihood.replace(",", ".")) for state, likelihood in pairs}
    except ValueError:
        return text


def _role(heading: str) -> str | None:
    """A unit in brackets, as in `Time (h)`, is no part of the heading."""
    return _ROLES.get(column_key(_UNIT.sub("", heading)))


def _is_long(headings: Iterable[str]) -> bool:
    return {"name", "state"} <= set(map(_role, headings))


def _is_header(texts: list[str]) -> bool:
    headings = list(filter(None, texts))
    return _is_long(headings) or (len(headings) > 1 and "time" in map(_role, headings))


def _read_file(source: Source, log: Log) -> list[Observation]:
    table = read_table(source, log, _is_header, _EXPECTED)
    for heading in table.header:
        unit = _UNIT.search(heading.text)
        if unit and _role(heading.text) in ("time", "until") and column_key(unit[1]) not in _HOURS:
            message = f"the times under '{heading.text}' are not converted to the model's unit"
            log.notice(message, heading.position)
    rows = _long_rows if _is_long(cell.text for cell in table.header) else _wide_rows
    observations = list(rows(table))
    if not observations and not log.errors:
        log.error("the table holds no observation", source.at())
    return observations


def _long_rows(table: Table) -> Iterator[Observation]:
    """A row for each observation."""
    columns: dict[str, int] = {}
    for number, heading in enumerate(table.header):
        role = _role(heading.text)
        if role is None:
            hint = f"the columns are {', '.join(_HEADINGS)}"
            table.log.error(f"the column '{heading.text}' is not known", heading.position, hint)
        elif columns.setdefault(role, number) != number and role != "note":
            table.log.error(f"two columns give the {role}", heading.position)
    # Where other rows have a time, a gap is more likely a slip than the mission time.
    is_timed = "time" in columns and any(row[columns["time"]].text for row in table.rows)
    for row in table.rows:
        cells = {role: row[number] for role, number in columns.items()}
        name, state, place = cells["name"].text, cells["state"].text, row[0].position
        if not name or not state:
            table.log.error("an observation needs a name and a state", place)
            continue
        if times := _times(table, cells["time"] if is_timed else None, cells.get("until"), place):
            yield Observation(name, _state(state), *times, place)


def _wide_rows(table: Table) -> Iterator[Observation]:
    """A row for each time, as a logger writes. An empty cell is no observation."""
    roles = [_role(heading.text) for heading in table.header]
    time = roles.index("time")
    until = roles.index("until") if "until" in roles else None
    named = [n for n, role in enumerate(roles) if n not in (time, until) and role != "note"]
    for row in table.rows:
        place = row[0].position
        if times := _times(table, row[time], None if until is None else row[until], place):
            for number in named:
                if state := row[number].text:
                    yield Observation(table.header[number].text, _state(state), *times, place)


def _times(
    table: Table, time: Cell | None, until: Cell | None, place: Position
) -> tuple[float | None, float | None] | None:
    """None after an error."""
    start = None if time is None else table.number(time, "the time")
    if time is not None and start is None:
        return None
    if until is None or not until.text:
        return start, None
    if start is None:
        table.log.error("a span needs a time at which it starts", place)
        return None
    end = table.number(until, "the end of the span")
    return None if end is None else (start, end)
