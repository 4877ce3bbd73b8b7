"""Storm's JSON form of a dynamic fault tree, read as the Galileo statements that it stands for."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from faultnet.importers.galileo.json_document import Object, load
from faultnet.importers.galileo.statements import (
    EventStatement,
    GateStatement,
    StatementError,
    Statements,
)
from faultnet.importers.galileo.tree import build
from faultnet.importers.request import Request
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, Log, listing
from faultnet.model.graph import FailureModel

_DISTRIBUTIONS = {
    "exponential": {"rate": "lambda"},
    "exp": {"rate": "lambda"},
    "erlang": {"rate": "lambda", "phases": "phases"},
    "weibull": {"rate": "rate", "shape": "shape"},
    "lognormal": {"mean": "mean", "stddev": "stddev"},
    "probability": {"prob": "prob"},
    "const": {},
}
"""For each distribution, its keys and their Galileo attributes."""

_LAW_KEYS = {"failed", *(key for keys in _DISTRIBUTIONS.values() for key in keys)}
_GATE_KEYS = {"vot": ("voting",), "pdep": ("probability", "prob")}
_EVENT_TYPES = ("be", "be_exp")
_OTHER_KEYS = {
    *("id", "name", "type", "children", "voting", "inclusive", "probability"),
    *("distribution", "dorm", "transient", "repair"),
    # These serve Storm's editor and its reports.
    *("relevant", "label", "parent", "compound", "repairable"),
}
_KEYWORDS = {"toplevel", "nodes", "parameters", "data", *_LAW_KEYS, *_OTHER_KEYS}


def read(sources: Sequence[Source], request: Request) -> FailureModel:
    statements = Statements()
    for source in sources:
        _add_document(statements, load(source, statements.log, _in_lower_case), source)
    return build(statements, request)


def _in_lower_case(key: str, value: Any) -> tuple[str, Any]:
    """Keywords may be in any case. Other keys may be the names of parameters."""
    word = key.lower()
    if word in ("type", "distribution") and isinstance(value, str):
        return word, value.strip().lower()
    return word if word in _KEYWORDS else key, value


def _add_document(statements: Statements, document: Any, source: Source) -> None:
    log = statements.log
    if not isinstance(document, Object) or not isinstance(document.get("nodes"), list):
        raise InputError("expected an object with a list of 'nodes'", source.at(1))
    nodes = _nodes(document, log)
    # Old files tell nodes of one name apart by their ids.
    uses = Counter(data["name"] for data in nodes.values())
    names = {
        key: data["name"] if uses[data["name"]] == 1 else f"{data['name']}_{key}"
        for key, data in nodes.items()
    }
    parameters = document.get("parameters") or []
    if not isinstance(parameters, list | dict) or not all(isinstance(p, str) for p in parameters):
        raise InputError("'parameters' must be a list of names", document.position)
    statements.parameters.update(dict.fromkeys(parameters, document.position))
    for key, data in nodes.items():
        name = names[key]
        try:
            statement = _statement(name, data, names)
        except StatementError as error:
            log.error(f"'{name}': {error}", data.position, error.hint)
            statement = EventStatement(name, data.position, {"prob": "0"})
        statements.definitions.append(statement)
        _warn_of_unread_keys(name, data, log)
    _warn_of_transients({names[key]: data for key, data in nodes.items()}, log)
    if (top := document.get("toplevel")) is not None:
        if not isinstance(top, str) or top not in names:
            log.error(f"'toplevel' is {top}, but no node has that id", document.position)
            log.raise_errors()
        statements.tops.setdefault(names[top], document.position)


def _warn_of_unread_keys(name: str, data: Object, log: Log) -> None:
    if unknown := [key for key in data if key not in _LAW_KEYS and key not in _OTHER_KEYS]:
        log.warn(f"'{name}': Storm has no key {listing(unknown)}; it is ignored", data.position)
    kind = data["type"]
    own: Collection[str] = _GATE_KEYS.get(kind, ())
    if kind in _EVENT_TYPES:
        kind = str(data.get("distribution", "exponential"))
        own = ("failed",) if kind == "const" else _DISTRIBUTIONS.get(kind, _LAW_KEYS)
    numbers = (key for key in data if key in _LAW_KEYS or key in ("voting", "probability"))
    if idle := [key for key in numbers if key not in own and data[key]]:
        message = f"'{name}' is of the kind {kind}, so {listing(idle)} is ignored"
        log.warn(message, data.position)


def _warn_of_transients(nodes: dict[str, Object], log: Log) -> None:
    if transient := [name for name, data in nodes.items() if data.get("transient") is True]:
        log.warn(
            f"the transient failures {listing(transient)} are read as PERMANENT, as in Galileo",
            nodes[transient[0]].position,
            "Storm counts one only if it fails the top at once, so its answer can be much lower",
        )


def _nodes(document: Object, log: Log) -> dict[str, Object]:
    nodes: dict[str, Object] = {}
    for number, node in enumerate(document["nodes"], 1):
        data = node.get("data") if isinstance(node, Object) else None
        if not isinstance(data, Object):
            place = node.position if isinstance(node, Object) else document.position
            log.error(f"node {number} has no 'data' object", place)
        elif data.get("type") == "compound":
            continue  # A box that the editor draws round other nodes.
        elif missing := [key for key in ("id", "name", "type") if not _is_text(data.get(key))]:
            log.error(f"node {number} needs {listing(missing)} as text", data.position)
        elif nodes.setdefault(data["id"], data) is not data:
            log.error(f"the id {data['id']} is used twice", data.position)
    log.raise_errors()  # Or each parent of such a node would be reported as well.
    return nodes


def _is_text(value: object) -> bool:
    """JSON can spell half of a surrogate pair, which no file that we write could hold."""
    return isinstance(value, str) and bool(value) and not re.search("[\ud800-\udfff]", value)


def _text(data: Object, key: str) -> str:
    if not _is_text(data.get(key)):
        raise StatementError(f"'{key}' must be given, as a number or a string")
    return str(data[key]).strip()


def _flag(data: Object, key: str, default: bool | None) -> bool:
    value = data.get(key, default)
    if not isinstance(value, bool):
        raise StatementError(f"'{key}' must be true or false")
    return value


def _statement(name: str, data: Object, names: dict[str, str]) -> GateStatement | EventStatement:
    keyword, children, value = data["type"], data.get("children") or [], None
    if keyword in _EVENT_TYPES:
        if children:
            raise StatementError("a basic event cannot have children")
        return EventStatement(name, data.position, _attributes(data))
    if not isinstance(children, list):
        raise StatementError("'children' must be a list of ids")
    for child in children:
        if not isinstance(child, str) or child not in names:
            raise StatementError(f"no node has the id of its child {child}")
    if keyword == "vot":
        threshold = re.fullmatch(r"([0-9]{1,9})(?:\.0*)?", _text(data, "voting"))
        if not threshold:
            raise StatementError(f"'voting' is {data['voting']}, but must be a whole number")
        keyword += threshold[1]
    elif keyword in ("pand", "por") and not _flag(data, "inclusive", True):
        keyword += "-excl"
    elif keyword == "pdep":
        value = _text(
            data, "prob" if "prob" in data and "probability" not in data else "probability"
        )
    return GateStatement(name, data.position, keyword, tuple(names[c] for c in children), value)


def _attributes(data: Object) -> dict[str, str]:
    _flag(data, "transient", False)
    distribution = _text(data, "distribution") if "distribution" in data else "exponential"
    if distribution not in _DISTRIBUTIONS:
        hint = f"the distributions are {', '.join(_DISTRIBUTIONS)}"
        raise StatementError(f"'{distribution}' is not a distribution", hint)
    attributes = {ours: _text(data, key) for key, ours in _DISTRIBUTIONS[distribution].items()}
    if distribution == "const":
        attributes["prob"] = "1" if _flag(data, "failed", None) else "0"
    if "dorm" in data:
        attributes["dorm"] = _text(data, "dorm")
    if "repair" in data and data["repair"] not in ("0", "0.0", "", None):
        raise StatementError(
            "a repair rate is not supported in JSON, where Storm ignores it",
            "remove it, or write the tree in Galileo with repair=",
        )
    return attributes
