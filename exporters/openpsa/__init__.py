"""A model in the Open-PSA Model Exchange Format, in the subset that SCRAM's schema allows."""

from __future__ import annotations

import re
from collections.abc import Iterator

from faultnet.exporters.labels import xml_text
from faultnet.exporters.openpsa.laws import Expressions
from faultnet.exporters.openpsa.static import make_static
from faultnet.exporters.rewriting.draft import Draft
from faultnet.exporters.rewriting.names import label_in_file, legal_names
from faultnet.model.elements import BasicEvent, Element, Gate, GateKind
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Fixed
from faultnet.model.network.identifiers import made_safe

_SCRAM_TIME = 8760.0
# Alphabets that every edition of XML allows in a name. A dot would make it a path.
_LETTERS = (
    "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0391-\u03a1\u03a3-\u03ce\u0410-\u044f\u4e00-\u9fa5"
)
_NAME = re.compile(f"[{_LETTERS}](?:-?[{_LETTERS}0-9])*")


def write(model: FailureModel) -> Iterator[str]:
    """Raises InputError with all that the format cannot hold. Warnings go to `model.log`."""
    draft = Draft(model)
    make_static(draft)
    draft.report_omissions()
    names = legal_names(draft, _NAME.fullmatch)
    time = model.default_time if model.mission_time is None else model.mission_time
    laws = (event.law for event in draft.model.all_of(BasicEvent))
    if time != _SCRAM_TIME and any(law and not isinstance(law, Fixed) for law in laws):
        model.log.warn(
            f"Open-PSA has no mission time: only faultnet reads the {time:g} in the file",
            hint=f"SCRAM takes {_SCRAM_TIME:g} unless it is given --mission-time {time!r}",
        )
    carried = time if model.mission_time is not None or time != _SCRAM_TIME else None
    return (f"{line}\n" for line in _document(draft, names, carried))


def _document(draft: Draft, names: dict[str, str], time: float | None) -> Iterator[str]:
    title = draft.model.name
    tree = title if _NAME.fullmatch(title) else made_safe(title, "model")
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield "<opsa-mef>"
    if time is not None:
        yield f'  <attributes><attribute name="mission-time" value="{float(time)!r}"/></attributes>'
    yield f'  <define-fault-tree name="{tree}">'
    if tree != title and (label := xml_text(title).strip()):
        yield f"    <label>{label}</label>"
    elements = draft.elements()
    for gate in elements:
        if isinstance(gate, Gate):
            yield from _definition(gate, names[gate.name], _formula(gate, draft.model, names))
    yield "  </define-fault-tree>"
    yield "  <model-data>"
    expressions = Expressions()
    for event in elements:
        if isinstance(event, BasicEvent):
            value = (
                _constant(event.law == Fixed(1.0)) if _is_house(event) else expressions.of(event)
            )
            yield from _definition(event, names[event.name], [value] if value else [])
    yield from (f"    {definition}" for definition in expressions.parameters)
    yield "  </model-data>"
    yield "</opsa-mef>"


def _is_house(event: BasicEvent) -> bool:
    return event.house and event.law in (Fixed(0.0), Fixed(1.0))


def _tag(element: Element) -> str:
    if isinstance(element, BasicEvent):
        return "house-event" if _is_house(element) else "basic-event"
    return "gate"


def _constant(value: bool) -> str:
    return f'<constant value="{str(value).lower()}"/>'


def _definition(element: Element, name: str, content: list[str]) -> Iterator[str]:
    yield f'    <define-{_tag(element)} name="{name}">'
    if label := label_in_file(element, name):
        yield f"      <label>{xml_text(label)}</label>"
    yield from (f"      {line}" for line in content)
    yield f"    </define-{_tag(element)}>"


def _formula(gate: Gate, model: FailureModel, names: dict[str, str]) -> list[str]:
    inputs = [f'<{_tag(model[name])} name="{names[name]}"/>' for name in gate.inputs]
    if len(inputs) < 2 and gate.kind is not GateKind.NOT:
        return inputs or [_constant(gate.kind is GateKind.AND)]
    tag, bound = str(gate.kind), ""
    if gate.kind is GateKind.VOTE:
        tag, bound = "atleast", f' min="{gate.minimum}"'
    return [f"<{tag}{bound}>", *(f"  {line}" for line in inputs), f"</{tag}>"]
