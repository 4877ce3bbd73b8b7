"""Small SysML v2 models, put together from the parts that a test is about."""

import pytest

from support import read_text

LIBRARY = """
private import FailureLogic::*;
private import ScalarValues::*;
port def Pipe { out item water; }
part def Tank {
    attribute q : Real default 0.1;
    @f : FailureMode { probability = q; }
    port o : Pipe { @Deviation { failureClass = "Om"; logic = "f"; } }
}
part def Worn :> Tank { :>> q = 0.5; }
part def Pump {
    @f : FailureMode { probability = 0.2; }
    port i : ~Pipe;
    port o : Pipe { @Deviation { failureClass = "Om"; logic = "f + Om-i"; } }
}
part def Box { part p : Tank; }
connection def Hose { end a : Pipe; end b : ~Pipe; }
"""


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def read(text, **request):
    return read_text(f"package P {{ {text} }}", "m.sysml", **request)


def plant(body, logic="Om-p.o", definitions=""):
    hazard = f'@H : Hazard {{ logic = "{logic}"; }}'
    return f"{LIBRARY} {definitions}\npart plant {{ {body}\n{hazard} }}"


def deviation(logic):
    return f'@Deviation {{ failureClass = "Om"; logic = "{logic}"; }}'


def event(name, kind="basicEvent", **values):
    body = "".join(f"attribute :>> {key} = {value};" for key, value in values.items())
    return (
        f"part {name} : FaultTreeEvent {{ :>> eventKind = FaultTreeEventKind::{kind}; {body} }}\n"
    )


def gate(name, kind, inputs, output, **values):
    body = "".join(f"attribute :>> {key} = {value};" for key, value in values.items())
    text = f"part {name} : FaultTreeGate {{ :>> gateKind = FaultTreeGateKind::{kind}; {body} }}\n"
    for below in inputs.split():
        text += f"connection : InputToGate connect input ::> {below} to gate ::> {name};\n"
    return text + f"connection : ProducesEvent connect {name} to {output};\n"
