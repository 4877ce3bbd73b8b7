"""Weighs the evidence on a written net. docs/check.md gives the rules in words."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from faultnet.analysis.check.comparison import (
    FAILED,
    SHARP,
    Bands,
    Key,
    bands_of,
    differing,
    is_sharp,
    mismatches_of,
)
from faultnet.analysis.check.convergence import Ladder, Rung
from faultnet.analysis.check.probes import model_probes, translation_bands
from faultnet.analysis.check.ruling import Ruling, compare
from faultnet.analysis.check.stress import stressed, with_events_of
from faultnet.analysis.check.written import WrittenNet
from faultnet.analysis.marginals import Marginals
from faultnet.analysis.references import simulated_reference, solve_reference
from faultnet.analysis.refinement.pace import pace
from faultnet.analysis.solving import solve
from faultnet.model.diagnostics import FaultnetError, LimitError, Log
from faultnet.model.graph import FailureModel
from faultnet.model.network import Network
from faultnet.model.options import Options
from faultnet.model.results import Mismatch

_SECOND_OPINION = 0.2
"""The simulator's effort where there is an exact reference."""

_PARTS_TO_FOLLOW = 4
"""How many times the model's pace a net needs in parts, to follow its quickest event."""


@dataclass
class Judge:
    model: FailureModel
    network: Network
    options: Options
    written: WrittenNet
    reference: Marginals
    log: Log

    @property
    def top(self) -> Key:
        return (self.model.top, FAILED)

    @cached_property
    def expected(self) -> Bands:
        return bands_of(self.reference, model_probes(self.model))

    @cached_property
    def translation(self) -> Bands:
        """What the model's own translation gives."""
        if self.written.has_our_structure and not self.written.flaws:
            return self.written.bands
        return translation_bands(self.model, self.network, solve(self.network))

    def ruling(self) -> Ruling:
        plain = compare(self.written.bands, self.expected, self.top)
        if self.written.flaws:
            others = () if self.network.discretised else plain.mismatches
            return Ruling(mismatches=(*self.written.flaws, *others))
        ruling = self._of_discretised(plain) if self.network.discretised else plain
        if ruling.is_open and not plain.proven:
            ruling = self._under_stress()
        if ruling.mismatches:
            return ruling
        return Ruling(ruling.proven, self._second_opinion())

    def _of_discretised(self, plain: Ruling) -> Ruling:
        if not plain.mismatches and self.written.net.top not in self.written.marginals.runs:
            return plain
        if plain.mismatches and (strays := differing(self.written.bands, self.translation)):
            return self._of_another_encoding(strays)
        parts = self.network.steps or self.network.intervals or 1
        ladder = Ladder(self.model, self.options, self.network, self.network.time, self.expected)
        ruling = ladder.climb()
        if mismatches := ruling.mismatches or tuple(ladder.strays(Rung(parts, self.written.bands))):
            return Ruling(mismatches=mismatches)
        if ruling.proven or not plain.proven:
            return ruling
        if self.written.bands[self.top].meets(self.expected[self.top]):
            return Ruling(proven=True)
        finest = ladder.rungs[-1].parts if ladder.rungs else parts
        if ladder.pace > max(finest / _PARTS_TO_FOLLOW, 1):
            ruling = self._over_a_short_mission()
        return ladder.sample(parts) if ruling.is_open else ruling

    def _of_another_encoding(self, strays: list[Key]) -> Ruling:
        """The net is neither exact nor our translation. Another tool may cut time otherwise."""
        found, expected = self.written.bands, self.expected

        def may_be_coarse(key: Key) -> bool:
            gap = abs(found[key].value - expected[key].value)
            discretised = not self.translation[key].meets(expected[key])
            return self.written.is_foreign and discretised and gap <= SHARP * expected[key].value

        wrong = {
            key: found[key]
            for key in strays
            if key not in expected or not (found[key].meets(expected[key]) or may_be_coarse(key))
        }
        if not wrong:
            self.log.warn(
                "the net is near the reference, but is not the model's translation, so its error "
                "cannot be put down to discretisation",
                hint="give the --intervals or --step, and the --ties, with which it was made",
            )
        mismatches = mismatches_of(wrong, self.translation, theirs="the model's translation")
        return Ruling(mismatches=tuple(mismatches))

    def _over_a_short_mission(self) -> Ruling:
        """Where events are too quick for any net that can be solved to follow them."""
        time = self.network.time / pace(self.model, self.network.time)
        ruling = self._of_encoding(self.model, time)
        if not ruling.is_open:
            self.log.notice(
                "some events are quick beside an interval or a step, so the encoding was tested "
                f"over a mission of {time:.3g}"
            )
        return ruling

    def _of_encoding(self, model: FailureModel, time: float) -> Ruling:
        expected = bands_of(solve_reference(model, time), model_probes(model))
        ladder = Ladder(model, self.options, self.network, time, expected)
        ruling = ladder.climb()
        if ruling.is_open and is_sharp(expected[self.top], expected[self.top]):
            ruling = ladder.sample(self.network.steps or self.network.intervals or 1)
        return ruling

    def _under_stress(self) -> Ruling:
        """Sampling said nothing of so rare a top, so compare where it is frequent."""
        ruling = Ruling()
        # A variant that cannot be made or solved leaves the question open.
        with suppress(FaultnetError):
            if variant := stressed(self.model, self.network.time):
                ruling = self._of_variant(*variant)
        if not ruling.is_open:
            self.log.notice(
                f"'{self.model.top}' is too rare to be sampled, so the logic was compared with "
                "the basic events made likelier"
            )
        return ruling

    def _of_variant(self, variant: FailureModel, time: float) -> Ruling:
        written = self.written
        if self.network.kind == "static":
            if nodes := with_events_of(variant, written.net.nodes, written.probes):
                found = bands_of(
                    solve(replace(written.net, nodes=nodes)), written.probes, written.precision
                )
                expected = bands_of(simulated_reference(variant, time), model_probes(variant))
                return compare(found, expected, self.top)
        elif written.has_our_structure:
            return self._of_encoding(variant, time)
        return Ruling()

    def _second_opinion(self) -> tuple[Mismatch, ...]:
        """Exact nodes are made from the same Markov chains as the reference."""
        if self.model.is_static or self.reference.runs:
            return ()
        try:
            simulated = simulated_reference(self.model, self.network.time, _SECOND_OPINION)
        except LimitError as error:
            self.log.notice(f"the Markov chain has no second opinion: {error}")
            return ()
        found = bands_of(simulated, model_probes(self.model))
        return tuple(
            mismatches_of(found, self.expected, ours="simulation", theirs="the Markov chain")
        )
