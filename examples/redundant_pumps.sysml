// Two pumps in parallel, fed by one power supply, into one valve.
// P(no flow) = 1 - (1 - 0.001) (1 - 0.0005) (1 - 0.01^2) = 0.00159935005
//
//   faultnet check examples/redundant_pumps.sysml

package RedundantPumps {
    private import FailureLogic::*;

    port def Power { out item current; }
    port def Pipe { out item water; }

    part def Supply {
        @fails : FailureMode { probability = 0.001; }
        port power : Power {
            @Deviation { failureClass = "Omission"; logic = "fails"; }
        }
    }

    part def Pump {
        @fails : FailureMode { probability = 0.01; }
        port power : ~Power;
        port outlet : Pipe {
            @Deviation { failureClass = "Omission"; logic = "fails + Omission-power"; }
        }
    }

    part def Valve {
        @fails : FailureMode { probability = 0.0005; }
        port inlet1 : ~Pipe;
        port inlet2 : ~Pipe;
        port outlet : Pipe {
            @Deviation {
                failureClass = "Omission";
                logic = "fails + Omission-inlet1 . Omission-inlet2";
            }
        }
    }

    part plant {
        part supply : Supply;
        part pump1 : Pump;
        part pump2 : Pump;
        part valve : Valve;

        connect supply.power to pump1.power;
        connect supply.power to pump2.power;
        connect pump1.outlet to valve.inlet1;
        connect pump2.outlet to valve.inlet2;

        @NoFlow : Hazard { logic = "Omission-valve.outlet"; }
    }
}
