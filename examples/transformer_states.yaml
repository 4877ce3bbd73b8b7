# A Markov chain over named states: a transformer whose insulation degrades, and can be dried out
# until it has broken down. Rates are per year.
top: Transformer
mission_time: 30

components:
  Transformer:
    states: [ok, moist, degraded, broken]
    failed: [broken]
    transitions:
      - {from: ok, to: moist, rate: 0.1}
      - {from: moist, to: ok, rate: 0.5}
      - {from: moist, to: degraded, rate: 0.2}
      - {from: degraded, to: broken, rate: 0.15}
      - {from: ok, to: broken, rate: 0.002}
