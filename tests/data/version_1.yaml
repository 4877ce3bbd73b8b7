# Frozen: every release must read this file to the same probabilities. Never edit it.
# Each top stands for one construct, or for one default on which users' files rely.
version: 1
name: version one
mission_time: 2
top: [Rate, Mttf, Demand, Repaired, Weibull, Lognormal, Erlang, Phases, Scaled, Function,
      Precedence, Vote, Between, Exclusive, Inclusive, Cold, Hot, Forced, Shared, Each, Strained,
      InTurn, Rival, Crewed, Worn, Reduced, Loud]
parameters: {lam: 0.5, twice: 2 * lam, open: true}
templates:
  unit: &unit {rate: lam}
events:
  Rate: *unit
  Mttf: {mttf: 4}
  Demand: {probability: 1e-1, label: Fails on demand, path: [Plant, Valve]}
  Repaired: {rate: lam, mttr: 0.5}
  Weibull: {weibull: {scale: 3, shape: 2, shift: 0.5}}
  Lognormal: {lognormal: {mu: 0, sigma: 2}}
  Erlang: {erlang: {rate: lam, phases: 2}}
  Phases: {phase_type: {rates: [[0, 0.5], [0, 0]], exits: [0, 1]}}
  Scaled: {scaled: {factor: 0.3, law: {rate: twice}}}
  Function: {function: t / (2 + t)}
  NO: {probability: 0.2}
  ON: {probability: 0.5}
  Switch: {house: open}
  Main1: *unit
  Spare1: {<<: *unit, dormancy: 0}
  Main2: *unit
  Spare2: *unit
  Forced: *unit
  S1: {rate: 0}
  S2: {rate: 0}
  E1: {rate: 0}
  E2: {rate: 0}
  Strained: *unit
  First: *unit
  InTurn: *unit
  Rival: *unit
  Other: *unit
  Crewed: *unit
gates:
  Precedence: Demand + NOT NO . ON . Switch
  Vote: {type: vote, k: 2, inputs: [Demand, NO, ON]}
  Between: {type: cardinality, min: 1, max: 1, inputs: [NO, ON]}
  Exclusive: {type: pand, inputs: [NO, ON]}
  Inclusive: {type: pand, inputs: [NO, ON], inclusive: true}
  Cold: {type: spare, inputs: [Main1, Spare1]}
  Hot: {type: hsp, inputs: [Main2, Spare2]}
  Shared: S1 . S2
  Each: E1 . E2
  Worn: {variable: Bearing, states: [worn, seized]}
  Reduced: {variable: Flow, states: reduced}
  Loud: {variable: Noise, states: loud}
dependencies:
  Blackout: {trigger: Mttf, dependents: [Forced]}
  OneDraw: {type: pdep-shared, probability: 0.4, trigger: ON, dependents: [S1, S2]}
  TwoDraws: {type: pdep-each, probability: 0.4, trigger: ON, dependents: [E1, E2]}
  Load: {type: pdep-persistent, probability: 0.75, trigger: Switch, dependents: [Strained]}
restrictions:
  Order: {type: seq, inputs: [First, InTurn]}
  Race: {type: mutex, inputs: [Rival, Other]}
repair_boxes:
  Crew: {policy: sgr, trigger: Crewed, covers: [Crewed], rate: 1.5}
components:
  Bearing:
    states: [good, worn, seized]
    transitions:
      - {from: good, to: worn, rate: lam}
      - {from: worn, to: seized, rate: lam}
tables:
  Flow:
    inputs: [Bearing, NO]
    states: [full, reduced]
    rows:
      good, ok: full
      default: reduced
emissions:
  Noise:
    inputs: Bearing
    states: [quiet, loud]
    rows:
      good: {quiet: 0.9, loud: 0.1}
      worn | seized: [0.2, 0.8]
