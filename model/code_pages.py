"""Which Windows code page a file is in.

A model has only a few words that are not ASCII, too few for detectors that go by statistics. So
each language is tried in turn, and the one whose everyday letters cover the most bytes wins.
"""

from __future__ import annotations

import re

_SAMPLE_WORDS = 2000
# The second byte of an East Asian character can be an ASCII letter or sign.
_WORD = re.compile(rb"[@-~]?[\x80-\xff][@-~\x80-\xff]{0,50}")
_SIGNS = "\xa0°µ±§€£©®·«»\u2013\u2014\u2018\u2019“”„…"

# Among equals the first wins.
_ALPHABETS = [
    ("cp1252", "äöüßé²³"),  # German
    ("cp1252", "àâçèéêëîïôùûœ²³"),  # French
    ("cp1252", "áéíñóúü¿¡ºª²³"),  # Spanish
    ("cp1252", "àáâãçéêíóôõúºª²³"),  # Portuguese
    ("cp1252", "àèéìòù²³"),  # Italian
    ("cp1252", "åäöæøé²³"),  # Nordic
    ("cp1250", "áčďéěíňóřšťúůýž"),  # Czech
    ("cp1250", "áäčďéíľĺňóôŕšťúýž"),  # Slovak
    ("cp1250", "ąćęłńóśźż"),  # Polish
    ("cp1250", "áéíóöőúüű"),  # Hungarian
    ("cp1250", "ăâîşţ"),  # Romanian
    ("cp1250", "čćđšž"),  # Croatian
    ("cp1254", "çğ\u0131İöşü"),  # Turkish
    ("cp1257", "āąčēęėģīįķļņšūųž"),  # Baltic
    ("cp1251", "".join(map(chr, range(0x430, 0x458))) + "№"),
    ("cp1253", "".join(map(chr, range(0x3AC, 0x3CF)))),
]
# Punctuation, kana and the first level of each national character set.
_COMMON_PAIRS = {
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1\xa4-\xc6].",
}


def likeliest_page(data: bytes) -> str:
    """
    >>> [likeliest_page("Kühlung".encode("cp1252")), likeliest_page("ポンプ".encode("cp932"))]
    ['cp1252', 'cp932']
    """
    matches = zip(range(_SAMPLE_WORDS), _WORD.finditer(data), strict=False)
    sample = b" ".join(match[0] for _, match in matches)
    covered = [(page, _letters(sample, page, alphabet)) for page, alphabet in _ALPHABETS]
    covered += [(page, _pairs(sample, page)) for page in _COMMON_PAIRS if _fits(data, page)]
    return max(covered, key=lambda candidate: candidate[1])[0]


def _letters(sample: bytes, page: str, alphabet: str) -> int:
    """How many bytes are letters of the alphabet, in a place where such a letter can stand."""
    text = sample.decode(page, errors="replace")
    is_latin = page not in ("cp1251", "cp1253")
    count = 0
    for before, letter, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if letter in _SIGNS:
            count += before.isascii() or after.isascii()
        elif letter in alphabet or letter.lower() in alphabet:
            is_mixed = any(near.isascii() and near.isalpha() for near in (before, after))
            count += (is_latin or not is_mixed) and not (letter.isupper() and before.islower())
    return count


def _pairs(sample: bytes, page: str) -> int:
    characters = (c.encode(page, errors="ignore") for c in sample.decode(page, errors="ignore"))
    common = (pair for pair in characters if re.fullmatch(_COMMON_PAIRS[page], pair))
    return sum(byte >= 0x80 for pair in common for byte in pair)


def _fits(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeError:
        return False
    return True
