"""Real SysML files, against the figures that the corpus states for them."""

import pytest

from faultnet.model.diagnostics import InputError
from solving import top_probability
from support import CORPUS, needs_corpus, read_files

pytestmark = needs_corpus

FOLDER = CORPUS / "sysml"
MEMO = FOLDER / "v2-memo"
OUTCOMES = {
    "raaml-example.gaphor": 0.19,
    "fta_usermodel.uml": 0.1,
    "MedicalDeviceFailure.sysml": 0.01,
    "aeb_fta.xmi": "2 top events",
    "CauseAndEffectExample.sysml": "4 top events",
    "gpca_analysis.sysml": "name the file with the connections too",
    "gpca_trace.sysml": "name the file that defines it too",
}


@pytest.mark.parametrize("pattern", ["*.sysml", "gpca_*.sysml"])
def test_the_memo_pump_with_and_without_its_library(pattern):
    model = read_files(*sorted(MEMO.glob(pattern)), top="fteOverdoseTop")
    assert top_probability(model) == pytest.approx(1.00944964e-7, rel=1e-8, abs=0)


@pytest.mark.parametrize(("top", "expected"), [("TE_001", 6.19999913e-7), ("TE_002", 1.5e-8)])
def test_the_emergency_brake(top, expected):
    model = read_files(FOLDER / "raaml" / "aeb_fta.xmi", top=top)
    assert top_probability(model) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*/*")), ids=lambda path: path.name)
def test_each_file_alone_gives_a_net_or_a_clear_message(path):
    outcome = OUTCOMES.get(path.name, r"no failure logic found\n  hint: faultnet looked for")
    if isinstance(outcome, float):
        assert top_probability(read_files(path, default_probability=0.1)) == pytest.approx(outcome)
    else:
        with pytest.raises(InputError, match=outcome):
            read_files(path, default_probability=0.1)
