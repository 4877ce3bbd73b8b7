# Phase-type laws: a fan whose bearing wears out in three given phases, and a cold spare whose
# Weibull law is fitted with six. Rates are per hour.
top: No_air
mission_time: 20000

gates:
  No_air: {type: spare, inputs: [Duty_fan, Spare_fan]}

events:
  Duty_fan:
    phase_type:
      initial: [1, 0, 0]
      rates: [[0, 1e-4, 0], [0, 0, 3e-4], [0, 0, 0]]
      exits: [5e-6, 2e-5, 1e-3]
  Spare_fan:
    phase_type: {fit: {weibull: {scale: 15000, shape: 1.8}}, phases: 6}
    dormancy: 0
