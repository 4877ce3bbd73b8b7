import pytest

from faultnet.importers.observations import read_observations
from faultnet.model.diagnosis import Observation
from faultnet.model.diagnostics import InputError, Log


def read(given):
    log = Log()
    observations = read_observations(given, log)
    log.raise_errors()
    return list(observations)


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "seen.csv"
        path.write_text(text, encoding)
        return path

    return write


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A=failed", [Observation("A", "failed")]),
        (" Pump 1 = ok @ 1e2 ", [Observation("Pump 1", "ok", 100)]),
        ("a=b@c=ok@1..2.5", [Observation("a=b@c", "ok", 1, 2.5)]),
        ("Pump, main=ok", [Observation("Pump, main", "ok")]),
        ("A=ok@1,B=failed", [Observation("A", "ok", 1), Observation("B", "failed")]),
        ("A=ok:0.2, failed:1e-1@3", [Observation("A", {"ok": 0.2, "failed": 0.1}, 3)]),
        ("A=ok:0,2;failed:0,9", [Observation("A", {"ok": 0.2, "failed": 0.9})]),
        ("A=0:1,1:3", [Observation("A", {"0": 1, "1": 3})]),
        ("Cle\u0301=ok", [Observation("Cl\u00e9", "ok")]),
        ("A=ok:1,ok:2", [Observation("A", "ok:1,ok:2")]),
    ],
)
def test_text(text, expected):
    assert read(text) == expected
    assert read(map(str, expected)) == expected


@pytest.mark.parametrize("text", ["", "A", "A=", "=ok", "A=ok@", "A=ok@soon", "A=ok@1..2..3"])
def test_bad_text(text):
    with pytest.raises(InputError, match="NAME=STATE"):
        read(text)


def test_a_row_for_each_observation(table):
    path = table('Event,State,Time (h),Until,Note\nA,ok,0,5,x\nB,"ok:0.1,failed:0.9",7,,\n')
    found = read(str(path))
    assert found == [Observation("A", "ok", 0, 5), Observation("B", {"ok": 0.1, "failed": 0.9}, 7)]
    assert [each.position.line for each in found] == [2, 3]


def test_a_row_for_each_time_as_a_spreadsheet_saves_it(table):
    path = table("Log of May\nTime;A;B\n1,5;ok;\n2;failed;ok\n", "utf-16")
    expected = [("A", "ok", 1.5), ("A", "failed", 2), ("B", "ok", 2)]
    assert read(path) == [Observation(*each) for each in expected]


def test_a_table_without_times_is_about_the_mission_time(table):
    assert read(table("name,state\nA,ok\n")) == [Observation("A", "ok")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,ok,1\n", "seen.csv:1: the table has no header"),
        ("\n", "seen.csv:1: the table is empty"),
        ("name,state\n", "holds no observation"),
        ("name,state,weight\nA,ok,2\n", "seen.csv:1: the column 'weight' is not known"),
        ("name,state,time,at\nA,ok,1,2\n", "two columns give the time"),
        ("name,state,time\nA,ok,1\nB,ok,\n", "seen.csv:3: the time must be a number"),
        ("name,state,until\nA,ok,1\n", "seen.csv:2: a span needs a time"),
        ("name,state\nA,\n", "seen.csv:2: an observation needs a name and a state"),
        ("time,A\nnoon,ok\n", "seen.csv:2: the time must be a number"),
    ],
)
def test_bad_tables(table, text, message):
    with pytest.raises(InputError, match=message):
        read(table(text))


@pytest.mark.parametrize(("unit", "notices"), [("h", 0), ("Hours", 0), ("days", 1)])
def test_a_unit_converts_nothing(table, unit, notices):
    log = Log()
    found = read_observations(table(f"name,observed,time ({unit})\nA,ok,2\n"), log)
    assert found == (Observation("A", "ok", 2),)
    assert sum("not converted" in each.message for each in log) == notices
