"""The JSON Schema, the manual and the reader describe one format."""

import copy
import json
import re
from importlib.resources import files
from itertools import cycle

import pytest
import yaml
from jsonschema import Draft202012Validator

from faultnet.exporters.native import VERSION as WRITTEN_VERSION
from faultnet.exporters.native import write
from faultnet.importers import import_model
from faultnet.importers.native import components, constraints, events, gates, graphs, laws, tables
from faultnet.importers.native.reader import DOCUMENT_KEYS, VERSION
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError
from support import EXAMPLES, ROOT, read_files, read_text

SCHEMA = json.loads((files("faultnet.importers.native") / "schema.json").read_text("utf-8"))
DEFINITIONS = SCHEMA["$defs"]
VALIDATOR = Draft202012Validator(SCHEMA)
EVERYTHING = ROOT / "tests/data/everything.yaml"
MANUAL = [
    pytest.param(block, id=f"{page}-{number}")
    for page in ("yaml", "reliability-graphs")
    for number, block in enumerate(
        re.findall(
            r"```yaml\n(.*?)```", (ROOT / f"docs/formats/{page}.md").read_text("utf-8"), re.S
        )
    )
]


def properties(schema):
    inherited = properties(DEFINITIONS[schema["$ref"].split("/")[-1]]) if "$ref" in schema else {}
    return inherited | schema.get("properties", {})


def validate(text):
    for document in yaml.safe_load_all(text):
        VALIDATOR.validate(document)


def test_the_schema_is_valid():
    Draft202012Validator.check_schema(SCHEMA)
    assert SCHEMA["properties"]["version"]["const"] == VERSION == WRITTEN_VERSION


def test_the_schema_has_the_readers_keys():
    read = {
        "event": events.EVENT_KEYS,
        "law": laws.LAW_KEYS,
        "weibull": laws.WEIBULL_KEYS,
        "lognormal": laws.LOGNORMAL_KEYS,
        "erlang": laws.ERLANG_KEYS,
        "phase_type": laws.PHASE_TYPE_KEYS,
        "scaled": laws.SCALED_KEYS,
        "gate_mapping": gates.GATE_KEYS,
        "dependency": constraints.DEPENDENCY_KEYS,
        "restriction": constraints.RESTRICTION_KEYS,
        "repair_box": constraints.REPAIR_BOX_KEYS,
        "component": components.COMPONENT_KEYS,
        "transition": components.TRANSITION_KEYS,
        "table": tables.TABLE_KEYS,
        "reliability_graph": graphs.GRAPH_KEYS,
        "node": graphs.NODE_KEYS,
        "arc": graphs.ARC_KEYS,
    }
    assert set(properties(SCHEMA)) == set(DOCUMENT_KEYS.known)
    for name, keys in read.items():
        assert set(properties(DEFINITIONS[name])) == set(keys.known), name


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        (properties(DEFINITIONS["gate_mapping"])["type"]["anyOf"][0], gates.GATE_TYPES),
        (properties(DEFINITIONS["dependency"])["type"], constraints.DEPENDENCY_TYPES),
        (properties(DEFINITIONS["restriction"])["type"], constraints.RESTRICTION_TYPES),
        (properties(DEFINITIONS["repair_box"])["policy"], constraints.REPAIR_POLICIES),
        (DEFINITIONS["node_type"]["anyOf"][0], graphs.NODE_TYPES),
    ],
)
def test_the_schema_has_the_readers_words(schema, words):
    assert set(schema["enum"]) == set(words)


@pytest.mark.parametrize(
    "path", [EVERYTHING, *sorted(EXAMPLES.glob("*.yaml"))], ids=lambda p: p.name
)
def test_examples_and_what_is_written_of_them_are_valid(path):
    validate(path.read_text("utf-8"))
    validate("".join(write(read_files(path))))


@pytest.mark.parametrize("block", MANUAL)
def test_the_manuals_models_are_valid_and_are_read(block):
    validate(block)
    assert read_text(block, "m.yaml").top


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def read_document(document):
    return import_model([Source("m.yaml", json.dumps(document).encode())], format_name="yaml")


@pytest.mark.parametrize(
    "path", [EVERYTHING, EXAMPLES / "standby_cooling.yaml"], ids=lambda p: p.stem
)
def test_a_wrong_value_anywhere_is_refused_cleanly(path):
    text = "".join(write(read_files(path))) if path == EVERYTHING else path.read_text("utf-8")
    document = yaml.load(text, yaml.BaseLoader)
    read_document(document)
    wrong_values = cycle([[["junk"]], {"junk": 1}])
    for *parents, key in list(places(document))[1:]:
        inner = broken = copy.deepcopy(document)
        for parent in parents:
            inner = inner[parent]
        inner[key] = next(wrong_values)
        with pytest.raises(InputError) as refusal:
            read_document(broken)
        assert all(problem.position for problem in refusal.value.diagnostics)
