"""What RAAML's fault tree elements are called, and which way their links point."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from faultnet.importers.request import Request
from faultnet.importers.sysml.side_file import SideData
from faultnet.importers.sysml.tree import GATES, LEAVES, Shape, Symbol, lower
from faultnet.model.diagnostics import InputError, Log, Position, listing
from faultnet.model.graph import FailureModel
from faultnet.model.traversal import postorder

Link: TypeAlias = tuple[Symbol, Symbol]
"""An input and what it feeds, if it is drawn the usual way round."""

_SHAPES = {
    "topevent": Shape.TOP,
    "intermediateevent": Shape.INTERMEDIATE,
    "basicevent": Shape.BASIC,
    "dormantevent": Shape.BASIC,
    "undevelopedevent": Shape.BASIC,
    "conditionalevent": Shape.CONDITION,
    "houseevent": Shape.HOUSE,
    "zeroevent": Shape.ZERO,
    "transferin": Shape.TRANSFER_IN,
    "transferout": Shape.TRANSFER_OUT,
    "and": Shape.AND,
    "or": Shape.OR,
    "not": Shape.NOT,
    "xor": Shape.XOR,
    "seq": Shape.PRIORITY,
    "inhibit": Shape.INHIBIT,
    "majorityvote": Shape.VOTE,
}


def shape_named(name: str) -> Shape | None:
    """The shape of a stereotype, a library class or a tag, in any tool's spelling."""
    return _SHAPES.get("".join(filter(str.isalpha, name.rpartition(":")[2])).lower())


def finish(
    symbols: Sequence[Symbol], model: FailureModel, side: SideData, request: Request, at: Position
) -> FailureModel:
    model.log.raise_errors()
    if request.root:
        raise InputError("--root has no meaning for a fault tree", at, "choose with --top")
    if not any(symbol.inputs or symbol.shape is Shape.TOP for symbol in symbols):
        hint = "faultnet looked for a RAAML TopEvent, and for events joined to gates such as OR"
        raise InputError("no failure logic found", at, hint)
    lower(symbols, model, side, request)
    side.fill(model)
    return model


def join(links: Sequence[Link], log: Log) -> None:
    """Give the symbols their inputs. People draw links either way, so the top event decides."""
    links = list({frozenset(link): link for link in links}.values())
    degree: dict[Symbol, int] = {}
    for symbol in (symbol for link in links for symbol in link):
        degree[symbol] = degree.get(symbol, 0) + 1
    forced = {link: _forced(link, degree) for link in links}
    around: dict[Symbol, list[Link]] = {symbol: [] for symbol in degree}
    for link in links:
        for symbol in link:
            around[symbol].append(link)
    turned = {link for link, way in forced.items() if way and way != link}
    placed: set[Symbol] = set()
    for start in degree:
        if start not in placed:
            part = postorder([start], lambda s: [t for k in around[s] if not forced[k] for t in k])
            placed.update(part)
            turned |= _turned_in(part, around, forced, log)
    for link in links:
        below, above = link[::-1] if link in turned else link
        above.inputs.append(below)
    if 0 < len(turned) < len(links):
        names = listing(
            f"{a.name or a.shape.value} - {b.name or b.shape.value}"
            for a, b in links
            if (a, b) in turned
        )
        first = next(link for link in links if link in turned)
        log.notice(f"these links are read against their arrows: {names}", first[0].position)


def _forced(link: Link, degree: dict[Symbol, int]) -> Link | None:
    """The way in which the link must point, if the kind of one of its ends decides that."""

    def is_input(symbol: Symbol, other: Symbol) -> bool:
        if other.shape is Shape.TRANSFER_OUT and degree[other] == 1:
            return True
        is_stub = symbol.shape is Shape.TRANSFER_IN and other.shape is not Shape.TRANSFER_OUT
        return symbol.shape in LEAVES or (is_stub and degree[symbol] == 1)

    return link if is_input(*link) else link[::-1] if is_input(*link[::-1]) else None


def _turned_in(
    part: list[Symbol], around: dict[Symbol, list[Link]], forced: dict[Link, Link | None], log: Log
) -> set[Link]:
    """Which of the free links of one connected part point away from its top."""
    links = list(dict.fromkeys(link for symbol in part for link in around[symbol]))
    free = [link for link in links if not forced[link]]
    transferred = {w[0] for k in links if (w := forced[k]) and w[1].shape is Shape.TRANSFER_OUT}
    tops = [symbol for symbol in part if symbol.shape is Shape.TOP]
    tops = tops or [symbol for symbol in part if symbol in transferred]
    if not free:
        return set()
    if not tops:
        ways = {forced[link] == link for link in links if forced[link]}
        if len(ways) > 1:
            message = "the links of this tree point both ways, and it has no top event"
            log.error(message, part[0].position, "make its top a TopEvent")
        return set(free) if ways == {False} else set()
    for choice in (set(), set(free)):
        if _leads_to(tops, part, [link[::-1] if link in choice else link for link in free]):
            return choice
    if len(tops) == 1 and len(free) == len(part) - 1:
        order = postorder(tops, lambda s: [t for k in around[s] if not forced[k] for t in k])
        rank = {symbol: index for index, symbol in enumerate(order)}
        return {link for link in free if rank[link[0]] > rank[link[1]]}
    message = f"some links of the tree of '{tops[0].name}' do not lead to a top event"
    log.error(message, tops[0].position, "draw every link from the input to what it feeds")
    return set()


def _leads_to(tops: list[Symbol], part: list[Symbol], links: list[Link]) -> bool:
    """Whether all of the part is below a top, and no event is fed twice."""
    inputs: dict[Symbol, list[Symbol]] = {symbol: [] for symbol in part}
    for below, above in links:
        inputs[above].append(below)
    if any(len(below) > 1 for symbol, below in inputs.items() if symbol.shape not in GATES):
        return False
    return len(postorder(tops, inputs.__getitem__)) == len(part)
