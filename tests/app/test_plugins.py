import importlib
import json
import shutil
import tomllib

import pytest

from faultnet.exporters.formats import FORMATS as OUTPUT_FORMATS
from faultnet.importers.formats import FORMATS as INPUT_FORMATS
from installing import faultnet, pip
from support import EXAMPLES, ROOT

PUMPS = EXAMPLES / "plugin" / "pumps.outline"
BROKEN = {
    "entry_points.txt": """
[faultnet.importers]
missing = no_such_module:FORMAT
wrong = json:loads
thief = unruly:THIEF
crashing = unruly:CRASHING
exiting = exiting:FORMAT
[faultnet.exporters]
halfway = unruly:HALFWAY
""",
    "METADATA": "Metadata-Version: 2.1\nName: unruly\nVersion: 1\n",
}
UNRULY = """
from faultnet.plugins import InputFormat, OutputFormat
THIEF = InputFormat("galileo", "", (".dft",), __name__)
CRASHING = InputFormat("crashing", "", (".crash",), __name__)
HALFWAY = OutputFormat("halfway", "", ".half", __name__)
def read(sources, request):
    return 1 / 0
def write(network):
    yield "begun"
    raise KeyError("lost")
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The example plugin as pip installs it, beside a package whose plugins are all broken."""
    folder = tmp_path_factory.mktemp("plugins")
    site = folder / "site"
    pip("install", "--target", site, shutil.copytree(EXAMPLES / "plugin", folder / "plugin"))
    (record := site / "unruly-1.dist-info").mkdir()
    for name, text in BROKEN.items():
        (record / name).write_text(text)
    (site / "unruly.py").write_text(UNRULY)
    (site / "exiting.py").write_text("raise SystemExit(0)")
    return site


@pytest.fixture
def run(site, tmp_path):
    return lambda *arguments: faultnet(*arguments, path=site, cwd=tmp_path)


def test_a_plugins_model_is_translated_and_checked(run):
    done = run("translate", PUMPS, "--to", "xdsl", "--check", "--json", "--set", "Valve=0.5")
    assert done.returncode == 0, done.stderr
    closed_form = 1 - 0.5 * (1 - 0.1 * 0.2)
    assert json.loads(done.stdout)["probability"] == pytest.approx(closed_form, rel=1e-12)


def test_a_plugin_writes_any_model(run, tmp_path):
    assert run("translate", EXAMPLES / "power_supply.dft", "-o", "supply.arcs").returncode == 0
    assert run("translate", PUMPS, "--to", "ARCS").returncode == 0
    assert "PumpA -> Pumps\n" in (tmp_path / "pumps.arcs").read_text()


def test_a_plugins_model_is_validated(run, tmp_path):
    (tmp_path / "bad.outline").write_text("Top or A B\nA 1.5\n")
    done = run("translate", "bad.outline", "--to", "bif")
    assert done.returncode == 2
    assert "bad.outline:1: " in done.stderr
    assert "bad.outline:2: " in done.stderr


def test_broken_plugins_are_reported_and_the_rest_listed(run):
    done = run("formats", "--json")
    listed = json.loads(done.stdout)
    assert done.returncode == 0
    assert [entry["name"] for entry in listed["input"]] == [
        *INPUT_FORMATS.own,
        "crashing",
        "outline",
    ]
    assert [text.split("'")[1] for text in listed["warnings"]] == [
        "exiting",
        "missing",
        "thief",
        "wrong",
    ]


def test_a_format_that_did_not_load_is_explained(run):
    done = run("translate", PUMPS, "--from", "missing", "--to", "bif")
    assert done.returncode == 2
    assert "No module named 'no_such_module'" in done.stderr


@pytest.mark.parametrize(
    ("flags", "name"),
    [(["--from", "crashing", "--to", "bif"], "crashing"), (["--to", "halfway"], "halfway")],
)
def test_a_plugins_crash_is_an_error_that_names_it(run, tmp_path, flags, name):
    done = run("translate", PUMPS, *flags)
    assert done.returncode == 2
    assert f"format '{name}' failed" in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("group", "formats"), [("importers", INPUT_FORMATS), ("exporters", OUTPUT_FORMATS)]
)
def test_our_own_formats_are_entry_points(group, formats):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    targets = {n: t.split(":") for n, t in project["entry-points"][f"faultnet.{group}"].items()}
    assert {
        n: getattr(importlib.import_module(m), a) for n, (m, a) in targets.items()
    } == formats.own
