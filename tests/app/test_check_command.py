import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import faultnet
from support import EXAMPLES

CARDIAC = EXAMPLES / "cardiac_assist.dft"
STORM = 0.657900296969


@pytest.mark.parametrize("to", ["bif", "bif-javabayes", "xmlbif", "xdsl", "net"])
def test_a_corrupted_table_ends_with_1(cli, to):
    Path("tree.dft").write_text("toplevel T; T or A B; A prob=0.125; B prob=0.5;")
    path = Path(cli("translate", "tree.dft", "--to", to, "--json").json["output"])
    good = cli("check", "tree.dft", "--network", path, "--json")
    assert (good.code, good.json["verdict"], good.json["probability"]) == (0, "agrees", 0.5625)

    path.write_text(path.read_text().replace("0.125", "0.25").replace("0.875", "0.75"))
    bad = cli("check", "tree.dft", "--network", path, "--json")
    assert (bad.code, bad.json["verdict"]) == (1, "disagrees")
    assert (bad.json["probability"], bad.json["reference"]) == (0.625, 0.5625)


@pytest.mark.parametrize("to", ["bif", "xmlbif", "xdsl", "net"])
def test_intervals_whose_names_are_swapped_disagree(cli, to):
    Path("tree.dft").write_text("toplevel T; T pand A B; A lambda=2; B lambda=1;")
    path = Path(cli("translate", "tree.dft", "--to", to, "--intervals", 2, "--json").json["output"])
    path.write_text(re.sub(r"\bt([12])\b", lambda m: f"t{3 - int(m[1])}", path.read_text()))
    assert cli("check", "tree.dft", "--network", path).code == 1


@pytest.mark.parametrize("to", ["xmlbif", "xdsl", "oobn"])
@pytest.mark.parametrize("options", [{"intervals": 2}, {"step": 0.5}])
def test_states_in_another_order_are_the_same_net_and_its_tables_are_compared(cli, to, options):
    Path("tree.dft").write_text("toplevel T; T pand A B; A lambda=2; B lambda=1;")
    network = faultnet.translate("tree.dft", **options)

    def verdict(change):
        def backwards(part):
            return part and replace(part, table=change(np.flip(part.table)))

        nodes = {
            name: replace(backwards(node), states=node.states[::-1], step=backwards(node.step))
            for name, node in network.nodes.items()
        }
        path = faultnet.save(replace(network, nodes=nodes), f"net.{to}")
        result = faultnet.check("tree.dft", path)
        return result.verdict, " ".join(map(str, result.mismatches))

    assert verdict(lambda table: table) == ("agrees", "")
    found, why = verdict(lambda table: (1 - 1e-6) * table + 1e-6 / table.shape[-1])
    assert found == "disagrees"
    assert "the model's translation has" in why


def test_the_header_supplies_the_options_of_a_net(cli):
    cli("translate", CARDIAC, "-o", "a.net", "--time", 1000, "--intervals", 3, "--ties", "whole")
    found = cli("check", CARDIAC, "--network", "a.net", "--json").json
    assert (found["verdict"], found["time"], found["intervals"]) == ("agrees", 1000, 3)
    assert found["reference"] == pytest.approx(STORM, rel=1e-9)
    assert found["discretisation_error"] == pytest.approx(found["probability"] - STORM, rel=1e-6)


def test_a_net_for_another_time_disagrees(cli):
    cli("translate", CARDIAC, "-o", "a.bif", "--time", 900)
    assert cli("check", CARDIAC, "--network", "a.bif", "--time", 1000).code == 1


def test_the_header_never_supplies_a_probability(cli):
    cli("translate", CARDIAC, "-o", "a.bif", "--set", "CS=0.5")
    run = cli("check", CARDIAC, "--network", "a.bif")
    assert run.code == 1
    assert "written with --set CS=0.5" in run.err


def test_an_exact_net_is_right_to_nine_digits_from_xmlbif(cli):
    found = cli("check", CARDIAC, "--time", 1000, "--exact", "--to", "xmlbif", "--json").json
    assert found["probability"] == pytest.approx(STORM, abs=1e-9)
    assert (found["verdict"], list(Path().iterdir())) == ("agrees", [])


def test_the_library_mirrors_the_commands(tmp_path):
    model = faultnet.load(CARDIAC)
    network = faultnet.translate(model, time=1000, intervals=4)
    path = faultnet.save(network, tmp_path / "cardiac.xdsl")
    results = [faultnet.check(model, path), faultnet.check(model, network, format="net")]
    assert [(result.verdict, result.time) for result in results] == [("agrees", 1000)] * 2
    assert network.to_pyagrum().size() == len(network.nodes)
    with pytest.raises(faultnet.InputError, match="translate the model first"):
        faultnet.save(model, tmp_path / "cardiac.bif")


@pytest.mark.parametrize("written", [True, False])
def test_a_net_given_as_a_model_gets_a_hint(cli, written):
    if written:
        cli("translate", EXAMPLES / "cooling.xml", "-o", "net.xdsl")
    run = cli("check", EXAMPLES / "cooling.xml", "net.xdsl")
    assert run.code == 2
    assert "one to check with --network" in run.err


def test_another_models_net_is_named_as_such(cli):
    cli("translate", CARDIAC, "-o", "net.bif")
    run = cli("check", EXAMPLES / "cooling.xml", "--network", "net.bif")
    assert run.code == 2
    assert "net.bif: this net is of 'System' in 'cardiac_assist.dft'" in run.err
