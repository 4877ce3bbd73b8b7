# A dynamic reliability graph. A tank feeds a duty pump and a cold standby pump. The plant needs
# their flow, and two of its three temperature sensors.
name: standby_cooling
mission_time: 2000

reliability_graph:
  source: [Tank, Sensing]
  target: Cooling
  nodes:
    Tank: {rate: 2e-6}
    DutyPump: {rate: 2e-4}
    StandbyPump: {rate: 2e-4, dormancy: 0}
    Flow: {type: spare, inputs: [DutyLine, StandbyLine], label: No coolant flows}
    Control: {type: vote, k: 2, label: The temperature is not known}
    Cooling: {type: and, label: Cooling is lost}
  arcs:
    DutySuction: {from: Tank, to: DutyPump, perfect: true}
    StandbySuction: {from: Tank, to: StandbyPump, perfect: true}
    DutyLine: {from: DutyPump, to: Flow, perfect: true}
    StandbyLine: {from: StandbyPump, to: Flow, perfect: true}
    Sensor1: {from: Sensing, to: Control, rate: 5e-5}
    Sensor2: {from: Sensing, to: Control, rate: 5e-5}
    Sensor3: {from: Sensing, to: Control, rate: 5e-5}
    Header: {from: Flow, to: Cooling, rate: 1e-6}
    Signal: {from: Control, to: Cooling, perfect: true}
