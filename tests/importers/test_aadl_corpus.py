"""OSATE's test models, against the model-labelled shapes and exact values of expected.tsv."""

import csv
import re

import numpy as np
import pytest

from faultnet.importers.aadl.error_types import TypeSystem
from faultnet.importers.aadl.predeclared import error_library
from faultnet.importers.aadl.syntax import TypeSet
from faultnet.importers.aadl.workspace import Workspace
from faultnet.importers.request import Overrides
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, Log
from faultnet.model.elements import BasicEvent, GateKind
from faultnet.model.traversal import postorder
from solving import top_probability
from support import CORPUS, messages, needs_corpus, read_files

pytestmark = needs_corpus

FOLDER = CORPUS / "aadl"
WHEEL_BRAKE = sorted((FOLDER / "wheel_brake").glob("*.aadl"))

# The shapes leave out the draws of branches and paths. Here they fall on the weighted branch.
WEIGHTS = {
    "branchtransitions::BTCU.i": {"BTCU_Error_Root.failtransition.FailedPermanent": 0.6},
    "PathProbability::main.i": {"ss01.ep01": 0.7, "ss01.ep02": 0.6},
    "pkg1::GPS.parts_SingleSensorTransient": {
        "SatelliteSignalReceiver1.FailureTransition.FailStop": 0.2
    },
    "modeling_file::sys.i": {
        "BTCU.failtransition.FailedTransient": 0.9,
        "CCUS1.failtransition.FailedTransient": 0.8,
        "TDD1.ugbt.failtransition.FailedTransient": 0.6,
    },
}


def rows():
    if not FOLDER.is_dir():
        return []
    with (FOLDER / "expected.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def cases(found):
    return [pytest.param(row, id=f"{row['root']} {row['top']}") for row in found]


def model_of(row):
    files = [FOLDER / name for name in row["files"].split()]
    return read_files(*files, root=row["root"], top=row["top"], default_probability=0)


def shape_of(text):
    """Nested lists of an operator and its operands. A leaf is its name and its value, if any."""
    stack = [[]]
    for word, opens, closes in re.findall(r"([^(),]+)(\(?)|(\))", text):
        if opens:
            stack.append([word])
        elif closes:
            stack[-2].append(stack.pop())
        else:
            name, _, value = word.partition("*")[0].partition("=")
            stack[-1].append((name, float(value) if value else None))
    return stack[0][0]


def leaves_of(shape):
    if isinstance(shape, tuple):
        return [] if shape[0] == "false" or shape[0].isdigit() else [shape]
    return [leaf for operand in shape[1:] for leaf in leaves_of(operand)]


def shape_truth(shape, values):
    if isinstance(shape, tuple):
        component, _, element = shape[0].rpartition(".")
        # As the row's note says, a component is operational unless it has failed.
        return ~values[f"{component}.Failure"] if element == "Operational" else values[shape[0]]
    operator, *operands = shape
    least = int(operands.pop(0)[0]) if operator == "atleast" else 1
    count = sum(shape_truth(operand, values).astype(int) for operand in operands)
    if operator == "xor":
        return count == 1
    return count >= (len(operands) if operator in ("and", "pand") else least)


def model_truth(model, values):
    values = dict(values)
    for name in postorder([model.top], lambda name: model[name].references):
        if not isinstance(gate := model[name], BasicEvent):
            count = sum((values[n].astype(int) for n in gate.inputs), values["false"].astype(int))
            least, most = {
                GateKind.AND: (len(gate.inputs), np.inf),
                GateKind.OR: (1, np.inf),
                GateKind.NOT: (0, 0),
                GateKind.VOTE: (gate.minimum, np.inf),
                GateKind.CARDINALITY: (gate.minimum, gate.maximum),
            }[gate.kind]
            values[name] = (least <= count) & (count <= most)
    return values[model.top]


@pytest.mark.parametrize("row", cases(rows()))
def test_a_row_gives_its_boolean_function_and_its_values(row):
    model, shape = model_of(row), shape_of(row["shape"])
    weights = WEIGHTS.get(row["root"], {})
    names = [event.name for event in model.all_of(BasicEvent) if event.name not in weights]
    worlds = np.arange(2 ** len(names))
    values = {name: (worlds >> bit) & 1 == 1 for bit, name in enumerate(names)}
    values |= dict.fromkeys(weights, worlds >= 0) | {"false": worlds < 0}

    assert np.array_equal(model_truth(model, values), shape_truth(shape, values))
    given = {name: value for name, value in leaves_of(shape) if value is not None} | weights
    for name in (*names, *weights):
        if name in given or name in dict(leaves_of(shape)):
            assert model[name].law.value == given.get(name, 0), name


@pytest.mark.parametrize("row", cases(row for row in rows() if re.search(r"exact=\d", row["note"])))
def test_a_row_gives_its_exact_probability(row):
    exact = float(re.search(r"exact=([\d.]*\d(?:e-\d+)?)", row["note"])[1])
    assert top_probability(model_of(row)) == pytest.approx(exact, rel=1e-9, abs=0)


def test_shared_events_under_different_branch_weights():
    (row,) = [row for row in rows() if row["root"] == "modeling_file::sys.i"]
    expected = 1 - (1 - 0.9 * 5e-8) * (1 - 0.8 * 5e-8)
    assert top_probability(model_of(row)) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("path", sorted(FOLDER.rglob("*.aadl")), ids=lambda path: path.name)
def test_each_file_alone_gives_a_net_or_a_located_message(path):
    try:
        outcome = top_probability(read_files(path, default_probability=0.1))
    except InputError as error:
        outcome = error.diagnostics
    if isinstance(outcome, float):
        assert 0 < outcome < 1
    else:
        assert all(d.position.file == str(path) and d.hint for d in outcome)


def test_the_wheel_brake_lists_its_roots_and_warns_of_what_it_misses():
    with pytest.raises(InputError, match=r"possible roots: .*'wbs::wbs\.ima'"):
        read_files(*WHEEL_BRAKE)
    top = "state AnnunciatedBrakingLoss"
    log = messages(read_files(*WHEEL_BRAKE, root="wbs.ima", top=top, default_probability=0).log)
    assert "1 ormore" in log
    assert "does not get the failures of the processor that contains it" in log


def test_the_built_in_library_equals_the_published_one():

    def facts(text):
        workspace = Workspace([Source("library.aadl", text.encode())], Overrides(), Log())
        library, system = workspace.packages["errorlibrary"].library, TypeSystem(workspace)
        types = {
            key: {
                tuple(ancestor.name.key for ancestor in factor)
                for member in system.resolve(TypeSet(((declared.name,),), library.scope))
                for factor in member.factors
            }
            for key, declared in library.types.items()
        }
        moves = {
            (key, t.name.key, t.source.key, t.condition.route[0].key, b.target.key, str(b.weight))
            for key, machine in library.machines.items()
            for t in machine.transitions
            for b in t.branches
        }
        return types, moves

    published = (FOLDER / "predeclared" / "ErrorLibrary.aadl").read_text(encoding="utf-8")
    assert facts(error_library()) == facts(published)
