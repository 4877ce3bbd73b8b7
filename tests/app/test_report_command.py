import hashlib
import math
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from lxml import html

import faultnet
from faultnet.reporter import gathering
from support import EXAMPLES

# Closed forms: the top is p(A) * p(B), and given that A has failed it is p(B).
PAIR = """
top: Both
mission_time: 100
events:
  A: {rate: 0.01, label: First pump}
  B: {rate: 0.002}
  Idle: {probability: 0.5}
gates:
  Both: A . B
"""
A, B = 1 - math.exp(-1), 1 - math.exp(-0.2)


@pytest.fixture
def pair(tmp_path):
    (tmp_path / "pair.yaml").write_text(PAIR)
    return tmp_path / "pair.yaml"


def page_of(path):
    return html.parse(str(path)).getroot()


def text(page, part):
    return " ".join(page.get_element_by_id(part).text_content().split())


def rows(page, part):
    return [
        [" ".join(cell.text_content().split()) for cell in row]
        for row in page.xpath(f"//*[@id='{part}']//tbody/tr")
    ]


def near(value):
    """As far as four digits show."""
    return pytest.approx(value, rel=6e-4)


def refuse(*_, **__):
    raise faultnet.LimitError("it would take 2^99 entries")


def test_every_part_has_the_closed_form(cli, pair):
    run = cli("report", pair, "--json")
    assert run.code == 0
    assert run.json["output"] == "pair.html"
    assert (run.json["probability"], run.json["verdict"]) == (pytest.approx(A * B), "agrees")
    page = page_of("pair.html")
    assert f"Unreliability at time 100 {A * B:.7f} exact".lower() in text(page, "answer").lower()
    assert "Agrees" in text(page, "verdict")
    curve = {float(time): float(value) for time, value in rows(page, "curve")}
    assert len(curve) == 21
    assert curve == {t: near(math.expm1(-0.01 * t) * math.expm1(-0.002 * t)) for t in curve}
    measures = {name: rest for name, _, *rest in rows(page, "importance")}["A First pump"]
    assert list(map(float, measures[:-1])) == near([1, A, B, 1, 1 / A])
    assert measures[-1] == "\N{INFINITY}"
    assert rows(page, "cut-sets") == [["A \N{MIDDLE DOT} B", "2", "", f"{A * B:.4f}"]]
    assert ["pair.yaml", hashlib.sha256(pair.read_bytes()).hexdigest()] in rows(page, "record")
    assert ["B", "rate 0.002", f"{B:.4f}", "1", "line 6"] in rows(page, "elements")
    assert "1 element ('Idle')" in text(page, "assumptions")
    assert not page.xpath("//*[@id='gaps' or @id='diagnosis']")


def test_evidence_stands_beside_the_prior_and_its_file_is_hashed(cli, pair, tmp_path):
    seen = tmp_path / "seen.csv"
    seen.write_text("name,state,time\nA,failed,50\n")
    assert cli("report", pair, "--observe", seen, "--explain").code == 0
    page = page_of("pair.html")
    assert f"{A * B:.7f}" in text(page, "answer")
    assert f"{B:.7f}" in text(page, "informed")
    assert ["Both", "", f"{B:.4f}", f"{A * B:.4f}"] in rows(page, "diagnosis")
    assert f"evidence is {1 - math.exp(-0.5):.4f}" in text(page, "diagnosis")
    assert ["seen.csv", hashlib.sha256(seen.read_bytes()).hexdigest()] in rows(page, "record")
    assert ["--observe", "seen.csv"] in rows(page, "record")
    assert "would replace an input" in cli("report", pair, "--observe", seen, "-o", seen).err


def test_a_likely_event_with_no_effect_does_not_lead_the_ranking(cli, tmp_path):
    lines = ["toplevel T", "T or A B G", "G and A Likely", "A prob=.02", "B prob=.01"]
    (tmp_path / "m.dft").write_text(";\n".join([*lines, "Likely prob=.99;"]))
    cli("report", "m.dft")
    ranking = rows(page_of("m.html"), "importance")
    assert [row[0] for row in ranking] == ["A", "B", "Likely"]
    assert ranking[-1][-2:] == ["1.000", "1.000"]


def test_options_are_recorded(cli, pair):
    flags = ["--set", "B=0.25", "--at", "0,40", "--max-order", "1", "--timed"]
    assert cli("report", pair, *flags).code == 0
    page = page_of("pair.html")
    record = dict(rows(page, "record"))
    wanted = {"--set": "B=0.25", "--time": "40", "--max-order": "1", "--timed": "on"}
    assert wanted.items() <= record.items()
    assert "longer ones are left out" in text(page, "cut-sets")


def test_the_bytes_depend_on_neither_folder_nor_process(tmp_path):
    written = []
    for seed in "12":
        (tmp_path / seed).mkdir()
        model = shutil.copy(EXAMPLES / "power_supply.dft", tmp_path / seed)
        command = [sys.executable, "-c", "from faultnet.cli import main; main()", "report", model]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        done = subprocess.run([*command, "-o", "-"], capture_output=True, env=environment)
        written.append(done.stdout)
    assert written[0] == written[1]
    assert written[0].startswith(b"<!DOCTYPE html>")


@pytest.mark.parametrize(
    ("target", "part", "title", "code"),
    [
        ((gathering, "cut_sets_of"), "cut-sets", "The cut sets", 0),
        ((gathering, "importance_of"), "importance", "Importance", 0),
        ((gathering.api, "translate"), "network", "The network", 3),
        ((gathering.api, "check"), "check", "The check", 3),
        ((gathering, "analyze"), "diagnosis", "The diagnosis", 3),
        ((gathering.TopSolver, "estimates"), "gaps", "The answer", 3),
    ],
)
def test_a_part_past_a_limit_is_said_to_be_missing(
    cli, pair, monkeypatch, target, part, title, code
):
    monkeypatch.setattr(*target, refuse)
    run = cli("report", pair, "--observe", "A=failed")
    assert run.code == code
    assert f"lacks {title.lower()}: it would take 2^99 entries" in run.err
    page = page_of("pair.html")
    assert f"{title}: it would take 2^99 entries" in text(page, "gaps")
    assert re.search(r"Not computed.*2\^99", text(page, part))
    assert ("Agrees" if code == 0 else "Unverified") in text(page, "verdict")
    assert f"{B:.3f}" in text(page, "tree")


def test_a_wrong_answer_is_caught_though_the_net_is_right(cli, pair, monkeypatch):
    estimates = gathering.TopSolver.estimates

    def slightly_off(*arguments):
        found = estimates(*arguments).items()
        return {time: replace(e, probability=e.probability * 1.0001) for time, e in found}

    monkeypatch.setattr(gathering.TopSolver, "estimates", slightly_off)
    assert cli("report", pair).code == 1
    page = page_of("pair.html")
    assert "Disagrees" in text(page, "verdict")
    assert "answer differs from the reference" in text(page, "check")


def test_a_rough_reference_is_not_passed_off_as_a_confirmation(cli, pair, monkeypatch):
    check = gathering.api.check
    monkeypatch.setattr(
        gathering.api, "check", lambda *both: replace(check(*both), reference_error=0.05)
    )
    assert cli("report", pair).code == 0
    assert "only to \N{PLUS-MINUS SIGN} 0.050" in text(page_of("pair.html"), "verdict")


@pytest.mark.parametrize(("limit", "code", "word"), [(0.2, 0, "met"), (0.1, 1, "exceeded")])
def test_a_limit_is_shown(cli, pair, limit, code, word):
    assert cli("report", pair, "--max-probability", limit).code == code
    assert f"The limit of {limit} is {word}" in text(page_of("pair.html"), "limit")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--top", "A", "--top", "Both"], "one report for each --top"),
        (["--observe", "A=failed@10", "--observe", "A=ok@20"], "A=ok@20 is impossible"),
        (["--max-order", "0"], "--max-order"),
        (["--time", "-1"], "--time"),
    ],
)
def test_bad_input_leaves_no_file(cli, pair, tmp_path, flags, message):
    run = cli("report", pair, *flags)
    assert run.code == 2
    assert message in run.err
    assert list(tmp_path.iterdir()) == [pair]


def test_strict_refuses_a_report_with_a_gap(cli, pair, tmp_path, monkeypatch):
    monkeypatch.setattr(gathering, "cut_sets_of", refuse)
    assert cli("report", pair, "--strict").code == 2
    assert list(tmp_path.iterdir()) == [pair]


def test_the_library_writes_what_the_command_does(cli, pair, tmp_path):
    cli("report", pair, "--observe", "A=failed@50", "--time", 80)
    path = tmp_path / "library.html"
    assert faultnet.report(pair, path, time=80, observe=["A=failed@50"]) == "agrees"
    assert path.read_bytes() == (tmp_path / "pair.html").read_bytes()
    with pytest.raises(TypeError, match="intervalls"):
        faultnet.report(pair, path, intervalls=3)


def test_models_and_results_display_themselves(pair):
    model = faultnet.load(pair)
    analysis = faultnet.analyze(model, at=[50, 100], importance=True, cut_sets=True)
    expected = [
        (model, "First pump"),
        (faultnet.translate(model), "nodes 3"),
        (analysis, f"{A * B:.7f}"),
        (faultnet.analyze(model, observe="A=failed"), f"given the evidence {B:.7f}"),
        (faultnet.check(model), "agrees with the model"),
    ]
    for subject, words in expected:
        cell = html.fromstring(f"<div>{subject._repr_html_()}</div>")
        assert words in " ".join(cell.text_content().split())
        # Cells share one page.
        assert not cell.xpath("//script | //*[@id] | //*[@href]")
        styles = re.sub(r"/\*.*?\*/", "", cell.findtext("style"))
        assert all(rule.strip().startswith(".faultnet") for rule in styles.split("}")[:-1])


def test_html_is_not_written_under_the_name_of_a_pdf(cli, pair):
    run = cli("report", pair, "-o", "case.PDF")
    assert run.code == 2
    assert "a report is HTML" in run.err
    assert not (pair.parent / "case.PDF").exists()
