"""The fault tree as figures: a box and a symbol for each element, and the wires between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from faultnet.exporters.facts import has_numbered_inputs
from faultnet.exporters.report import symbols
from faultnet.exporters.report.lettering import width_of, wrapped, wrapped_name
from faultnet.exporters.report.sheets import Place, Sheet, sheets_of
from faultnet.exporters.report.symbols import Symbol
from faultnet.model.elements import (
    Dependency,
    Element,
    Gate,
    RepairBox,
    Restriction,
    operands_of,
)
from faultnet.model.graph import FailureModel

PAGE_WIDTH = 1060
PAGE_HEIGHT = 1360
MAX_SHEETS = 1000

_BOX_WIDTHS = (66, 78, 88, 106, 122, 140)
_NAME_SIZE = 12.0  # The font is 11, and bold.
_LABEL_SIZE = 10.5
_LINE = 13
_PADDING = 4
_STRIP = 16
_GAP = 8
_MARGIN = 14
_STEM = 7
_DROP = 13


@dataclass(frozen=True, slots=True)
class Box:
    """`x` is its middle and `y` its upper edge."""

    element: Element
    x: int
    y: int
    name: list[str]
    label: list[str]
    symbol: Symbol
    inscription: str
    role: str
    """What it is to the gate above: its number where order matters, or "trigger"."""
    is_home: bool
    """Whether links to the element lead here."""
    is_transfer: bool
    is_transferred: bool
    """Whether transfers lead here."""
    marks: list[str]
    """What acts on it from outside the tree."""


@dataclass(frozen=True, slots=True)
class Figure:
    number: int
    root: str
    is_continued: bool
    width: int
    height: int
    boxes: list[Box]
    wires: str


class TreeDrawing:
    """All boxes have one size, which is the least that suits the model's names and labels."""

    def __init__(self, model: FailureModel, strips: int, most_sheets: int = MAX_SHEETS) -> None:
        """`strips` is the number of probabilities for which a box has room."""
        self._model = model
        self.box_width = _box_width(model)
        self._texts = {name: self._text(element) for name, element in model.elements.items()}
        self.lines = max(len(name) + len(label) for name, label in self._texts.values())
        self.text_height = self.lines * _LINE + 2 * _PADDING
        self.box_height = self.text_height + strips * _STRIP
        self.symbol_top = self.box_height + _STEM
        self._column = self.box_width + _GAP
        self._row = self.symbol_top + symbols.HEIGHT + 2 * _DROP

        columns = (PAGE_WIDTH - 2 * _MARGIN + _GAP) // self._column
        remaining = sheets_of(model, columns, PAGE_HEIGHT // self._row)
        sheets = list(islice(remaining, most_sheets))
        self.is_cut_short = next(remaining, None) is not None

        self.home: dict[str, int] = {}
        """The sheet on which an element is developed, or a leaf first drawn."""
        self.used_on: dict[str, dict[int, None]] = {name: {} for name in model.elements}
        self._homes: dict[str, Place] = {}
        self._times_drawn: Counter[str] = Counter()
        self._index(sheets)
        self.marks = _marks(model)
        self._legend: dict[Symbol, None] = {}
        self.figures = [self._figure(number, sheet) for number, sheet in enumerate(sheets, 1)]

    @property
    def legend(self) -> list[Symbol]:
        families = ["static", "dynamic", "outside", "state", "event", "transfer"]
        return sorted(self._legend, key=lambda s: (families.index(s.family), s.title))

    def _text(self, element: Element) -> tuple[list[str], list[str]]:
        room = self.box_width - 2 * _PADDING
        name = wrapped_name(element.name, room, _NAME_SIZE, 2 if element.label else 3)
        return name, wrapped(element.label, room, _LABEL_SIZE, 3)

    def _index(self, sheets: list[Sheet]) -> None:
        for number, sheet in enumerate(sheets, 1):
            for place in sheet.root.walk():
                name = place.name
                self._times_drawn[name] += 1
                if place is not sheet.root:
                    self.used_on[name][number] = None
                if name not in self.home and not self._is_transfer(place):
                    self.home[name], self._homes[name] = number, place

    def _is_transfer(self, place: Place) -> bool:
        return not place.inputs and bool(self._model[place.name].references)

    def _point(self, place: Place) -> tuple[int, int]:
        x = _MARGIN + self.box_width / 2 + place.column * self._column
        return round(x), _PADDING + place.row * self._row

    def _figure(self, number: int, sheet: Sheet) -> Figure:
        places = sheet.root.walk()
        boxes = [self._box(sheet.root, "")]
        for place in places:
            element = self._model[place.name]
            for index, other in enumerate(place.inputs, sheet.skipped):
                boxes.append(self._box(other, _role(element, index)))
        return Figure(
            number=number,
            root=sheet.root.name,
            is_continued=sheet.skipped > 0,
            width=max(box.x for box in boxes) + self.box_width // 2 + _MARGIN,
            height=max(box.y for box in boxes) + self.symbol_top + symbols.HEIGHT + _PADDING,
            boxes=boxes,
            wires="".join(self._wires(place, sheet) for place in places if place.inputs),
        )

    def _box(self, place: Place, role: str) -> Box:
        element = self._model[place.name]
        symbol, inscription = symbols.symbol_of(element), symbols.inscription(element)
        is_repeated = self._times_drawn[place.name] > 1
        if is_transfer := self._is_transfer(place):
            symbol, inscription = symbols.TRANSFER, str(self.home.get(place.name, "?"))
        elif symbol is symbols.BASIC and is_repeated:
            symbol = symbols.REPEATED
        self._legend[symbol] = None
        return Box(
            element,
            *self._point(place),
            *self._texts[place.name],
            symbol=symbol,
            inscription=inscription,
            role=role,
            is_home=self._homes.get(place.name) is place,
            is_transfer=is_transfer,
            is_transferred=is_repeated and bool(place.inputs) and symbol.family != "outside",
            marks=list(self.marks.get(place.name, ()))[:3],
        )

    def _wires(self, place: Place, sheet: Sheet) -> str:
        x, y = self._point(place)
        middle = y + self.symbol_top + symbols.HEIGHT // 2
        ends = [self._point(other) for other in place.inputs]
        path = ""
        if _role(self._model[place.name], sheet.skipped) == "trigger" and len(ends) > 1:
            (left, top), tip = ends.pop(0), x - symbols.HALF_WIDTH
            path = f"M{left} {top}V{middle}H{tip}m-6-4l6 4l-6 4"
        buses: dict[int, list[int]] = {}
        for left, top in ends:
            buses.setdefault(top - _DROP, []).append(left)
            path += f"M{left} {top}v-{_DROP}"
        first, last = min(buses), max(buses)
        path += f"M{x} {middle}V{first}"
        buses[first].append(x)
        if first != last:
            trunk = _MARGIN // 2
            path += f"M{trunk} {first}V{last}"
            buses = {level: [trunk, *stops] for level, stops in buses.items()}
        return path + "".join(f"M{min(xs)} {level}H{max(xs)}" for level, xs in buses.items())


def _box_width(model: FailureModel) -> int:
    """The least in which nine names of ten take one line, and their labels three."""
    needs = sorted(
        max(
            width_of(element.name, _NAME_SIZE),
            width_of(element.label, _LABEL_SIZE) / 2.2,
            *(width_of(word, _LABEL_SIZE) for word in element.label.split()),
        )
        for element in model.elements.values()
    )
    need = needs[len(needs) * 9 // 10] + 2 * _PADDING
    return next((width for width in _BOX_WIDTHS if width >= need), _BOX_WIDTHS[-1])


def _role(user: Element, index: int) -> str:
    if isinstance(user, Dependency | RepairBox):
        return "" if index else "trigger"
    if isinstance(user, Gate | Restriction):
        return str(index + 1) if has_numbered_inputs(user) else ""
    return "" if operands_of(user) else "covariate"


def _marks(model: FailureModel) -> Mapping[str, dict[str, None]]:
    marks: dict[str, dict[str, None]] = {}
    for element in model.elements.values():
        if isinstance(element, Dependency | RepairBox | Restriction):
            affected = element.references[0 if isinstance(element, Restriction) else 1 :]
            for name in affected:
                marks.setdefault(name, {})[symbols.symbol_of(element).text] = None
    return marks
