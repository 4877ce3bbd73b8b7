"""Files as people save them. The expected result is always that of the clean file."""

import re
import unicodedata

import pytest

from faultnet.model.decoding import decode
from faultnet.model.diagnostics import InputError, Log
from input_samples import SAMPLES, read_sample
from support import messages, read_text

SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n") + "\x1a").encode(),
    "tabs": lambda text: re.sub(r"(?m)^(?:  )+", lambda m: "\t" * (len(m[0]) // 2), text).encode(),
}


def meaning(model):
    return model.tops, model.mission_time, model.elements


@pytest.mark.parametrize("name", SAMPLES)
def test_every_saving_gives_the_same_model(name):
    clean = meaning(read_sample(name))
    for saving, save in SAVINGS.items():
        model = read_sample(name, save(SAMPLES[name]), saved_as=name.upper())
        assert meaning(model) == clean, saving


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("cooling.xml", r"</?[\w-]+|<\?xml| \w+=|beta-factor"),
        ("tank_leak.xml", r"</?[\w-]+| [\w-]+="),
        ("hiphops.xml", r"</?\w+|Inport|Outport|Both"),
        ("hiphops_results.xml", r"</?[\w-]+| \w+="),
        ("tree.json", r'"\w+":|"(?:pand|vot|be|probability|exponential)"'),
        ("cardiac_assist.dft", r"\b(?:toplevel|or|and|[wc]sp|pand|fdep|lambda|dorm)\b"),
        ("flow_table.yaml", r"\b(?:top|tables|inputs|states|rows|any|default|rate|from|to)\b"),
        ("fuel_system.yaml", r"\b(?:false|architecture|logic|events|rate)\b"),
        ("redundant_pumps.aadl", r"\b(?:package|public|device|features|error|end|applies to)\b"),
        ("numbers.csv", r"name|probability|rate"),
    ],
)
def test_keywords_in_any_case(name, keywords):
    text = re.sub(keywords, lambda match: match[0].swapcase(), SAMPLES[name])
    assert meaning(read_sample(name, text.encode())) == meaning(read_sample(name))


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1252", "Kühlung fällt aus, 20 °C"),
        ("cp1252", "Défaillance de la pompe à eau"),
        ("cp1250", "Čerpadlo selže při přetížení"),
        ("cp1250", "Błąd łożyska"),
        ("cp1251", "Отказ двигателя"),
        ("cp1253", "Βλάβη της αντλίας"),
        ("cp1254", "Soğutma Çıkışı"),  # noqa: RUF001
        ("cp932", "冷却ポンプの表示"),
        ("cp949", "냉각 계통 고장"),
        ("cp950", "冷卻系統失效"),
        ("gbk", "冷却系统失效"),
    ],
)
def test_a_code_page_is_guessed_with_a_warning(page, words):
    model = read_text(f'\ntoplevel "{words}"; "{words}" prob=0.1;'.encode(page))
    assert model.top == words
    assert f":2: warning: the file is not UTF-8, so it was read as {page}" in messages(model.log)


@pytest.mark.parametrize("mark", ["utf-8", "utf-8-sig"])
def test_a_stray_byte_leaves_the_rest_as_utf_8(mark):
    data = 'toplevel "Kühler"; '.encode(mark) + '"Kühler" prob=0.1;'.encode("cp1252")
    model = read_text(data)
    assert list(model.elements) == ["Kühler"]
    assert "UTF-8 but for some bytes" in messages(model.log)


def test_an_accent_is_the_same_however_it_is_stored():
    apart = unicodedata.normalize("NFD", "Kühler")
    model = read_text(f"toplevel Kühler; {apart} prob=0.1;", set={apart: 0.2})
    assert model["Kühler"].law.value == 0.2


@pytest.mark.parametrize(("declared", "actual"), [("ISO-8859-1", "utf-8"), ("ISO-8859-2",) * 2])
def test_xml_is_read_as_declared_unless_it_is_utf_8(declared, actual):
    text, log = f'<?xml version="1.0" encoding="{declared}"?><a n="Błąd"/>', Log()
    assert decode(text.encode(actual), "a.xml", log) == text
    assert not list(log)


@pytest.mark.parametrize("declared", [b"klingon", b"punycode", b"rot13", b"a\0"])
def test_an_unknown_encoding_is_named(declared):
    with pytest.raises(InputError, match=r"a\.xml:1: the encoding .* is not known"):
        decode(b'<?xml version="1.0" encoding="%s"?><a n="\xe9"/>' % declared, "a.xml", Log())


def test_cut_off_utf_16_is_located():
    with pytest.raises(InputError, match="a:3: this is not valid utf-16"):
        decode("one\ntwo\nthree".encode("utf-16")[:-1], "a", Log())
