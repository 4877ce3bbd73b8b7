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
        ("name;p\nA;1.500", "t.csv:2: the value is '1.500', which can mean"),
        (",name,p\n100,A,0.5", "t.csv:2: '100' stands under no heading"),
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


@pytest.mark.parametrize(
    "text",
    [
        ",name,p\n0,A,0.25\n1,B,0.001\n",
        '"","name","p"\n"1","A",0.25\n"2","B",0.001\n',
        "Pumps\n#;name;p\n1;A;0,25\n2;B;0,001\n3;;\n",
    ],
)
def test_row_numbers_are_passed_over(text):
    numbers, said = read(text)
    assert numbers == {"A": 0.25, "B": 0.001}
    assert "number the rows" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,0.5\nname,p\nZ,0.25", "t.csv:1: warning: this row is left out"),
        ("name,p\n#2 pump,0.5\nZ,0.25", "t.csv:2: warning: the row of '#2 pump' is left out"),
        ("name,p\n#N/A,0.5\nZ,0.25", "t.csv:2: warning: the row of '#N/A' is left out"),
    ],
)
def test_no_row_is_lost_silently(text, message):
    numbers, said = read(text)
    assert numbers == {"Z": 0.25}
    assert message in said


def test_titles_and_comments_need_no_warning():
    assert read("Plant,North\n# A,1\nname,p\n# B,1\n#later\nZ,0.25") == ({"Z": 0.25}, "")
