"""The JSON keys that the manual lists are those that the commands print."""

import json

import pytest

from faultnet.cli import faultnet_command, run
from manual import Page, code_in
from support import EXAMPLES, ROOT


@pytest.fixture
def keys_of(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def keys(command, example, *flags):
        assert run(faultnet_command, [command, str(EXAMPLES / example), "--json", *flags]) == 0
        return set(json.loads(capsys.readouterr().out))

    return keys


def listed(page, anchor):
    rows = Page(ROOT / "docs" / page).section(anchor).rows("Key")
    return set(code_in(*(row[0] for row in rows)))


@pytest.mark.parametrize("flags", [("translate", "--to", "bif", "--check"), ("check",)], ids=str)
def test_translate_and_check(flags, keys_of):
    keys = keys_of(flags[0], "cooling.xml", *flags[1:], "--max-probability", "1")
    assert keys == listed("pipelines.md", "json")


def test_analyze(keys_of):
    flags = "--at 10 --importance --cut-sets --hold Load=heavy@0 --joint Winding --explain"
    keys = keys_of("analyze", "motor_covariate.yaml", *flags.split())
    assert keys == listed("analyze-output.md", "json")


def test_report(keys_of):
    rows = Page(ROOT / "docs/report.md").section("flags").rows("Flags")
    [cell] = [row[1] for row in rows if code_in(row[0]) == ["--json"]]
    assert keys_of("report", "cooling.xml") == set(code_in(cell)) - {"null"}


def test_batch(keys_of):
    keys = keys_of("batch", "cooling.xml", "--to", "bif", "-o", "nets", "--no-check")
    assert keys == {*listed("batch.md", "the-summary"), "warnings"}  # Every command has that.
