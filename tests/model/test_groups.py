from faultnet.model.elements import BasicEvent, Dependency, Gate
from faultnet.model.groups import find_groups, remainder
from support import EXAMPLES, read_files, read_text

EVENTS = "A lambda=1; B lambda=1; C lambda=1; X lambda=1;"


def members(text):
    return [set(group.members) for group in find_groups(read_text(f"toplevel T; {text}"))]


def test_the_cardiac_assist_system_has_a_group_for_each_unit():
    groups = find_groups(read_files(EXAMPLES / "cardiac_assist.dft"))
    assert {group.name: set(group.members) for group in groups} == {
        "CPU_unit": {"CPU_unit", "P", "B", "Trigger", "CS", "SS"},
        "Motors": {"Motors", "Switch_first", "MA", "MB", "MS"},
        "Pump_1": {"Pump_1", "Pump_2", "PA", "PB", "PS"},
    }


def test_a_dependency_couples_nothing_where_timing_does_not_matter():
    assert members(f"T and A B C; D fdep X A B; E pdep=0.5 X C; {EVENTS}") == []


def test_a_trigger_joins_only_the_dependents_whose_timing_matters():
    assert members(f"T or P C; P pand A B; D fdep X A C; {EVENTS}") == [{"P", "A", "B", "X"}]


def test_one_draw_keeps_all_its_dependents_together():
    found = members(f"T or P C; P pand A B; D pdep=0.5 X A C; {EVENTS}")
    assert found == [{"P", "A", "B", "C", "X"}]


def test_an_event_remembers_a_trigger_that_is_repaired_but_a_gate_does_not():
    text = "T and G C; G or A; D fdep X G C; A lambda=1; C lambda=1; X lambda=1 repair=2;"
    assert members(text) == [{"C", "X"}]


def test_the_remainder_has_leaves_for_members_and_keeps_the_other_dependents():
    model = read_text(f"toplevel T; T or P C; P pand A B; D fdep X A C; {EVENTS}")
    rest = remainder(model, find_groups(model))
    assert isinstance(rest["P"], BasicEvent)
    assert [gate.name for gate in rest.all_of(Gate)] == ["T"]
    assert [d.dependents for d in rest.all_of(Dependency)] == [("C",)]
    assert isinstance(model["P"], Gate)
