"""Two-slice nets from the command line: written, read back and checked."""

import pytest

from support import EXAMPLES, corpus_rows

CARDIAC = EXAMPLES / "cardiac_assist_repair.yaml"
CONTINUOUS = 0.420148  # DRPFTproc, in Table 7 of the RADYBAN paper.


@pytest.mark.parametrize("format", ["bif", "xmlbif", "xdsl", "net", "oobn"])
def test_table_7_from_each_written_format(cli, format):
    found = cli("check", CARDIAC, "--step", 1, "--to", format, "--json").json
    assert found["verdict"] == "agrees"
    assert found["probability"] == pytest.approx(0.4199389, abs=3e-5)
    assert found["reference"] == pytest.approx(CONTINUOUS, abs=1e-6)


@pytest.mark.parametrize("flags", [[], ["--unroll"]])
def test_an_exact_net_at_a_coarse_step(cli, flags):
    found = cli("check", CARDIAC, "--exact", "--step", 100, *flags, "--json").json
    assert (found["verdict"], found["warnings"]) == ("agrees", [])
    assert found["probability"] == pytest.approx(CONTINUOUS, abs=1e-6)


@pytest.mark.parametrize("row", corpus_rows("galileo", lambda row: row.id.startswith("repair/")))
def test_galileos_repair_rates_against_storm(cli, row):
    found = cli("check", *row.files, "--time", row.time, "--exact", "--json").json
    assert found["verdict"] == "agrees"
    assert found["probability"] == pytest.approx(row.probability, rel=1e-7)


def test_a_coarse_step_warns_at_the_fastest_event(cli):
    run = cli("translate", CARDIAC, "--to", "bif", "--step", 100)
    assert run.code == 0
    assert f"{CARDIAC}:25:3: warning: the step 100 is too coarse" in run.err


def test_a_row_that_does_not_add_up_is_located_and_nothing_is_written(cli, tmp_path):
    text = (EXAMPLES / "gearbox_hidden.yaml").read_text().replace("0.6, 0.1", "0.6, 0.2")
    (tmp_path / "gearbox.yaml").write_text(text)
    run = cli("translate", "gearbox.yaml", "--to", "bif")
    assert run.code == 2
    assert "gearbox.yaml:20:15: the row 'pitted'" in run.err
    assert not (tmp_path / "gearbox.bif").exists()
