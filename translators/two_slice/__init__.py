"""The two-slice net (2TBN) of a model. docs/two-slice.md describes the encodings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from faultnet.model.diagnostics import Diagnostic, InputError, LimitError, Log
from faultnet.model.elements import Component
from faultnet.model.graph import FailureModel
from faultnet.model.groups import Group, find_groups, remainder
from faultnet.model.laws import Law
from faultnet.model.options import Options
from faultnet.translators.builder import NetBuilder
from faultnet.translators.two_slice.canonical import CanonicalForm
from faultnet.translators.two_slice.slicing import Slicing, slice_mission, warn_of_coarse_step

__all__ = ["Slicing", "add_two_slice"]


def add_two_slice(
    builder: NetBuilder, model: FailureModel, time: float, options: Options
) -> Slicing:
    """Add a node for each event and gate of the model, with slice 0 at time 0."""
    log = Log()
    slicing = slice_mission(time, options.step, log)
    groups = find_groups(model)
    coupled = {name for group in groups for name in group.members}
    exact = [g for g in groups if options.exact and _try_exact(builder, model, g, slicing, log)]
    while True:
        rest = remainder(model, exact)
        form = CanonicalForm(builder, rest, slicing, options.ties, coupled)
        if not form.obstacles:
            break
        exact += _reroute(builder, model, groups, form.obstacles, slicing, log)
    form.add(options.effort)

    solved = {group.name for group in exact}
    stepped = [group for group in groups if group.name not in solved]
    # With --exact, only the groups that are left over depend on the step.
    parts = [group.model for group in stepped] if options.exact else [rest]
    warn_of_coarse_step([e for part in parts for e in part.elements.values()], slicing, log)
    discretised = any(map(_is_discretised, stepped))
    return replace(slicing, discretised=discretised and slicing.steps > 0, warnings=tuple(log))


def _add_exact(builder: NetBuilder, model: FailureModel, group: Group, slicing: Slicing) -> None:
    from faultnet.translators.exact import add_exact_group_2tbn

    add_exact_group_2tbn(builder, model, group, slicing.step, slicing.steps)


def _try_exact(
    builder: NetBuilder, model: FailureModel, group: Group, slicing: Slicing, log: Log
) -> bool:
    try:
        _add_exact(builder, model, group, slicing)
    except LimitError as error:
        reason = error.diagnostics[0].message
        message = f"the group of '{group.name}' stays in canonical form: {reason}"
        log.notice(message, model[group.name].position)
        return False
    return True


def _reroute(
    builder: NetBuilder,
    model: FailureModel,
    groups: Sequence[Group],
    obstacles: Mapping[str, str],
    slicing: Slicing,
    log: Log,
) -> list[Group]:
    """Make the groups exact that the canonical form cannot hold, or refuse the model."""
    group_of = {name: group for group in groups for name in group.model.elements}
    added: dict[str, Group] = {}
    for name, reason in obstacles.items():
        group, position = group_of.get(name), model[name].position
        message = f"the canonical two-slice form cannot hold this: {reason}"
        if group is None:
            raise InputError(message, position, "remove a dependency from the loop")
        if group.name in added:
            continue
        try:
            _add_exact(builder, model, group, slicing)
        except LimitError as error:
            hint = f"nor can an exact group: {error.diagnostics[0].message}"
            raise LimitError([Diagnostic("error", message, position, hint)]) from None
        log.notice(f"the group of '{group.name}' is one exact node, since {reason}", position)
        added[group.name] = group
    return list(added.values())


def _is_discretised(group: Group) -> bool:
    """A lone component with constant rates has its matrix exponential, even in canonical form."""
    first, *others = group.model.elements.values()
    return (
        bool(others)
        or not isinstance(first, Component)
        or any(isinstance(move.rate, Law) or move.when for move in first.transitions)
    )
