# Every construct of the format's trees, in one model that means nothing.
version: 1
name: everything
top: Top
mission_time: 1000
parameters: {lam: 1e-3, twice: 2 * lam, open: true}
templates:
  pump: &pump {rate: lam, dormancy: 0.5}
gates:
  Top: Pumps + Order + Vote + Down + Wear + Cut + Odd
  Pumps: {type: spare, inputs: [P1, P2], label: Both pumps are lost, path: [Plant, Pumps]}
  Order: {type: pand, inputs: [W, L], inclusive: true}
  Vote: {type: vote, k: 2, inputs: [E, Ph, {Bearing: [worn, failed]}]}
  Down: {variable: Flow, states: none}
  Wear: Bearing . (NO < ON) . H
  Cut: {type: cardinality, min: 1, max: 2, inputs: [S, F, "007"]}
  Odd: NOT XOR(S, F)
events:
  P1: {<<: *pump, path: [Plant, Pumps]}
  P2: {<<: *pump, rate: twice, path: [Plant, Pumps]}
  W: {weibull: {scale: 2000, shape: 2, shift: 10}, path: Plant}
  L: {lognormal: {mu: 7, sigma: 0.5}}
  E: {erlang: {rate: 1e-3, phases: 3}}
  Ph: {phase_type: {rates: [[0, 2e-3], [0, 0]], exits: [1e-4, 1e-3]}}
  S: {scaled: {factor: 0.3, law: {rate: 1e-3}}}
  F: {function: 1 - exp(-(lam * t)^2 - lam * t)}
  NO: {mttf: 1000, mttr: 10}
  ON: {rate: 1e-3}
  007: {probability: 0.01}
  H: {house: open}
  Power: {rate: 1e-5, label: 'Mains "A" & <b>B</b> \N'}
dependencies:
  Blackout: {type: fdep, trigger: Power, dependents: [P1, P2]}
  Shock: {type: pdep-each, probability: 0.2, trigger: Power, dependents: [W, L]}
  Strain: {type: pdep-persistent, probability: 0.5, trigger: P1, dependents: [E]}
restrictions:
  InTurn: {type: seq, inputs: [W, Ph]}
repair_boxes:
  Crew: {policy: sgr, trigger: Pumps, covers: [P1, P2], rate: 0.1}
components:
  Load:
    states: [low, high]
    initial: {low: 0.7, high: 0.3}
    transitions:
      - {from: low, to: high, rate: 0.01}
  Bearing:
    states: [good, worn, failed]
    failed: failed
    transitions:
      - {from: good, to: worn, rate: 1e-3, when: {Load: [low, high]}}
      - {from: worn, to: failed, rate: {weibull: {scale: 900, shape: 2}}, earlier: good}
tables:
  Flow:
    inputs: [Bearing, Load]
    states: [full, reduced, none]
    rows:
      failed, any: none
      worn, high: reduced
      default: full
emissions:
  Noise:
    inputs: Bearing
    states: [quiet, loud]
    rows:
      good: {quiet: 0.95, loud: 0.05}
      worn | failed: [0.2, 0.8]
