import json
from dataclasses import dataclass

import pytest

from faultnet.cli import faultnet_command, run


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs `faultnet ...` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FAULTNET_TRACEBACK", "1")

    def invoke(*arguments):
        code = run(faultnet_command, list(map(str, arguments)))
        return Run(code, *capsys.readouterr())

    return invoke
