"""The root and the top event: those that the user names, or else the only candidates."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from faultnet.importers.aadl.annex_grammar import top_event
from faultnet.importers.aadl.behaviour import Behaviour
from faultnet.importers.aadl.error_types import Types, narrow, typed
from faultnet.importers.aadl.instances import Instance, Instantiator
from faultnet.importers.aadl.syntax import Classifier, Propagation, State, Trigger, keys, spelt
from faultnet.importers.aadl.tokens import Cursor
from faultnet.importers.aadl.workspace import Workspace
from faultnet.importers.request import Request
from faultnet.model.diagnostics import InputError, Position, did_you_mean, listing

_LOOKED_FOR = (
    "looked for an EMV2 subclause with an out propagation, or with a state that a transition or a "
    "composite rule leads to"
)
_FORMS = 'write "state Failed" or "outgoing propagation on p{T}"'


class Top(NamedTuple):
    instance: Instance
    element: State | Propagation
    types: Types
    """Empty for any type."""


def choose_root(
    workspace: Workspace,
    instantiator: Instantiator,
    wanted: str | None,
    top: str | None,
    start: Position,
) -> Classifier:
    classifiers = [c for c in workspace.classifiers() if c.category != "feature group"]
    if wanted is not None:
        found = _named(classifiers, wanted, start)
    else:
        route = _parsed(top, start)[1].route if top is not None else ()
        key = route[0].key.partition("[")[0] if route else ""
        found = _roots(classifiers, workspace, instantiator, key, start)
    if len(found) > 1:
        message = f"there are {len(found)} possible roots: {listing(map(str, found), None)}"
        raise InputError(message, start, "choose one with --root")
    return found[0]


def _named(classifiers: list[Classifier], wanted: str, start: Position) -> list[Classifier]:
    key = "".join(wanted.split()).lower()
    if found := [c for c in classifiers if key in (str(c).lower(), c.name.key)]:
        return found
    names = [str(c) for c in classifiers if c.is_implementation]
    hint = did_you_mean(wanted, names) or (f"there are {listing(names)}" if names else "")
    raise InputError(f"--root: no component is named '{wanted}'", start, hint)


def _roots(
    classifiers: list[Classifier],
    workspace: Workspace,
    instantiator: Instantiator,
    key: str,
    start: Position,
) -> list[Classifier]:
    """Those in which --top can start with `key`; failing that, those with any top event."""
    fitting: list[Classifier] = []
    found: list[Classifier] = []
    errors: dict[Classifier, InputError] = {}
    for classifier in classifiers:
        try:
            blueprint = instantiator.blueprint(classifier)
            behaviour = blueprint.behaviour
            points = (keys(p.route)[0] for p in behaviour.directed("out"))
            if key in (*points, *behaviour.states, *blueprint.subcomponents):
                fitting.append(classifier)
            if any(_candidates(behaviour)):
                found.append(classifier)
        except InputError as error:
            errors[classifier] = error
    # One that cannot be read may be the root that was meant, so no other takes its place.
    roots = _outermost([*(fitting or found), *errors], classifiers, workspace)
    if not roots:
        old = any("error_model" in package.other_annexes for package in workspace.packages.values())
        hint = "the annex Error_Model, of version 1, is not read; " if old else ""
        raise InputError("no failure logic found", start, hint + _LOOKED_FOR)
    if all(root in errors for root in roots):
        raise InputError(dict.fromkeys(d for root in roots for d in errors[root].diagnostics))
    return roots


def _outermost(
    found: list[Classifier], classifiers: list[Classifier], workspace: Workspace
) -> list[Classifier]:
    """Implementations that are no part of another; else any implementations; else types."""
    parts: set[Classifier] = set()
    for classifier in classifiers:
        for member in classifier.subcomponents.values():
            with suppress(InputError):
                parts.update([workspace.classifier(member.classifier)] if member.classifier else [])
    implementations = [c for c in found if c.is_implementation]
    return [c for c in implementations if c not in parts] or implementations or found


def _candidates(behaviour: Behaviour, path: tuple[str, ...] = ()) -> Iterator[str]:
    prefix = "".join(f"{name}." for name in path)
    for state in behaviour.states.values():
        if not state.initial and behaviour.is_explained(state):
            yield f"state {prefix}{state.name}"
    for propagation in behaviour.directed("out"):
        for member in behaviour.types(propagation.types):
            yield f"outgoing propagation on {prefix}{typed(spelt(propagation.route), member)}"


def choose_tops(root: Instance, request: Request) -> list[Top]:
    """Those that the request names come first."""
    position = root.blueprint.lineage[0].name.position
    wanted = list(request.tops)
    if request.all_tops or not wanted:
        candidates = list(_candidates(root.behaviour))
        if not candidates and not wanted:
            hint = f'{_LOOKED_FOR}. For a subcomponent\'s, write --top "state sub.Failed"'
            raise InputError(f"no failure logic found in {root}", position, hint)
        if len(candidates) > 1 and not request.all_tops:
            message = f"{root} has {len(candidates)} top events: {listing(candidates, None)}"
            raise InputError(message, position, "choose one with --top, or all with --all-tops")
        wanted += candidates
    return [_top(root, text, position) for text in wanted]


def _top(root: Instance, wanted: str, position: Position) -> Top:
    kind, trigger = _parsed(wanted, position)
    instances, route = root.descend(trigger.route, keep=1)
    if len(instances) > 1:
        raise InputError("--top names a whole array", position, "name one element, as in s[1]")
    behaviour = instances[0].behaviour
    state = behaviour.states.get(spelt(route).lower()) if kind != "propagation" else None
    point = behaviour.propagations.get(("out", keys(route))) if kind != "state" else None
    if element := state or point:
        if trigger.types:
            trigger.types.scope.package = instances[0].blueprint.lineage[0].package
        types = _types(behaviour, element, trigger, position)
        if types is not None:
            return Top(instances[0], element, types)
    known = list(_candidates(behaviour, instances[0].path))
    hint = f"there are {listing(known, None)}" if known else _LOOKED_FOR
    raise InputError(f"{root} has no top event '{wanted}'", position, hint)


def _types(
    behaviour: Behaviour, element: State | Propagation, trigger: Trigger, position: Position
) -> Types | None:
    """None if the element cannot have a type that is asked for."""
    if trigger.types is None:
        return ()
    declared = behaviour.types(element.types)
    if element.types:
        trigger.types.scope.uses += element.types.scope.uses
    try:
        types = behaviour.types(trigger.types)
    except InputError as error:
        first = error.diagnostics[0]
        raise InputError(f"--top: {first.message}", position, first.hint) from error
    fits = not declared or all(narrow(declared, member) for member in types)
    return types if types and fits else None


def _parsed(text: str, position: Position) -> tuple[str, Trigger]:
    try:
        return top_event(Cursor(text, "--top"))
    except InputError as error:
        raise InputError(f"--top: '{text}' is not a top event", position, _FORMS) from error
