"""Seeded mutations of our own examples: only a result or our own error may come out.

FAULTNET_FUZZ sets the number of mutants of each file, for a longer run.
"""

import io
import os
import random
import re
import zipfile
from contextlib import suppress

import pytest

import faultnet
from faultnet.analysis.readers import network_text
from faultnet.analysis.two_slice import read_two_slice
from faultnet.exporters.formats import format_named
from faultnet.importers.observations import read_observations
from faultnet.model.diagnostics import FaultnetError, Log
from input_samples import SAMPLES, read_sample
from support import EXAMPLES, read_text

MUTANTS = int(os.environ.get("FAULTNET_FUZZ", "40"))

PIECE = re.compile(r"\d[\d.]*(?:e-?\d+)?|\w+|\s+|.", re.DOTALL)
NUMBERS = ["0", "1", "2", "-1", "0.5", "1e30", "1e308", "1e-320", "1e999", "nan", "9" * 30, "²", ""]
SIGNS = [*"\"'()[]{}<>;:,.=*&|!#~-\\/\n\t\0é", "::", "null", "true", "not "]


def mutants(data, name):
    """Each with one to three slips. Most keep the syntax, so that they get past the parser."""
    for number in range(MUTANTS):
        rng = random.Random(f"{name} {number}")
        text = data.decode("latin-1")
        for _ in range(rng.choice([1, 1, 2, 3])):
            text = rng.choice([in_a_word, in_a_word, in_a_line, in_a_byte])(text, rng) or " "
        yield text.encode("latin-1")


def in_a_word(text, rng):
    pieces = PIECE.findall(text)
    numbers = [n for n, piece in enumerate(pieces) if piece[0].isdigit()]
    words = [n for n, piece in enumerate(pieces) if piece[0].isalpha()]
    if numbers and rng.random() < 0.4:
        pieces[rng.choice(numbers)] = rng.choice(NUMBERS).encode().decode("latin-1")
    elif words:
        pieces[rng.choice(words)] = pieces[rng.choice(words)]
    return "".join(pieces)


def in_a_line(text, rng):
    lines = text.split("\n")
    start = rng.randrange(len(lines))
    span = slice(start, start + rng.choice([1, 1, 2, 4]))
    moved = lines[span]
    if rng.random() < 0.6:
        del lines[span]
    if rng.random() < 0.5:
        place = rng.randint(0, len(lines))
        lines[place:place] = moved
    return "\n".join(lines)


def in_a_byte(text, rng):
    start = rng.randrange(len(text))
    end = start + rng.choice([0, 1, 1, 5, len(text)])
    return text[:start] + rng.choice([*SIGNS, "", chr(rng.randrange(256))]) + text[end:]


def survive(data, name, use):
    use(data)
    for mutant in mutants(data, name):
        try:
            with suppress(FaultnetError):
                use(mutant)
        except Exception as error:
            error.add_note(f"the mutant was {mutant!r}")
            raise


def translated(model):
    network = faultnet.translate(model, effort=0)
    for node in network.nodes.values():
        assert node.table.min() >= 0
        assert abs(node.table.sum(axis=-1) - 1).max() < 1e-6
    return network


@pytest.mark.parametrize("name", SAMPLES)
def test_models(name):
    survive(SAMPLES[name].encode(), name, lambda data: translated(read_sample(name, data)))


@pytest.mark.parametrize(
    ("name", "tries", "floor"),
    [("redundant_pumps.aadl", 150, 50), ("redundant_pumps.sysml", 100, 25)],
)
def test_a_damaged_file_never_gives_a_traceback(name, tries, floor):
    words = re.findall(r"\w+|\s+|.", SAMPLES[name])
    generator, refused = random.Random(0), 0
    for _ in range(tries):
        damaged = list(words)
        damaged[generator.randrange(len(words))] = generator.choice(["", *words])
        try:
            read_text("".join(damaged), name)
        except FaultnetError:
            refused += 1
    assert floor < refused < tries


def test_archives():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("m.xml"), SAMPLES["hiphops.xml"], zipfile.ZIP_DEFLATED)
    survive(packed.getvalue(), "hipx", lambda data: read_sample("hiphops.xml", data, "m.hipx"))


@pytest.mark.parametrize(
    "table", ["time;A;B\n0;ok;\n1,5;failed;ok\n", 'name,state,time,until\nA,"ok:1,failed:2",1,2\n']
)
def test_observations(table, tmp_path):
    def use(data):
        (path := tmp_path / "seen.csv").write_bytes(data)
        read_observations(path, Log())

    survive(table.encode(), table, use)


@pytest.mark.parametrize("format", ["bif", "bif-javabayes", "xmlbif", "xdsl", "net", "oobn"])
def test_networks(format, monkeypatch):
    monkeypatch.setattr("faultnet.analysis.readers.stock.MAX_NODES", 0)  # Our readers.
    network = faultnet.translate(EXAMPLES / "flow_table.yaml")
    data = "".join(format_named(format).write(network)).encode()
    survive(data, format, lambda data: read_two_slice("net", network, network_text("net", data)))
