"""`faultnet batch`. Every worker is a fresh interpreter, so each test makes one batch do much."""

import json
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from faultnet.batch.finding import find_entries

BOTH = "toplevel T; T and A B; A lambda=0.5; B lambda=0.25;"
BOTH_AT_2 = (1 - math.exp(-1)) * (1 - math.exp(-0.5))

# Makes a worker misbehave when it opens a model of a certain name.
MISHAPS = """
import os, sys, time

def on_open(event, arguments):
    if event != "open":
        return
    name = os.path.basename(str(arguments[0]))
    if name == "crash.dft":
        os.write(2, b"last words")
        os._exit(9)
    if name == "hungry.dft" or (name == "crowded.dft" and not os.path.exists("tried")):
        if name == "crowded.dft":
            os.mkdir("tried")
        raise MemoryError
    if name == "noisy.dft":
        os.write(1, b"a library prints\\n")
    if name == "slow.dft":
        os.mkdir("started")
        time.sleep(600)

sys.addaudithook(on_open)
"""


def write(root, *names, text=BOTH):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def listed(folder):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*"))


def by_stem(summary):
    return {Path(model["files"][0]).stem: model for model in summary["models"]}


@pytest.fixture
def mishaps(tmp_path, monkeypatch):
    write(tmp_path, "site/sitecustomize.py", text=MISHAPS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)


def test_a_batch_goes_on_past_a_bad_file_and_writes_what_translate_writes(cli, tmp_path):
    write(tmp_path, "in/good.dft", "in/deep/-odd name.dft", "in/notes.txt", "out/bad.bif")
    write(tmp_path, "in/bad.dft", text="toplevel T;\nT and A Missing; A lambda=1;")
    run = cli("batch", "in", "--to", "bif", "-o", "out", "--time", 2, "-j", 1, "--json")
    assert run.code == 2
    summary = json.loads(Path("out/summary.json").read_text())
    assert run.json == summary | {"warnings": []}
    assert {name: n for name, n in summary["counts"].items() if n} == {"done": 2, "refused": 1}
    assert summary["skipped"] == [str(Path("in/notes.txt"))]
    good, bad = by_stem(summary)["good"], by_stem(summary)["bad"]
    assert good["verdict"] == "agrees"
    assert good["probability"] == pytest.approx(BOTH_AT_2, rel=1e-6)
    assert bad["output"] is None
    assert "bad.dft:2" in bad["errors"][0]
    assert "earlier run" in bad["warnings"][0]
    assert "[3/3]" in run.err
    assert listed("out") == ["bad.bif", "deep", "deep/-odd name.bif", "good.bif", "summary.json"]
    cli("translate", "in/good.dft", "--to", "bif", "--time", 2)
    assert Path(good["output"]).read_bytes() == Path("good.bif").read_bytes()


def test_flags_reach_the_workers_and_a_second_run_finds_the_same_models(cli, tmp_path):
    write(tmp_path, "a.dft")
    flags = ["--no-check", "--set", "A=0.5", "--set", "B=1", "--timed", "--intervals", 3]
    for _ in range(2):
        run = cli("batch", ".", "--to", "net", "-o", ".", "--from", "galileo", *flags)
        assert run.code == 0
        assert "1 model: 1 done" in run.out
    batched = Path("a.net").read_bytes()
    cli("translate", "a.dft", "--to", "net", *flags[1:])
    assert batched == Path("a.net").read_bytes()


def test_a_model_likelier_than_the_limit_fails_the_batch(cli, tmp_path):
    write(tmp_path, "a.dft")
    flags = ["--no-check", "--time", 2, "--strict", "--max-probability", BOTH_AT_2 * 0.99]
    run = cli("batch", "a.dft", "--to", "bif", "-o", "out", *flags)
    assert run.code == 1
    assert "is exceeded" in run.err


@pytest.mark.usefixtures("mishaps")
def test_a_batch_outlives_its_workers(cli, tmp_path):
    write(tmp_path, *(f"in/{name}.dft" for name in ("crash", "crowded", "hungry", "noisy", "z")))
    run = cli("batch", "in", "--to", "bif", "-o", "out", "--no-check", "-j", 2, "--json")
    models = by_stem(run.json)
    assert {name: model["status"] for name, model in models.items()} == {
        "crash": "crashed",
        "crowded": "done",
        "hungry": "over_limit",
        "noisy": "done",
        "z": "done",
    }
    assert models["crash"]["errors"] == ["the worker process ended with code 9: last words"]
    assert run.code == 4
    assert listed("out") == ["crowded.bif", "noisy.bif", "summary.json", "z.bif"]


@pytest.mark.usefixtures("mishaps")
def test_a_model_past_the_timeout_is_over_a_limit(cli, tmp_path):
    write(tmp_path, "slow.dft")
    run = cli("batch", "slow.dft", "--to", "bif", "-o", "out", "--timeout", 0.2)
    assert run.code == 3
    assert "--timeout of 0.2 s" in run.err
    assert listed("out") == ["summary.json"]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
@pytest.mark.usefixtures("mishaps")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interrupted_batch_keeps_what_is_done_and_leaves_no_worker(tmp_path, name):
    write(tmp_path, "in/a.dft", "in/slow.dft", "in/z.dft")
    # A job in the background inherits a deaf ear for Ctrl-C.
    start = "import signal as s, faultnet.cli as c; s.signal(2, s.default_int_handler); c.main()"
    command = [sys.executable, "-c", start, "batch", "in", "--to=bif", "-oout", "-j1", "--no-check"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True
    ) as batch:
        assert b"[1/3]" in batch.stderr.readline()
        while not (tmp_path / "started").exists() and batch.poll() is None:
            time.sleep(0.02)
        batch.send_signal(signal.Signals[name])
        assert b"Traceback" not in batch.stderr.read()
    assert batch.returncode == 130
    with pytest.raises(ProcessLookupError):
        os.killpg(batch.pid, 0)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert [model["status"] for model in summary["models"]] == ["done", "not_run", "not_run"]
    assert listed(tmp_path / "out") == ["a.bif", "summary.json"]


@pytest.mark.usefixtures("mishaps")
def test_the_same_batch_runs_on_a_dask_cluster(cli, tmp_path):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    write(tmp_path, "in/crash.dft", "in/good.dft")
    write(tmp_path, "in/bad.dft", text="toplevel T;")
    with distributed.LocalCluster(
        n_workers=1,
        host="127.0.0.1",
        protocol="tcp://",
        processes=False,
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        where = ["--scheduler", cluster.scheduler_address]
        run = cli("batch", "in", "--to", "xdsl", "-o", "out", "--time", 2, "--json", *where)
    models = by_stem(run.json)
    assert [model["status"] for model in models.values()] == ["refused", "crashed", "done"]
    assert models["good"]["probability"] == pytest.approx(BOTH_AT_2, rel=1e-12)
    assert listed("out") == ["good.xdsl", "summary.json"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Missing argument"),
        (["empty"], "no model was found"),
        (["a.dft", "--intervals", 0], "--intervals is 0"),
        (["a.dft", "--timeout", 0], "must be above 0"),
        (["a.dft", "--to", "dot", "--check"], "--check needs a network"),
        (["a.dft", "-o", "a.dft"], "cannot be written"),
        (["a.dft", "-o", "mine"], "which is no summary"),
        (["a.dft", "--scheduler", "unused"], "faultnet[dask]"),
    ],
)
def test_bad_usage_is_refused_before_any_work(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    write(tmp_path, "a.dft", "empty/notes.txt", "mine/summary.json")
    run = cli("batch", "--to", "bif", "-o", "out", *arguments)
    assert run.code == 2
    assert message in run.err
    assert not Path("out").exists()


def found(paths, folder="out", extension=".bif", projects=()):
    paths, projects = list(map(Path, paths)), list(map(Path, projects))
    entries, _ = find_entries(paths, projects, None, Path(folder), extension)
    return {" ".join(e.files).replace(os.sep, "/"): e.output.as_posix() for e in entries}


def test_names_never_collide(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "x/a.dft", "x/A.xml", "x/a.dft.gal", "x/b.dft", "y/a.dft", "y/.hidden/c.dft")
    assert found(["x", "y", "x/../x/b.dft"]) == {
        "x/A.xml": "out/A.xml.bif",
        "x/a.dft": "out/a.dft-2.bif",
        "x/a.dft.gal": "out/a.dft.bif",
        "x/b.dft": "out/b.bif",
        "y/a.dft": "out/a.dft-3.bif",
    }


def test_no_output_replaces_any_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "a.dft", "a.yaml", "b.yaml")
    assert found(["."], ".", ".yaml") == {
        "a.dft": "a.dft.yaml",
        "a.yaml": "a.yaml.yaml",
        "b.yaml": "b.yaml.yaml",
    }


def test_side_files_and_projects_stay_with_their_models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "a.sysml", "a.csv", "b.sysml", "b.yml", "p/one.aadl", "p/two.aadl", "out/c.xml")
    write(tmp_path, "a.yaml", text="top: T")
    assert found(["."], projects=["p"]) == {
        "p": "out/p.bif",
        "a.sysml a.csv": "out/a.sysml.bif",
        "a.yaml": "out/a.yaml.bif",
        "b.sysml b.yml": "out/b.bif",
    }
