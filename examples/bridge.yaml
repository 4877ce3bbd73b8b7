# The bridge network: two paths from a substation to a plant, with a tie between them that
# carries power either way. With each line working with probability r, the plant has power
# with probability 2r^2 + 2r^3 - 5r^4 + 2r^5.
name: bridge
mission_time: 1000

parameters:
  line_rate: 1e-4

reliability_graph:
  source: Substation
  target: Plant
  nodes:
    Plant: {label: The plant has no power}
  arcs:
    NorthIn: {from: Substation, to: North, rate: line_rate}
    SouthIn: {from: Substation, to: South, rate: line_rate}
    Tie: {between: [North, South], rate: line_rate}
    NorthOut: {from: North, to: Plant, rate: line_rate}
    SouthOut: {from: South, to: Plant, rate: line_rate}
