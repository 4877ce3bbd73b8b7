"""Past a limit, a command names it and ends with 3, within caps on CPU time and memory."""

import io
import zipfile

import pytest

from input_samples import SAMPLES
from installing import python

pytest.importorskip("resource", reason="this system cannot cap a process")

CAPPED = """
import resource, sys
from faultnet.cli import main
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
main()
"""
DEEP = 20_000
AADL, SYSML = SAMPLES["redundant_pumps.aadl"], SAMPLES["redundant_pumps.sysml"]
DYNAMIC, REPAIRED = SAMPLES["cardiac_assist.dft"], SAMPLES["repair_box.yaml"]


def each(count, pattern):
    """In the pattern, # is a number and @ the next."""
    return "".join(pattern.replace("#", str(n)).replace("@", str(n + 1)) for n in range(count))


def nested(opening, inner, closing, depth=DEEP):
    return opening * depth + inner + closing * depth


def openpsa(definitions):
    top = '<define-gate name="T"><basic-event name="e0"/></define-gate>'
    return (
        f'<opsa-mef><define-fault-tree name="F">{top}{definitions}</define-fault-tree></opsa-mef>'
    )


def common_cause(size):
    members = each(size, '<basic-event name="e#"/>')
    factors = each(size, f'<factor level="@"><float value="{1 / size}"/></factor>')
    return openpsa(
        f'<define-CCF-group name="G" model="alpha-factor"><members>{members}</members>'
        f'<distribution><float value="0.1"/></distribution><factors>{factors}</factors>'
        "</define-CCF-group>"
    )


def including(copies, levels, last=""):
    files = [f'<include file="{n + 1}.xml"/>' * copies for n in range(levels)] + [last]
    return {f"{n}.xml": f"<opsa-mef>{inner}</opsa-mef>" for n, inner in enumerate(files)}


def archive(piece, mebibytes):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as whole:
        whole.writestr("m.xml", piece * (mebibytes * 2**20 // len(piece)))
    return packed.getvalue()


MODELS = {
    "16 levels": lambda: including(1, 20),
    "5,000 files": lambda: including(80, 2),
    "4 MiB repeated": lambda: including(1000, 1, " " * 2**20),
    "200 namespaces": lambda: openpsa(each(DEEP, '<a xmlns:p#="u">') + "</a>" * DEEP),
    "1,000 characters": lambda: openpsa(f'<a xmlns="{"u" * DEEP}"/>'),
    "components nest over 100": lambda: openpsa(
        nested('<define-component name="c">', "", "</define-component>")
    ),
    "10000 operations": lambda: openpsa(
        f'<define-basic-event name="e0">{nested("<sin>", "<system-mission-time/>", "</sin>")}'
        "</define-basic-event>"
    ),
    "4095 common-cause events": lambda: common_cause(100),
    "128 MiB": lambda: archive(b" ", 129),
    "2,000,000 tags": lambda: archive(b"<a/>", 16),
    "objects are nested over 100": lambda: f'{{"nodes": {nested("[", "", "]")}}}',
    "mappings are nested over 100": lambda: f"top: {nested('[', '', ']')}",
    "2,000,000 values": lambda: "top: &a0 T\n" + each(60, "a@: &a@ [*a#, *a#]\n"),
    "4,194,304 entries": lambda: (
        f"tables:\n  T: {{inputs: [{each(60, 'e#, ')}], states: [ok, no], rows: {{default: ok}}}}\n"
        f"events:\n{each(60, '  e#: {rate: 1}' + chr(10))}"
    ),
    "brackets are nested more than 60": lambda: AADL.replace("0.01;", nested("(", "1", ")") + ";"),
    "100 classifiers": lambda: AADL.replace(
        "device Supply\n",
        f"device P0 end P0; {each(3000, 'device P@ extends P# end P@;')}"
        "device Supply extends P3000\n",
    ),
    "200,000 components": lambda: AADL.replace(
        "2: device Pump", "2: device Pump[1000][1000][1000]"
    ),
    "more than 200,000": lambda: SYSML.replace("2 : Pump", "2 : Pump[10**18]"),
    "braces are nested more than 100": lambda: nested("package p {", "", "}"),
    "value nest over 60": lambda: SYSML.replace("0.01;", nested("-(", "1", ")") + ";"),
    "1,000,000 characters": lambda: SYSML.replace('"fails";', "a0;").replace(
        "port def", each(50, "attribute a# = a@ + a@;") + 'attribute a50 = "x"; port def', 1
    ),
    "nested more than 200": lambda: (
        "<Model><Perspectives><Perspective>"
        + nested(
            "<System><Components><Component><Name>a</Name><Implementations><Current>",
            "",
            "</Current></Implementations></Component></Components></System>",
            1000,
        )
        + "</Perspective></Perspectives></Model>"
    ),
}
OPTIONS = {
    "--intervals is over the limit": (DYNAMIC, "check --intervals " + "9" * 3000),
    "--effort is over the limit": (DYNAMIC, "check --effort 1000000000000"),
    "the limit is 50,000,000": (DYNAMIC, "check --intervals 100000"),
    "the limit is 1,000,000,000": (REPAIRED, "check --step 1e-300"),
    "unrolled over": (REPAIRED, "check --time 1 --step 1e-8 --unroll"),
    "100,001 times": (DYNAMIC, "analyze --at 0:1e18:1"),
}


def refusal(folder, *arguments):
    done = python("-c", CAPPED, *arguments, cwd=folder)
    assert done.returncode == 3, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr


@pytest.mark.parametrize("limit", MODELS)
def test_a_model_past_a_limit(limit, tmp_path):
    made = MODELS[limit]()
    files = made if isinstance(made, dict) else {"model": made}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    assert limit in refusal(tmp_path, "translate", next(iter(files)), "--to", "bif")
    assert {path.name for path in tmp_path.iterdir()} == set(files)


@pytest.mark.parametrize("limit", OPTIONS)
def test_an_option_past_a_limit(limit, tmp_path):
    text, arguments = OPTIONS[limit]
    (tmp_path / "model").write_text(text, encoding="utf-8")
    assert limit in refusal(tmp_path, *arguments.split(), "model")


def test_a_group_with_too_many_markov_states_stays_discretised(tmp_path):
    rates = each(20, "e# lambda=1.#1 repair=1;")
    text = f"toplevel T; T and {each(20, 'e# ')}; F fdep {each(20, 'e# ')}; {rates}"
    (tmp_path / "model").write_text(text, encoding="utf-8")
    done = python("-c", CAPPED, "translate", "model", "--to", "bif", "--exact", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "1,200" in done.stderr


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "model").open("wb") as file:
        file.truncate(2**32)
    assert "512 MiB" in refusal(tmp_path, "check", "model")
