# Memory of earlier states: a seal that has been retightened starts to weep again sooner than a
# new one. Rates are per hour.
top: Seal
mission_time: 10000

components:
  Seal:
    states: [ok, weeping, blown]
    failed: [blown]
    transitions:
      - {from: ok, to: weeping, rate: 1e-4}
      - {from: ok, to: weeping, rate: 4e-4, earlier: [weeping]}
      - {from: weeping, to: ok, rate: 5e-3}
      - {from: weeping, to: blown, rate: 5e-4}
