"""What is done to every imported model: the user's options applied, the tops chosen, validation."""

from __future__ import annotations

from dataclasses import replace

from faultnet.importers.request import Request
from faultnet.model.diagnostics import Position, did_you_mean, listing
from faultnet.model.elements import BasicEvent, Gate, RepairBox, StateEvent, is_event
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.laws import Fixed, check_probability
from faultnet.model.linking import detach_constraints
from faultnet.model.validation import check_definitions, check_meaning, check_references


def complete(model: FailureModel, request: Request) -> None:
    """Finish `model` in place, or raise InputError with every error found."""
    detach_constraints(model)
    _apply_overrides(model, request)
    check_definitions(model)
    _choose_tops(model, request)
    # Without a sound graph nothing can be pruned, so every event is held to need data.
    sound = check_references(model) and all(top in model for top in model.tops)
    relevant = bearing_on(model, model.tops) if sound else model
    if sound or model.top:
        _fill_missing_data(model, relevant, request)
    if sound:
        check_meaning(relevant, model.log)
    model.log.raise_errors()
    _record(model, request)


def _file(model: FailureModel) -> Position | None:
    return Position(model.sources[0].name, 1) if model.sources else None


def _resolve(model: FailureModel, name: str) -> str:
    return name if name in model else model.aliases.get(name, name)


def _apply_overrides(model: FailureModel, request: Request) -> None:
    values: dict[str, float] = {}
    for given, value in request.overrides.left().items():
        event = model.elements.get(_resolve(model, given))
        if event is None:
            known = [*request.overrides.offered, *(e.name for e in model.all_of(BasicEvent))]
            message = f"--set {given}: the model has no parameter or event of that name"
            model.log.error(message, _file(model), did_you_mean(given, known))
        elif not isinstance(event, BasicEvent):
            message = f"--set {given}: only a parameter, a house event or a basic event can be set"
            model.log.error(message, event.position)
        elif event.house and value not in (0, 1):
            model.log.error(f"--set {given}: a house event is true or false", event.position)
        else:
            values[event.name] = value
    _fix_probabilities(model, values)


def _fix_probabilities(model: FailureModel, values: dict[str, float]) -> None:
    """Each value holds throughout. Repair would wear it away, as such an event fails only once."""
    events = [event for event in model.all_of(BasicEvent) if event.name in values]
    boxes = model.all_of(RepairBox)
    covered = {name for box in boxes for name in box.covered}
    for box in boxes:
        model.put(replace(box, covered=tuple(name for name in box.covered if name not in values)))
    for event in events:
        model.put(replace(event, law=Fixed(values[event.name]), repair_rate=0.0))
    if repaired := [event for event in events if event.repair_rate or event.name in covered]:
        names = listing(event.name for event in repaired)
        model.log.notice(
            f"a fixed probability replaces the repair of {names}", repaired[0].position
        )


def _choose_tops(model: FailureModel, request: Request) -> None:
    declared = list(model.tops) if model.top else []
    tops = [_top_named(model, name) for name in request.tops]
    if request.all_tops:
        tops += [*declared, *(model.candidates or _unused_gates(model))]
    tops = list(dict.fromkeys(tops or declared or _only_candidate(model)))
    if tops:
        model.top, model.other_tops = tops[0], tuple(tops[1:])
    for name in tops:
        if name not in model:
            hint = did_you_mean(name, [*model.elements, *model.aliases])
            model.log.error(f"the top event '{name}' is not defined", _file(model), hint)
        elif not is_event(top := model[name]):
            model.log.error(f"'{name}' is not an event, so it cannot be the top", top.position)


def _top_named(model: FailureModel, name: str) -> str:
    """A multi-state variable's name may be an alias of the event that it has failed."""
    return name if name in model and is_event(model[name]) else model.aliases.get(name, name)


def _only_candidate(model: FailureModel) -> list[str]:
    candidates = model.candidates or _unused_gates(model)
    if len(candidates) == 1:
        return candidates
    if candidates:
        message = f"there are {len(candidates)} top events: {listing(candidates, None)}"
        model.log.error(message, _file(model), "choose one with --top, or all with --all-tops")
    elif not model.log.errors and check_references(model):
        model.log.error("the model has no top event", _file(model), "name one with --top")
    return []


def _unused_gates(model: FailureModel) -> list[str]:
    # A repair box watches its trigger, which is often the top itself.
    users = (e for e in model.elements.values() if not isinstance(e, RepairBox))
    used = {name for element in users for name in element.references}
    return [
        name
        for name, element in model.elements.items()
        if isinstance(element, Gate | StateEvent) and not element.helper and name not in used
    ]


def _fill_missing_data(model: FailureModel, relevant: FailureModel, request: Request) -> None:
    missing = [event for event in relevant.all_of(BasicEvent) if event.law is None]
    default = request.default_probability
    if default is not None:
        for problem in check_probability("--default-probability", default):
            model.log.error(problem)
        empty = (event.name for event in model.all_of(BasicEvent) if event.law is None)
        _fix_probabilities(model, dict.fromkeys(empty, default))
    if not missing:
        return
    names = [event.name for event in missing]
    if default is not None:
        message = f"the default probability {default:g} was given to {listing(names)}"
        model.log.notice(message, missing[0].position)
    elif request.needs_data:
        model.log.error(
            f"no probability is given for {listing(names, None)}",
            missing[0].position,
            "give each a value in the file or with --set NAME=P, or use --default-probability P",
        )


def _record(model: FailureModel, request: Request) -> None:
    if request.root:
        model.settings["--root"] = request.root
    if request.as_rates:
        model.settings["--as-rates"] = ""
    if request.default_probability is not None:
        model.settings["--default-probability"] = repr(request.default_probability)
    if values := request.overrides.values:
        model.settings["--set"] = ", ".join(f"{name}={value!r}" for name, value in values.items())
