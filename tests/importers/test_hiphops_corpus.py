"""Real models, held to the cut sets that HiP-HOPS itself reports for them."""

import math
from collections import Counter
from functools import reduce
from operator import and_, or_
from xml.etree import ElementTree

import pytest
from oxidd.bdd import BDDManager

from faultnet.analysis.references.bdd import solve_logic
from faultnet.model.diagnostics import InputError
from faultnet.model.elements import BasicEvent, Gate
from faultnet.model.influence import below
from support import CORPUS, needs_corpus, read_files

pytestmark = needs_corpus

FOLDER = CORPUS / "hiphops"
TIRIBA = ["No_Pilot_Commands", "Value_Pilot_Commands"]
CASES = {
    "standby": ("*Full_Analysis.xml", "*_Results.xml", "*_Results.xml", ["CalculationFailure"]),
    "tiriba-config01-ALL": ("*.hipx", "FaultTrees.xml", "CutSets*", TIRIBA),
    "tiriba-config04-MAP": ("Tiriba*.xml", "FaultTrees.xml", "CutSets*", TIRIBA),
    "brake-front": ("model*", "FaultTrees*", "CutSets*", ["No_Braking_Front", "Value_Braking"]),
}


def reported_cut_sets(paths, hazard):
    """Read with none of the importer's code."""
    for path in paths:
        root = ElementTree.parse(path).getroot()
        names = {e.get("ID"): e.findtext("Name") for e in root.iterfind(".//FMEA//BasicEvent")}
        for tree in root.iterfind(f".//FaultTree[Name='{hazard}']"):
            for cut_set in tree.iter("CutSet"):
                yield [names[event.get("ID")] for event in cut_set.iter("Event")]


class Functions:
    def __init__(self):
        self.manager, self.variables = BDDManager(2**18, 2**14, 1), {}

    def variable(self, name):
        if name not in self.variables:
            self.variables[name] = self.manager.var(self.manager.add_vars(1)[0])
        return self.variables[name]

    def of_model(self, model):
        values = {}
        for name in below(model, [model.top]):
            if isinstance(gate := model[name], Gate):
                join = {"and": and_, "or": or_}[gate.kind]
                values[name] = reduce(join, map(values.get, gate.inputs))
            else:
                values[name] = self.variable(name)
        return values[model.top]

    def of_cut_sets(self, cut_sets):
        return reduce(or_, (reduce(and_, map(self.variable, names)) for names in cut_sets))


@pytest.mark.parametrize(("case", "hazard"), [(c, h) for c in CASES for h in CASES[c][3]])
def test_the_function_is_that_of_the_reported_cut_sets(case, hazard):
    model, trees, cut_sets = (sorted((FOLDER / case).glob(glob)) for glob in CASES[case][:3])
    functions = Functions()
    for paths in (model, trees, cut_sets, cut_sets + trees):
        found = functions.of_model(read_files(*paths, top=hazard, needs_data=False))
        assert found == functions.of_cut_sets(reported_cut_sets(cut_sets, hazard))


def minimal_cut_sets(model):
    sets = {}
    for name in below(model, [model.top]):
        if not isinstance(gate := model[name], Gate):
            sets[name] = [frozenset([name])]
            continue
        found = sets[gate.inputs[0]]
        for more in map(sets.get, gate.inputs[1:]):
            joined = {*found, *more} if gate.kind == "or" else {a | b for a in found for b in more}
            found = []
            for cut_set in sorted(joined, key=len):
                if not any(other <= cut_set for other in found):
                    found.append(cut_set)
        sets[name] = found
    return sets[model.top]


@pytest.mark.parametrize(
    ("hazard", "counts"),
    [
        ("No_Braking_Diagonal", {1: 1, 2: 3, 3: 36, 4: 162}),
        ("No_Braking_Rear", {1: 1, 2: 3, 3: 18, 4: 81}),
        ("Value_Braking", {1: 4, 2: 2, 4: 1296}),
    ],
)
def test_the_four_wheel_brake_has_the_reported_numbers_of_cut_sets(hazard, counts):
    model = read_files(FOLDER / "brake-four" / "model_v14Big_Haz.xml", top=hazard, needs_data=False)
    assert len(model.candidates) == 6
    assert Counter(map(len, minimal_cut_sets(model))) == counts


def test_the_standby_system_has_the_reported_probability():
    model = read_files(FOLDER / "standby" / "hip_standbyRecoveryFull_Analysis.xml")
    probability = solve_logic(model, model.mission_time, [model.top])[model.top][1]
    assert math.isclose(probability, 0.0491435454593316, rel_tol=1e-14)
    assert not list(model.log)


def test_hundreds_of_dead_ends_make_two_warnings_at_most():
    path = FOLDER / "tiriba-config04-MAP" / "TiribaFlightControl.xml"
    model = read_files(path, top=TIRIBA[0], default_probability=0.01)
    assert 1 <= sum(entry.severity == "warning" for entry in model.log) <= 2
    assert all(event.path for event in model.all_of(BasicEvent))


def test_a_model_with_no_hazard_offers_its_outputs():
    path = FOLDER / "standby" / "hip_standbyRecoveryOnlyStandby_Analysis.xml"
    with pytest.raises(InputError, match=r"no hazard[\s\S]*'Omission-Standby\.DataOut'"):
        read_files(path)
    assert read_files(path, top="Omission-Standby.DataOut").top == "Omission-Standby.DataOut"
