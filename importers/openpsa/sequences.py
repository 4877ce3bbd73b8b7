"""Sequences as gates: the OR, over the paths that end there, of all that each path collects."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from faultnet.importers.openpsa.choices import ROUNDING, Choices
from faultnet.importers.openpsa.definitions import Definitions
from faultnet.importers.openpsa.event_trees import EventTrees, Start
from faultnet.importers.openpsa.formulas import Formulas
from faultnet.importers.openpsa.house_events import HouseEvents
from faultnet.importers.openpsa.nodes import NodeError, label_of
from faultnet.importers.openpsa.paths import Leg, Path, Walker
from faultnet.importers.openpsa.values import Values
from faultnet.importers.request import Request
from faultnet.importers.xml import Node
from faultnet.model.diagnostics import InputError, did_you_mean, listing
from faultnet.model.elements import BasicEvent, Gate, GateKind
from faultnet.model.expressions import Constant, apply, constant, law_of
from faultnet.model.graph import FailureModel


@dataclass(eq=False)
class _Sequence:
    """A sequence as it is reached from one start."""

    start: Start
    node: Node
    paths: list[Path]
    spellings: tuple[str, ...]
    """The shortest first."""
    name: str = ""


def add_sequences(
    model: FailureModel,
    definitions: Definitions,
    values: Values,
    formulas: Formulas,
    houses: HouseEvents,
    request: Request,
) -> None:
    """Make each sequence a candidate for the top, and define those that are asked for."""
    try:
        trees = EventTrees(definitions.other_layers)
        sequences = _sequences(trees, Walker(trees, formulas, values, houses, model.log))
    except NodeError as error:
        error.report("", model.log)
        raise InputError(model.log.errors) from error
    for test in trees.idle_tests():
        message = f"<{test.name}> of '{test.value('name')}' matches no path, so it is always false"
        model.log.warn(message, test.position)
    formulas.add_undefined_events()
    _name(sequences, model)
    collected = {name for s in sequences for path in s.paths for name, _ in path.formulas}
    used = collected.union(*(element.references for element in model.elements.values()))
    idle = [name for name in model.candidates if name not in used]
    model.candidates = [*(sequence.name for sequence in sequences), *idle]

    gates = _Gates(model, formulas, houses)
    for sequence in _wanted(sequences, model, request):
        try:
            gates.add(sequence)
        except NodeError as error:
            error.report(sequence.name, model.log)
            model.put(Gate(sequence.name, GateKind.OR, ()))
    model.aliases = {alias: name for alias, name in model.aliases.items() if name in model}


def _sequences(trees: EventTrees, walker: Walker) -> list[_Sequence]:
    sequences = []
    for start in trees.starts():
        paths = walker.paths_from(start)
        for tree in trees.trees.values():
            for name, node in tree.sequences.items():
                if node not in paths:
                    continue
                prefixes = ("", f"{start.name}.", f"{tree.name}.", f"{start.name}.{tree.name}.")
                spellings = tuple(dict.fromkeys(prefix + name for prefix in prefixes))
                sequences.append(_Sequence(start, node, paths[node], spellings))
    return sequences


def _name(sequences: list[_Sequence], model: FailureModel) -> None:
    """The shortest spelling that means nothing else. The longer ones are aliases."""
    uses = Counter(spelling for sequence in sequences for spelling in sequence.spellings)
    for sequence in sequences:
        free = [s for s in sequence.spellings if uses[s] == 1 and s not in model]
        if not free:
            message = f"the sequence '{sequence.spellings[-1]}' has no name of its own"
            raise InputError(message, sequence.node.position, "rename it")
        sequence.name = free[0]
        model.aliases.update(dict.fromkeys(free, sequence.name))


def _wanted(sequences: list[_Sequence], model: FailureModel, request: Request) -> list[_Sequence]:
    for given in request.tops:
        meant = [sequence for sequence in sequences if given in sequence.spellings]
        names = listing((sequence.name for sequence in meant), None)
        if given in model and meant:
            message = f"'{given}' is taken to be the event, and not the sequence {names}"
            model.log.warn(message, model[given].position)
        elif len(meant) > 1:
            message = f"'{given}' stands for {len(meant)} sequences: {names}"
            raise InputError(message, meant[0].node.position, "choose one with --top")
        elif given not in model and given not in model.aliases and sequences:
            if led_to := [s for s in sequences if s.start.name == given]:
                raise InputError(
                    f"'{given}' leads to the sequences {listing((s.name for s in led_to), None)}",
                    led_to[0].start.node.position,
                    "choose one with --top, or all with --all-tops",
                )
            hint = did_you_mean(given, [*model.aliases, *model.elements])
            raise InputError(
                f"the top event '{given}' is not defined, or is a sequence in which no path ends",
                sequences[0].start.node.position,
                hint or f"there are {listing(model.candidates)}",
            )
    if request.takes_all(model.candidates):
        return sequences
    tops = {model.aliases.get(given) for given in request.tops}
    return [sequence for sequence in sequences if sequence.name in tops]


class _Gates:
    def __init__(self, model: FailureModel, formulas: Formulas, houses: HouseEvents) -> None:
        self._model, self._formulas, self._houses = model, formulas, houses
        self._choices = Choices(model, formulas)

    def add(self, sequence: _Sequence) -> None:
        paths, node = sequence.paths, sequence.node
        label = label_of(node) or f"Sequence {node.value('name')} of {sequence.start.name}"
        head = Gate(sequence.name, GateKind.OR, (), label=label, position=node.position)
        legs = list(dict.fromkeys(leg for path in paths for leg in path.legs))
        if any(leg.factors for leg in legs):
            loose = [leg for leg in legs if not self._choices.is_choice(leg)]
            if loose and not any(path.formulas for path in paths):
                self._add_sum(head, paths, loose[0])
                return
            _refuse_overlaps(loose)
        terms = list(dict.fromkeys(map(self._events_on, paths)))
        if len(terms) > 1 and () in terms:
            message = f"'{head.name}' is certain, as one of its paths collects nothing"
            self._model.log.warn(message, node.position, "SCRAM leaves such a path out")
        if len(terms) == 1:
            self._model.add(replace(head, kind=GateKind.AND, inputs=terms[0]))
        else:
            inputs = tuple(self._all_of(head, events) for events in terms)
            self._model.add(replace(head, inputs=inputs))

    def _events_on(self, path: Path) -> tuple[str, ...]:
        drawn = [name for leg in path.legs for name in self._choices.events_of(leg)]
        collected = [self._houses.variant(*formula) for formula in path.formulas]
        return tuple(dict.fromkeys(drawn + collected))

    def _all_of(self, head: Gate, events: tuple[str, ...]) -> str:
        if len(events) == 1:
            return events[0]
        name = self._formulas.helper_name(f"{head.name}_path")
        return self._model.add(
            Gate(name, GateKind.AND, events, helper=True, position=head.position)
        )

    def _add_sum(self, head: Gate, paths: list[Path], loose: Leg) -> None:
        """No events can stand for weights that add up to over 1, but one can for their result."""
        products = [apply("mul", *map(self._choices.weight, path.legs)) for path in paths]
        total = apply("add", *products)
        if isinstance(total, Constant) and total.value > 1 + ROUNDING:
            message = f"its paths add up to {total.value:g}, which is no probability"
            raise NodeError(loose.fork, message, "a path that collects nothing counts as 1")
        total = constant(min(total.value, 1)) if isinstance(total, Constant) else total
        law = law_of(total, head.name, head.position)
        name = self._formulas.helper_name(f"{head.name}_paths")
        self._model.add(BasicEvent(name, law, label=head.label, position=head.position))
        self._model.add(replace(head, inputs=(name,)))
        self._model.log.notice(
            "what is collected here adds up to more than 1, so each sequence beyond is one event, "
            "independent of the others",
            loose.fork.position,
        )


def _refuse_overlaps(loose: list[Leg]) -> None:
    """Weights add up, and the union of events does so only if they exclude each other."""
    taken = Counter(leg.rivals[0] for leg in loose)
    for leg in loose:
        if taken[leg.rivals[0]] > 1 and not leg.has_formula:
            raise NodeError(
                leg.fork,
                "several paths of this fork lead to it, and nothing keeps them apart",
                "let each collect a formula, or probabilities that add up to at most 1",
            )
