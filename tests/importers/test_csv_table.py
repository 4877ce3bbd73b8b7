import pytest

from faultnet.importers.csv_table import column_key, read_table
from faultnet.importers.source import Source
from faultnet.model.diagnostics import InputError, Log
from support import messages


def read(text, encoding="utf-8"):
    log = Log()
    source = Source("t.csv", text.encode(encoding))
    table = read_table(source, log, lambda row: "name" in map(column_key, row), "a column 'name'")
    return {row[0].text: table.number(row[1], "the value") for row in table.rows}, messages(log)


@pytest.mark.parametrize(
    "text",
    [
        "name,p\nA,0.25\nB,1e-3\n",
        "Name;p\r\nA;0,25\r\nB;1,0E-03\r\n",
        "name\tp\nA\t25 %\nB\t.001",
        'name, p\n A , "0,25"\n"B",0.001\n',
        "Pump data, rev. 2;;\n;;\n;name;p;\n\n;A;0,25;\n# later\n;B;0,001;\n;;\n",
        "sep=;\nname;p\nA;0.25\nB;0.001\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_dialects_give_the_same_numbers(text, encoding):
    assert read(text, encoding) == ({"A": 0.25, "B": 0.001}, "")


def test_other_numbers_settle_the_decimal_sign():
    assert read("name;p\nA;1,500\nB;0,5")[0]["A"] == 1.5
    assert read("name,p\nA,1.500")[0]["A"] == 1.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;p\nA;1,500", "t.csv:2: the value is '1,500', which can mean 1.5 or 1500"),
        ("name;p\nB;0,5\nA;1.500", "t.csv:3: the value is '1.500', which can mean"),
        ("name,p\n\nA,0,25", "t.csv:3: '25' stands under no heading"),
        ("name,p\nA,nan", "must be a number, but is 'nan'"),
        ("name,p\nA", "must be a number, but is empty"),
        ("name,p,p\nA,1,2", "two columns have the heading 'p'"),
    ],
)
def test_doubt_is_a_located_error(text, message):
    assert message in read(text)[1]


def test_a_table_needs_its_header():
    with pytest.raises(InputError, match="it needs a column 'name'"):
        read("A,0.1\n")
