# A hidden Markov model: the state of a gearbox is seen only through a vibration monitor, which
# is sometimes wrong. Rates are per hour.
top: Gearbox
mission_time: 5000

components:
  Gearbox:
    states: [ok, pitted, broken]
    failed: [broken]
    transitions:
      - {from: ok, to: pitted, rate: 2e-4}
      - {from: pitted, to: broken, rate: 5e-4}

emissions:
  Vibration:
    inputs: [Gearbox]
    states: [ok, raised, alarm]
    rows:
      ok: [0.95, 0.04, 0.01]
      pitted: [0.3, 0.6, 0.1]
      broken: [0.02, 0.18, 0.8]
