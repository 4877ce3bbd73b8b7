"""Ctrl-C, a full disk and a closed pipe leave no partial file and no traceback."""

import os
import signal
import subprocess
import sys

import pytest

from support import EXAMPLES

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these are staged by POSIX means")

MODEL = str(EXAMPLES / "cooling.xml")
PRINTING = {
    "translate": ["translate", MODEL, "--to", "bif", "-o", "-"],
    "analyze": ["analyze", MODEL],
    "report": ["report", MODEL, "-o", "-"],
    "batch": ["batch", MODEL, "--to", "bif", "-o", "out", "--no-check"],
}
# A job in the background inherits a deaf ear for Ctrl-C.
START = "import signal, time; signal.signal(signal.SIGINT, signal.default_int_handler)"
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
# Like a call into pyAgrum, this sum keeps Python from looking at signals.
NATIVE_CALL = """
import faultnet.analysis.inference.junction_tree as tree
def solve(self):
    print("there", flush=True)
    sum(range(10**10))
tree.JunctionTree.solve = solve
"""
HALF_WRITTEN = """
import faultnet.exporters.bif as bif
def write(network):
    yield "half a net"
    print("there", flush=True)
    time.sleep(60)
bif.write = write
"""


def start(folder, arguments, staging="", **streams):
    """The folder is also that for temporary files."""
    script = f"{START}\n{staging}\nfrom faultnet.cli import main; main()"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    environment = os.environ | {"TMPDIR": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.Popen(command, cwd=folder, env=environment, text=True, **streams)


def ending(process):
    with process:
        try:
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert "Traceback" not in (errors or "")
    assert "Exception" not in (errors or "")
    return process.returncode, errors


def left(folder):
    return {path.name for path in folder.rglob("*")}


def test_ctrl_c_does_not_wait_for_a_native_call(tmp_path):
    process = start(tmp_path, ["check", MODEL], NATIVE_CALL)
    assert process.stdout.readline() == "there\n"
    process.send_signal(signal.SIGINT)
    assert ending(process)[0] == -signal.SIGINT
    assert not left(tmp_path)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_leaves_the_old_file(number, tmp_path):
    (old := tmp_path / "cooling.bif").write_bytes(b"earlier")
    process = start(tmp_path, ["translate", MODEL, "--to", "bif"], HALF_WRITTEN)
    assert process.stdout.readline() == "there\n"
    process.send_signal(number)
    assert ending(process)[0] == 130
    assert (left(tmp_path), old.read_bytes()) == ({old.name}, b"earlier")


@pytest.mark.parametrize(
    "arguments", [["translate", MODEL, "--to", "bif"], ["report", MODEL], PRINTING["batch"]]
)
def test_a_full_disk(arguments, tmp_path):
    code, errors = ending(start(tmp_path, arguments, FULL_DISK))
    assert code == 2, errors
    assert "cannot be written" in errors
    assert left(tmp_path) <= {"out"}


@pytest.mark.skipif(sys.platform != "linux", reason="there is no /dev/full")
@pytest.mark.parametrize("command", ["translate", "analyze"])
def test_standard_output_on_a_full_disk(command, tmp_path):
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        code, errors = ending(start(tmp_path, PRINTING[command], stdout=full))
    assert code == 2
    assert "No space left" in errors


@pytest.mark.parametrize(
    ("command", "streams"),
    [*((command, ["stdout"]) for command in PRINTING), ("batch", ["stdout", "stderr"])],
)
def test_a_closed_pipe(command, streams, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(tmp_path, PRINTING[command], **dict.fromkeys(streams, writer))
    os.close(writer)
    assert ending(process)[0] == 141
    assert left(tmp_path) <= {"out", "cooling.bif", "summary.json"}
