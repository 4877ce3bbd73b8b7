"""The numbers that a model does not hold itself: from a CSV or YAML side file, and from --set."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from faultnet.importers.csv_table import Cell, Table, column_key, read_table
from faultnet.importers.formats import is_side_file
from faultnet.importers.mission_time import set_mission_time
from faultnet.importers.request import Overrides
from faultnet.importers.source import Source
from faultnet.model.diagnostics import Log, Position, Suggestions
from faultnet.model.elements import BasicEvent, Element
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Exponential, Fixed

_COLUMNS = {
    "name": ("name", "event", "basicevent", "element", "id"),
    "probability": ("probability", "prob", "p", "q"),
    "rate": ("rate", "failurerate", "lambda"),
    "repair_rate": ("repairrate", "mu"),
    "k": ("k", "m", "threshold"),
    "order": ("order",),
    "label": ("label", "description"),
}
_MEANINGS = {spelling: key for key, spellings in _COLUMNS.items() for spelling in spellings}
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks", "source", "reference")


@dataclass(frozen=True)
class Entry:
    name: str
    position: Position
    event: BasicEvent | None = None
    threshold: float | None = None
    order: tuple[str, ...] = ()


class SideData:
    """--set comes before a side file, and that before the model. Errors go to the model's log."""

    def __init__(self, sources: Sequence[Source], overrides: Overrides, model: FailureModel):
        self._overrides = overrides
        self._log = model.log
        self._entries: dict[str, Entry] = {}
        self._asked: dict[str, set[str]] = {"event": set(), "threshold": set(), "order": set()}
        for source in filter(is_side_file, sources):
            is_yaml = source.suffix in (".yaml", ".yml")
            for entry in _read_yaml(source, model) if is_yaml else _read_csv(source, model.log):
                if (first := self._entries.setdefault(entry.name, entry)) is not entry:
                    hint = f"the first entry is at {first.position}"
                    self._log.error(f"'{entry.name}' is given twice", entry.position, hint)

    def _entry(self, what: str, names: Sequence[str]) -> Entry | None:
        self._asked[what].update(names)
        entries = [self._entries[name] for name in dict.fromkeys(names) if name in self._entries]
        given = [entry for entry in entries if getattr(entry, what) not in (None, ())]
        for other in given[1:]:
            message = f"'{other.name}' and '{given[0].name}' are one element, given twice"
            self._log.error(message, other.position)
        return given[0] if given else None

    def _set(self, names: Sequence[str], key: str) -> float | None:
        values = [self._overrides.take(f"{name}.{key}") for name in names]
        return next((value for value in values if value is not None), None)

    def fill(self, model: FailureModel) -> None:
        """Give the basic events their data, and refuse every entry that nothing took."""
        aliases: dict[str, list[str]] = {}
        for alias, name in model.aliases.items():
            aliases.setdefault(name, []).append(alias)
        for event in model.all_of(BasicEvent):
            model.put(self._filled(event, [event.name, *aliases.get(event.name, ())]))
        for what, takers in (
            ("event", "basic event"),
            ("threshold", "vote"),
            ("order", "SEQ gate"),
        ):
            self._refuse_leftovers(what, takers)

    def _filled(self, event: BasicEvent, names: list[str]) -> BasicEvent:
        if (entry := self._entry("event", names)) and (given := entry.event):
            event = replace(
                event,
                law=given.law or event.law,
                repair_rate=given.repair_rate or (0.0 if given.law else event.repair_rate),
                house=given.house or event.house,
                label=given.label or event.label,
                position=entry.position,
            )
        probability, rate = self._set(names, "probability"), self._set(names, "rate")
        if probability is not None and rate is not None:
            self._log.error(f"--set gives '{event.name}' a probability and a rate", event.position)
        if rate is not None:
            return replace(event, law=Exponential(rate))
        if probability is not None:
            return replace(event, law=Fixed(probability), repair_rate=0.0)
        return event

    def _refuse_leftovers(self, what: str, takers: str) -> None:
        asked = self._asked[what]
        left = [e for e in self._entries.values() if e.name not in asked]
        suggestions, known = Suggestions(), sorted(asked)
        for entry in (e for e in left if getattr(e, what) not in (None, ())):
            hint = suggestions.did_you_mean(entry.name, known)
            self._log.error(f"the model has no {takers} '{entry.name}'", entry.position, hint)

    def gives_law(self, names: Sequence[str]) -> bool:
        events = (self._entries[name].event for name in names if name in self._entries)
        keys = (name + suffix for name in names for suffix in ("", ".probability", ".rate"))
        return any(e and e.law for e in events) or any(k in self._overrides.values for k in keys)

    def gives_rate(self, names: Sequence[str]) -> bool:
        events = (self._entries[name].event for name in names if name in self._entries)
        in_file = any(event and event.law and not isinstance(event.law, Fixed) for event in events)
        return in_file or any(f"{name}.rate" in self._overrides.values for name in names)

    def threshold(self, names: Sequence[str]) -> float | None:
        entry, chosen = self._entry("threshold", names), self._set(names, "k")
        return entry.threshold if entry and chosen is None else chosen

    def order(self, names: Sequence[str]) -> Entry | None:
        return self._entry("order", names)


def _read_csv(source: Source, log: Log) -> list[Entry]:
    def is_header(texts: list[str]) -> bool:
        meanings = {_MEANINGS.get(column_key(text)) for text in texts} - {None}
        return "name" in meanings and len(meanings) > 1

    expected = "a column 'name', and one of 'probability', 'rate', 'k' and 'order'"
    table = read_table(source, log, is_header, expected)
    columns: dict[str, int] = {}
    for index, cell in enumerate(table.header):
        if meaning := _MEANINGS.get(column_key(cell.text)):
            if (first := columns.setdefault(meaning, index)) != index:
                message = f"'{table.header[first].text}' and '{cell.text}' both give the {meaning}"
                log.error(message, cell.position, "head one of them 'comment'")
        elif column_key(cell.text) not in _REMARKS:
            hint = f"the columns are {', '.join(_COLUMNS)} and comment"
            log.error(f"the column '{cell.text}' is not known", cell.position, hint)
    rows = ({key: row[n] for key, n in columns.items() if row[n].text} for row in table.rows)
    return [entry for row in rows if row and (entry := _csv_entry(row, table))]


def _csv_entry(row: dict[str, Cell], table: Table) -> Entry | None:
    if "name" not in row:
        table.log.error("this row has no name", next(iter(row.values())).position)
        return None
    name, position = row["name"].text, row["name"].position

    def number(key: str) -> float | None:
        if key == "probability" and key in row and row[key].text.lower() in ("true", "false"):
            return float(row[key].text.lower() == "true")
        return table.number(row[key], f"the {key} of '{name}'") if key in row else None

    probability, rate, repair_rate = number("probability"), number("rate"), number("repair_rate")
    if probability is not None and rate is not None:
        table.log.error(f"'{name}' has both a probability and a rate", position, "keep one")
    fixed = None if probability is None else Fixed(probability)
    law = fixed if rate is None else Exponential(rate)
    label = row["label"].text if "label" in row else ""
    event = BasicEvent(name, law, repair_rate=repair_rate or 0.0, label=label)
    order = re.split(r"\s*<\s*", row["order"].text) if "order" in row else ()
    return Entry(name, position, event if law or repair_rate else None, number("k"), tuple(order))


def _read_yaml(source: Source, model: FailureModel) -> list[Entry]:
    from faultnet.importers.native.document import load
    from faultnet.importers.native.events import read_event
    from faultnet.importers.native.parameters import Parameters

    entries = []
    for document in load(source, model.log):
        sections = document.fields("a side file", ("mission_time", "events", "gates"))
        stated = sections.get("mission_time")
        if stated is not None and (time := stated.number("the mission time")) is not None:
            set_mission_time(model, time, stated.position)
        parameters = Parameters(mission_time=model.mission_time)
        for name, key, node in (
            sections["events"].entries("'events'") if "events" in sections else ()
        ):
            event = read_event(Element(name, position=key.position), node, parameters)
            entries.append(Entry(name, key.position, event))
        for name, key, node in sections["gates"].entries("'gates'") if "gates" in sections else ():
            given = node.fields(f"gate '{name}'", ("k", "order"), {"m": "k", "threshold": "k"})
            threshold = given["k"].number(f"'k' of '{name}'") if "k" in given else None
            order = given["order"].names(f"the inputs of '{name}'") if "order" in given else ()
            entries.append(Entry(name, key.position, None, threshold, order))
    return entries
