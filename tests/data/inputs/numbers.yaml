mission_time: 1500
events:
  a: {probability: 0.125, label: First pump}
  b: {rate: 2.5e-3}
  c:
    probability: 0.3
