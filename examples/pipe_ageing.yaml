# A rate that depends on time: a pipe cracks ever more readily as it ages, and a crack that is
# not found grows into a leak. Rates are per year.
top: Pipe
mission_time: 40

components:
  Pipe:
    states: [ok, cracked, leaking]
    failed: [leaking]
    transitions:
      - {from: ok, to: cracked, rate: {weibull: {scale: 50, shape: 3}}}
      - {from: cracked, to: ok, rate: 0.3}
      - {from: cracked, to: leaking, rate: 0.1}
