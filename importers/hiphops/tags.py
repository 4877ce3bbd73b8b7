"""HiP-HOPS keeps all its data as the text of elements, many of them empty."""

from __future__ import annotations

from dataclasses import dataclass

from faultnet.importers.xml import Node
from faultnet.model.diagnostics import InputError, Position
from faultnet.model.expressions import ExpressionError, parse_number

_WORDS = """
    AllCutSets Alternatives And BasicEvent BasicEvents Cause Causes Children Component Components
    Connection Connections Constant Current CutSet CutSets CutSetsSummary Default Description
    DiagnosticCoverages Dormant Event Events ExportedPropagations FMEA FailureData
    FailureExpression FailureLogic FailureRate FaultTree FaultTrees Fixed HBlockType Hazard Hazards
    HiP-HOPS_Results ID Implementations Line Lines Logic MTTF MTTFMTTR MTTR Model ModelInformation
    Name None Or OutputDeviation OutputDeviations PK Perspective Perspectives Port PortExpression
    Ports PotentialCCFs Probability RepairRate RiskTime System T TopNode Type Unavailability
    UnavailabilityFormula
    pruned Both Inport NotRefined Outport Refined
"""
_SPELLINGS = {word.lower(): word for word in _WORDS.split()}


def spelling(word: str) -> str:
    """A tag or keyword as HiP-HOPS writes it. One in another case would be passed over unread."""
    return _SPELLINGS.get(word.lower(), word)


@dataclass(frozen=True, slots=True)
class Tag:
    element: Node

    @property
    def kind(self) -> str:
        return self.element.name

    @property
    def position(self) -> Position:
        return self.element.position

    @property
    def content(self) -> str:
        return "".join(self.element.itertext())

    @property
    def children(self) -> list[Tag]:
        return list(map(Tag, self.element.children))

    def all(self, path: str) -> list[Tag]:
        """The elements at a path such as `Ports/Port`, in which `*` is any name."""
        found = [self]
        for step in path.split("/"):
            found = [c for tag in found for c in tag.children if step in (c.kind, "*")]
        return found

    def first(self, path: str) -> Tag | None:
        return next(iter(self.all(path)), None)

    def text(self, path: str) -> str:
        """With each run of white space as one space, since Simulink breaks names over lines."""
        tag = self.first(path)
        return " ".join(tag.content.split()) if tag else ""

    def name(self) -> str:
        if name := self.text("Name"):
            return name
        raise InputError(f"this <{self.kind}> has no <Name>", self.position)

    def number(self, path: str) -> float | None:
        """None if the element is absent or empty. No number in these files can be negative."""
        tag, text = self.first(path), self.text(path)
        for other in self.all(path)[1:]:
            if other.content.strip() != text:
                raise InputError(f"<{other.kind}> is given twice, with two values", other.position)
        if not tag or not text:
            return None
        try:
            number = parse_number(text)
        except ExpressionError as error:
            raise InputError(f"<{tag.kind}>: {error}", tag.position) from error
        if number < 0:
            raise InputError(f"<{tag.kind}> is {text}, but must be 0 or more", tag.position)
        return number
