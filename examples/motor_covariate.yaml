# A covariate that switches the rates (a Markov switching model; with the emission, an
# input-output HMM): a motor's winding ages faster while the load is heavy. Rates are per hour.
top: Winding
mission_time: 4000

components:
  Load:
    states: [ok, heavy]
    transitions:
      - {from: ok, to: heavy, rate: 2e-3}
      - {from: heavy, to: ok, rate: 8e-3}
  Winding:
    states: [ok, aged, burnt]
    failed: [burnt]
    transitions:
      - {from: ok, to: aged, rate: 1e-4, when: {Load: ok}}
      - {from: ok, to: aged, rate: 8e-4, when: {Load: heavy}}
      - {from: aged, to: burnt, rate: 5e-5, when: {Load: ok}}
      - {from: aged, to: burnt, rate: 2e-3, when: {Load: heavy}}

emissions:
  Temperature:
    inputs: [Winding, Load]
    states: [ok, hot]
    rows:
      ok, ok: [0.99, 0.01]
      ok, heavy: [0.8, 0.2]
      aged, ok: [0.7, 0.3]
      aged, heavy: [0.1, 0.9]
      burnt, any: ok
