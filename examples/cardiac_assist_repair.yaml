# The cardiac assist system of Portinale, Codetta-Raiteri and Montani, with the processors, the
# cross switch and the supervisor under component repair. Rates are per hour.
# The unavailability is 0.420148 (0.41994 with --step 1).
top: System
mission_time: 1000

gates:
  System: CPU_unit + Motor_unit + Pump_unit

  CPU_unit: {type: spare, inputs: [P, B]}
  Trigger: CS + SS

  Motor_unit: Motors + Switch_first
  Motors: {type: spare, inputs: [MA, MB]}
  Switch_first: {type: pand, inputs: [MS, MA], inclusive: true}

  Pump_unit: Pump_1 . Pump_2
  Pump_1: {type: spare, inputs: [PA, PS]}
  Pump_2: {type: spare, inputs: [PB, PS]}

dependencies:
  Supervision: {type: fdep, trigger: Trigger, dependents: [P, B]}

events:
  P: {rate: 5e-4, repair_rate: 0.1, label: Primary processor}
  B: {rate: 5e-4, repair_rate: 0.1, dormancy: 0.5, label: Backup processor}
  CS: {rate: 2e-4, repair_rate: 0.1, label: Cross switch}
  SS: {rate: 2e-4, repair_rate: 0.1, label: System supervisor}
  MA: {rate: 1e-3, label: Primary motor}
  MB: {rate: 1e-3, dormancy: 0, label: Spare motor}
  MS: {rate: 1e-5, label: Motor switch}
  PA: {rate: 1e-3, label: First pump}
  PB: {rate: 1e-3, label: Second pump}
  PS: {rate: 1e-3, dormancy: 0, label: Spare pump}
