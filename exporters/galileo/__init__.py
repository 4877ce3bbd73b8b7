"""A model in the Galileo format, in forms that mean to Storm what they mean to us."""

from __future__ import annotations

import re
from collections.abc import Iterator

from faultnet.exporters.galileo.caveats import storm_caveats
from faultnet.exporters.galileo.laws import expand_laws, has_attributes
from faultnet.exporters.galileo.negation import remove_negations
from faultnet.exporters.galileo.rates import split_rates
from faultnet.exporters.galileo.statements import statement
from faultnet.exporters.galileo.storm import adapt_to_storm, separate_draws
from faultnet.exporters.rewriting.connectives import reduce_connectives
from faultnet.exporters.rewriting.draft import Draft, Remark
from faultnet.exporters.rewriting.names import label_in_file, legal_names
from faultnet.exporters.rewriting.states import MULTI_STATE, remove_states
from faultnet.model.elements import (
    BasicEvent,
    Component,
    Dependency,
    Element,
    RepairBox,
    TableGate,
)
from faultnet.model.graph import FailureModel
from faultnet.model.laws import Erlang

_DEFAULT_TIME = 1.0
_MAX_LABEL = 2000  # Storm finds comments with a pattern that recurses for each character.
# Storm splits at blanks, even within quotes, and uses an event's name as a pattern.
_NAME = re.compile(r"[\w.-]+")
# It names the parts of a dependency or an Erlang event after the whole, with these endings.
_STORM_PART = re.compile(r"(.+)_(?:[0-9]+|additional|pdep|seq)")


def write(model: FailureModel) -> Iterator[str]:
    """Raises InputError with all that the format cannot hold. Warnings go to `model.log`."""
    draft = Draft(model)
    tops = model.tops if len(model.tops) > 1 else ()
    remove_states(draft)
    reduce_connectives(draft)
    negating = remove_negations(draft)
    expand_laws(draft)
    draft.refuse("Galileo", lambda element: _obstacle(element, negating, tops))
    if not draft.model.has_repair:  # Storm reads no such file, and these rewrites assume none.
        split_rates(draft)
        adapt_to_storm(draft)
    separate_draws(draft)
    draft.warn(storm_caveats(draft))
    draft.report_omissions()
    time = model.default_time if model.mission_time is None else model.mission_time
    carried = time if model.mission_time is not None or time != _DEFAULT_TIME else None
    if carried is not None:
        model.log.notice(
            f"Galileo has no mission time: only faultnet reads the {time:g} in the file"
        )
    return _lines(draft, _names(draft), carried)


def _obstacle(element: Element, negating: set[str], tops: tuple[str, ...]) -> Remark | None:
    match element:
        case Element(name=name) if name in tops:
            return "a file there has one top event", "write one file for each --top"
        case Element(name=name) if name in negating:
            hint = "only a fixed probability that is never used as it is can be negated"
            return "it has no negation", f"{hint}; --to openpsa holds any static logic"
        case RepairBox():
            return "it has no repair of subsystems", "--to yaml holds any model"
        case Component() | TableGate():
            return MULTI_STATE
        case BasicEvent(law=None):
            hint = "give each a value with --set NAME=P, or use --default-probability P"
            return "every event there has a probability or a rate", hint
        case BasicEvent(law=law) if law and not has_attributes(law):
            hint = "--set NAME=P gives an event a fixed probability instead"
            return "no law there, nor any gates over its laws, give that failure time", hint
    return None


def _names(draft: Draft) -> dict[str, str]:
    model = draft.model
    stems = {match[1] for name in model.elements if (match := _STORM_PART.fullmatch(name))}
    staged = [event for event in model.all_of(BasicEvent) if isinstance(event.law, Erlang)]
    clashing = stems & {element.name for element in (*staged, *model.all_of(Dependency))}
    return legal_names(draft, lambda name: _NAME.fullmatch(name) and name not in clashing)


def _lines(draft: Draft, names: dict[str, str], time: float | None) -> Iterator[str]:
    if time is not None:
        yield f"// faultnet mission time: {float(time)!r}\n"
    yield f'toplevel "{names[draft.model.top]}";\n'
    for element in draft.elements():
        label = label_in_file(element, names[element.name])[:_MAX_LABEL]
        yield f"{statement(element, names)};{label and ' // label: '}{label}\n"
