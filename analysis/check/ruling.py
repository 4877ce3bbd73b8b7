"""What one line of evidence comes to."""

from __future__ import annotations

from dataclasses import dataclass

from faultnet.analysis.check.comparison import Bands, Key, is_sharp, mismatches_of
from faultnet.model.results import Mismatch, Verdict


@dataclass(frozen=True)
class Ruling:
    proven: bool = False
    """Whether the top passed a comparison that it could have failed."""
    mismatches: tuple[Mismatch, ...] = ()

    @property
    def verdict(self) -> Verdict:
        if self.mismatches:
            return "disagrees"
        return "agrees" if self.proven else "unverified"

    @property
    def is_open(self) -> bool:
        return self.verdict == "unverified"


def compare(found: Bands, expected: Bands, top: Key) -> Ruling:
    """Of values that should be equal."""
    return Ruling(is_sharp(found[top], expected[top]), tuple(mismatches_of(found, expected)))
