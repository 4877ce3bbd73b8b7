# An unmanned radio mast. Nobody travels there until the link is down; the crew then repairs
# all that has failed, each part at its own pace. Rates are per hour.
# With --exact the unavailability is 0.00423013; the default step is 8% above that.
top: Link_down
mission_time: 8760

gates:
  Link_down: Radios + Power
  Radios: {type: spare, inputs: [Main_radio, Standby_radio]}
  Power: Rectifier . Battery

repair_boxes:
  Crew: {policy: slr, trigger: Link_down, covers: [Main_radio, Standby_radio, Rectifier, Battery]}

events:
  Main_radio: {rate: 1e-4, mttr: 96}
  Standby_radio: {rate: 1e-4, mttr: 96, dormancy: 0.3}
  Rectifier: {rate: 5e-5, mttr: 120}
  Battery: {rate: 8e-5, mttr: 168}
