# The fault-tolerant fuel system of a ship, after Kabir, Walker and Papadopoulos, "Reliability
# Analysis of Dynamic Systems by Translating Temporal Fault Trees into Bayesian Networks".
#
#           +---------> P1 --> S1 -----------> Engine1
#   Tank1 --+--> V1 --+        +--> V3 ------>
#                     +-> P3 --+
#   Tank2 --+--> V2 --+        +--> V4 ------>
#           +---------> P2 --> S2 -----------> Engine2
#
# The controller gives the standby pump P3 to the engine whose flow stops first. As in the paper,
# tanks and engines do not fail. Rates are per hour. For engine 1 the synthesised tree is
#
#   (P1|P2).(P3 + V1 + V3) + (S1 + Controller)<(P1|P2) + P2<P1

mission_time: 10000
top: Engine1Starved

architecture:
  failure_classes: [Omission, Low, Stuck, Switch]

  types:
    Tank:
      outputs: [out]
      logic:
        Omission-out: false

    Pump:
      inputs: [in]
      outputs: [out]
      events:
        fails: {rate: 3.2e-5}
      logic:
        Omission-out: fails + Omission-in

    Valve:
      parameters: {rate: 1e-5}
      inputs: [in]
      outputs: [out]
      events:
        fails: {rate: rate}
      logic:
        Omission-out: fails + Omission-in

    Flowmeter:
      inputs: [in]
      outputs: [out, reading]
      events:
        fails: {rate: 2.5e-6}
      logic:
        Omission-out: Omission-in
        Low-reading: Omission-in
        Stuck-reading: fails

    Engine:
      inputs: [main, standby, changeover]
      logic:
        starved: Switch-changeover . Omission-standby + Omission-changeover . Omission-main

  components:
    Tank1, Tank2: Tank
    P1, P2: Pump
    P3:
      inputs: [in1, in2]
      outputs: [out1, out2]
      events:
        fails: {rate: 3.2e-5}
      logic:
        Omission-out1: fails + Omission-in1
        Omission-out2: fails + Omission-in2
    V1, V2: Valve
    V3, V4: {type: Valve, parameters: {rate: 6e-6}}
    S1, S2: Flowmeter
    Engine1, Engine2: Engine
    Controller:
      inputs: [flow1, flow2]
      outputs: [changeover1, changeover2]
      events:
        fails: {rate: 5e-7}
      logic:
        # An engine is due the standby pump if its flow is the first to stop.
        due1: Low-flow1 | Low-flow2
        due2: Low-flow2 | Low-flow1
        Switch-changeover1: due1
        Switch-changeover2: due2
        # It goes without if the stop is not noticed, or if the other engine has the pump.
        Omission-changeover1: (Stuck-flow1 + fails) < due1 + Low-flow2 < Low-flow1
        Omission-changeover2: (Stuck-flow2 + fails) < due2 + Low-flow1 < Low-flow2

  connections:
    - Tank1.out -> P1.in, V1.in
    - Tank2.out -> P2.in, V2.in
    - P1.out -> S1.in
    - P2.out -> S2.in
    - S1.out -> Engine1.main
    - S2.out -> Engine2.main
    - V1.out -> P3.in1
    - V2.out -> P3.in2
    - P3.out1 -> V3.in
    - P3.out2 -> V4.in
    - V3.out -> Engine1.standby
    - V4.out -> Engine2.standby
    - S1.reading -> Controller.flow1
    - S2.reading -> Controller.flow2
    - Controller.changeover1 -> Engine1.changeover
    - Controller.changeover2 -> Engine2.changeover

  hazards:
    Engine1Starved: Engine1.starved
    Engine2Starved: Engine2.starved
