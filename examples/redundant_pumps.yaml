# Two pumps in parallel, fed by one power supply, into one valve.
# P(no flow) = 1 - (1 - 0.001) (1 - 0.0005) (1 - 0.01^2) = 0.00159935005
#
#   faultnet check examples/redundant_pumps.yaml

architecture:
  types:
    Pump:
      inputs: [power]
      outputs: [outlet]
      events:
        fails: {probability: 0.01}
      logic:
        Omission-outlet: fails + Omission-power
  components:
    supply:
      outputs: [power]
      events:
        fails: {probability: 0.001}
      logic:
        Omission-power: fails
    pump1, pump2: Pump
    valve:
      inputs: [inlet1, inlet2]
      outputs: [outlet]
      events:
        fails: {probability: 0.0005}
      logic:
        Omission-outlet: fails + Omission-inlet1 . Omission-inlet2
  connections:
    - supply.power -> pump1.power, pump2.power
    - pump1.outlet -> valve.inlet1
    - pump2.outlet -> valve.inlet2
  hazards:
    NoFlow: Omission-valve.outlet
