"""Which elements of two arrays a connection joins."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from faultnet.importers.aadl.deployment import Deployment, Link
from faultnet.importers.aadl.instances import Instance
from faultnet.importers.aadl.syntax import Association, Name, Value
from faultnet.model.diagnostics import InputError, LimitError, Position

MAX_PAIRS = 1_000_000

_Index = tuple[int, ...]
_Pair = tuple[_Index, _Index]

_STEPS = {"one_to_one": 0, "next": 1, "previous": -1, "next_next": 2, "previous_previous": -2}


def joined(
    sources: Sequence[Instance], targets: Sequence[Instance], link: Link, deployment: Deployment
) -> list[tuple[Instance, Instance]]:
    """With no pattern, arrays are joined one to one, and a single component to every element."""
    source_at = {source.index if source is not link.owner else (): source for source in sources}
    target_at = {target.index if target is not link.owner else (): target for target in targets}
    sizes = max(source_at), max(target_at)
    position = link.connection.ends[0][0].position
    pattern = deployment.association(link, "connection_pattern")
    chosen = deployment.association(link, "connection_set")
    if not any(sizes):
        return [(sources[0], targets[0])]
    pairs = _listed(chosen, sizes) if chosen else []
    if pattern:
        for words in _items(pattern.value, pattern):
            pairs += _patterned(
                [_word(w, pattern) for w in _items(words, pattern)], sizes, position
            )
    elif not chosen and 1 in (len(sources), len(targets)):
        return list(itertools.product(sources, targets))
    elif not chosen:
        if sizes[0] != sizes[1]:
            hint = "give it a Connection_Pattern or a Connection_Set"
            raise InputError("this connection joins arrays of different sizes", position, hint)
        pairs = [(index, index) for index in source_at]
    if any(source not in source_at or target not in target_at for source, target in pairs):
        raise InputError("this connection joins an element that is not in its array", position)
    return [(source_at[source], target_at[target]) for source, target in pairs]


def _malformed(association: Association) -> InputError:
    name = association.name
    hint = "write ((One_To_All)) for a pattern, and ([src => (1); dst => (2);]) for a set"
    return InputError(f"this is not a value of {name}", name.position, hint)


def _items(value: Value, association: Association) -> list[Value]:
    if not isinstance(value, list):
        raise _malformed(association)
    return value


def _word(value: Value, association: Association) -> Name:
    if not isinstance(value, Name):
        raise _malformed(association)
    return value


def _listed(association: Association, sizes: _Pair) -> list[_Pair]:
    def index(record: Value, field: str, size: _Index) -> _Index:
        numbers = _items(record.get(field) if isinstance(record, dict) else None, association)
        whole = tuple(int(n) for n in numbers if isinstance(n, float) and n.is_integer())
        if len(whole) != len(numbers):
            raise _malformed(association)
        return whole if size else ()

    return [
        (index(record, "src", sizes[0]), index(record, "dst", sizes[1]))
        for record in _items(association.value, association)
    ]


def _patterned(words: list[Name], sizes: _Pair, position: Position) -> list[_Pair]:
    """One word for each dimension. The "one" side of One_To_All or All_To_One has none there."""
    sources, targets = list(sizes[0]), list(sizes[1])
    pairs: list[_Pair] = [((), ())]
    for word in words:
        froms = _take(sources, word.key != "one_to_all")
        tos = _take(targets, word.key != "all_to_one")
        every = word.key in ("all_to_all", "one_to_all", "all_to_one") or () in (*froms, *tos)
        if len(pairs) * len(froms) * (len(tos) if every else 1) > MAX_PAIRS:
            raise LimitError(f"this connection joins more than {MAX_PAIRS:,} pairs", position)
        steps = list(itertools.product(froms, tos)) if every else _shifted(word, froms, len(tos))
        pairs = [(source + i, target + j) for source, target in pairs for i, j in steps]
    if sources or targets:
        raise InputError("the pattern does not fit the dimensions of the arrays", position)
    return pairs


def _take(sizes: list[int], wanted: bool) -> list[_Index]:
    return [(i + 1,) for i in range(sizes.pop(0))] if wanted and sizes else [()]


def _shifted(word: Name, sources: list[_Index], size: int) -> list[_Pair]:
    if word.key in ("even_to_even", "odd_to_odd"):
        parity = word.key == "odd_to_odd"
        return [((i,), (i,)) for (i,) in sources if i % 2 == parity and i <= size]
    step = _STEPS.get(word.key.removeprefix("cyclic_"))
    if step is None:
        raise InputError(f"'{word}' is not a connection pattern", word.position)
    if word.key.startswith("cyclic_"):
        return [((i,), ((i + step - 1) % size + 1,)) for (i,) in sources]
    return [((i,), (i + step,)) for (i,) in sources if 1 <= i + step <= size]
