"""The manual's commands, code and models work, and print what it shows."""

import doctest
import io
import os
import re
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import faultnet
from faultnet.cli import faultnet_command, run
from manual import PAGES, Page
from support import EXAMPLES

MODELS = {"yaml": "model.yaml", "galileo": "model.dft", "sysml": "model.sysml"}
FILE_NAME = re.compile(r"(?:#|//) ([\w-]+\.\w+)\n")
EXIT_CODE = re.compile(r"# exits with (\d+)$")


def run_shell(script):
    for line in script.replace("\\\n", " ").splitlines():
        expected = int(match[1]) if (match := EXIT_CODE.search(line)) else 0
        match shlex.split(line, comments=True):
            case ["faultnet", *arguments] | (["translate", *_] as arguments):
                assert run(faultnet_command, arguments) == expected, line
            case ["python", "-c", code]:
                run_python(code)
            case words:
                assert not words, f"this cannot be run, so show it as text: {line}"


def run_python(code):
    exec(code, {"__name__": "__main__"})


RUNNERS = {"sh": run_shell, "python": run_python}


def printed_by(block):
    """Both streams, in the order in which a terminal shows them."""
    terminal = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="", write_through=True)
    try:
        with redirect_stdout(terminal), redirect_stderr(terminal):
            RUNNERS[block.info](block.content)
    except Exception as error:
        error.add_note(terminal.buffer.getvalue().decode())
        raise
    return terminal.buffer.getvalue().decode().replace(os.sep, "/")


def follow(page):
    for block in page.fences:
        place = f"{page.path.name}:{block.map[0] + 1}"
        if block.info in RUNNERS:
            printed, shown = printed_by(block), block.next_sibling
            if shown and shown.type == "fence" and shown.info == "text":
                matches = doctest.OutputChecker().check_output
                assert matches(shown.content, printed, doctest.ELLIPSIS), (
                    f"{place} prints\n{printed}"
                )
        elif block.info not in MODELS:
            assert block.info in ("text", "toml"), f"{place} has no known language"
        elif named := FILE_NAME.match(block.content):
            assert any(named[1] in b.content for b in page.fences if b.info in RUNNERS), place
            Path(named[1]).write_text(block.content, "utf-8")
        else:
            Path(MODELS[block.info]).write_text(block.content, "utf-8")
            faultnet.load(MODELS[block.info])


@pytest.fixture(autouse=True)
def _in_a_scratch_copy(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAULTNET_TRACEBACK", "1")


@pytest.mark.parametrize("page", [page for page in PAGES if page.fences], ids=str)
def test_a_page_can_be_followed(page):
    follow(page)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("```sh\nfaultnet analyze examples/missing.xml\n```", AssertionError),
        ("```sh\nfaultnet formats  # exits with 1\n```", AssertionError),
        ("```sh\nmake test\n```", AssertionError),
        ("```python\nprint(1)\n```\n\n```text\n2\n```", AssertionError),
        ("```\nfaultnet formats\n```", AssertionError),
        ("```yaml\ntop: Undefined\n```", faultnet.InputError),
    ],
)
def test_a_wrong_page_is_noticed(text, error, tmp_path):
    (path := tmp_path / "page.md").write_text(text + "\n")
    with pytest.raises(error):
        follow(Page(path))
