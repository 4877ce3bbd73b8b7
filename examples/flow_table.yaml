# A table gate over multi-state inputs: two pumps in parallel, each of which can run at half
# strength, behind one valve. Rates are per hour.
top: Flow
mission_time: 2000

tables:
  Flow:
    inputs: [Pump_A, Pump_B, Valve]
    states: [ok, reduced, none]
    failed: [none]
    rows:
      any, any, failed: none
      stopped, stopped, ok: none
      stopped, worn, ok: reduced
      worn, stopped, ok: reduced
      default: ok

components:
  Pump_A: &pump
    states: [ok, worn, stopped]
    transitions:
      - {from: ok, to: worn, rate: 5e-4}
      - {from: worn, to: stopped, rate: 1e-3}
  Pump_B: *pump

events:
  Valve: {rate: 2e-5}
